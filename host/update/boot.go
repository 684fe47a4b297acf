package update

import (
	"cmp"
	"context"
	"fmt"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/signing"
)

// Boot is what a point runs with.
type Boot struct {
	Safety    config.Safety
	Other     config.Other
	CSS, CSNS config.Checksum
	// Logic is a fresh instance, which the caller closes.
	Logic *Logic
}

// Load verifies the stored items again, from their files, and is called at every boot.
//
// An error is a cause for FALLBACK_MODE. Logic is then nil, but the configuration
// is still good for serving SMI, with that of point.yaml in place of a faulty
// item, and the manager takes a replacement.
func (m *Manager) Load(ctx context.Context) (Boot, error) {
	b := Boot{Safety: m.file.Safety, Other: m.file.Other}
	err := m.do(func() error {
		m.running = nil
		m.resolveTrust()
		m.verifyStore()
		if !m.index.Items[signing.Logic].Preloaded.IsZero() {
			m.background.Go(func() {
				// Prepared meets and reports any failure anew.
				_ = contain.Panic(nil, "preparing the preloaded logic", func() { m.warmPreloaded(context.WithoutCancel(ctx)) })
			})
		}
		if err := m.boot(ctx, &b); err != nil {
			return err
		}
		m.running = new(b.Safety.Point)
		return nil
	})
	b.CSS, b.CSNS = b.Safety.CSS(), b.Other.CSNS()
	return b, err
}

func (m *Manager) boot(ctx context.Context, b *Boot) error {
	if err := m.store.Lost(); err != nil {
		return err
	}
	items := &m.index.Items
	var misfit error
	if c := m.usable(signing.Safety, items[signing.Safety].Active); c != nil {
		// After a rewiring the hardware cannot be opened with the old data.
		if misfit = m.file.Hardware.Check(c.safety.Point); misfit == nil {
			b.Safety = *c.safety
		}
	}
	if c := m.usable(signing.Config, items[signing.Config].Active); c != nil {
		b.Other = *c.other
	}
	if m.trust.fault != nil {
		return m.noteUnusable(signing.Trust, items[signing.Trust].Active,
			fmt.Errorf("it does not follow from the trust: section of %s: %w", m.file.Path, m.trust.fault))
	}
	fault := func(item signing.Item) error { return m.faults[items[item].Active.File] }
	if err := cmp.Or(fault(signing.Trust), fault(signing.Safety), fault(signing.Config), fault(signing.Logic)); err != nil {
		return err
	}
	if misfit != nil {
		return signing.Misfit.Errorf("the stored safety %v does not fit the hardware of %s: %w; install safety data that does",
			items[signing.Safety].Active.Version, m.file.Path, misfit)
	}
	if err := cmp.Or(m.file.Fits(&b.Safety, &b.Other), m.file.Hardware.Fits(&b.Safety)); err != nil {
		return refusal(signing.Misfit, err)
	}
	logic, err := m.stored(signing.Logic, items[signing.Logic].Active)
	if err != nil {
		return err
	}
	if err := checkPackages(logic, &b.Safety.Point); err != nil {
		return err
	}
	mod, err := m.compile(ctx, logic)
	if err == nil {
		b.Logic, err = mod.instantiate(ctx)
	}
	if err != nil {
		return m.noteUnusable(signing.Logic, logic.entry, err)
	}
	return nil
}

// warmPreloaded does again, after a restart, what made the activation quick.
func (m *Manager) warmPreloaded(ctx context.Context) {
	_ = m.do(func() error {
		c, err := m.approve(ctx, signing.Logic)
		if err != nil {
			return err
		}
		return m.prepareInstance(ctx, c)
	})
}
