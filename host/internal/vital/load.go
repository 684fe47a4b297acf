package vital

import (
	"context"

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
	err := m.do(func() (err error) {
		m.running = nil
		m.resolveTrust()
		if m.unseeded != nil && m.seed(ctx) == nil {
			_ = m.save() // Mend tries again, and reports
		}
		m.verifyStore()
		if !m.index.Items[signing.Logic].Preloaded.IsZero() {
			m.background.Go(func() {
				// Prepared meets and reports any failure anew.
				_ = contain.Panic(nil, "preparing the preloaded logic", func() { m.warmPreloaded(context.WithoutCancel(ctx)) })
			})
		}
		f := m.inForce()
		b.Safety, b.Other = f.Safety, f.Other
		if b.Logic, err = m.boot(ctx, f); err != nil {
			return err
		}
		m.running = &f.Safety.Point
		return nil
	})
	b.CSS, b.CSNS = b.Safety.CSS(), b.Other.CSNS()
	return b, err
}

// boot returns an instance of the active logic. That takes the self-test once in each process, since
// it may have been let in by a release with a weaker test, or for a point.yaml that has since been edited.
func (m *Manager) boot(ctx context.Context, f *inForce) (*Logic, error) {
	if err := m.fault(f); err != nil {
		return nil, err
	}
	mod, err := m.compile(ctx, f.logic)
	if err != nil {
		return nil, m.noteUnusable(signing.Logic, f.logic.entry, err)
	}
	if err := m.try(ctx, f.logic, f.Safety.Point); err != nil {
		return nil, err
	}
	return mod.instantiate(ctx)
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
