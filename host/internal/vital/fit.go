package vital

import (
	"context"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/signing"
)

// partners says what a package may be paired with.
type partners bool

const (
	activeOnly partners = false
	// activeOrPreloaded lets an MDM preload logic and safety data that need each
	// other. Each must still fit the active one of the two when it is activated.
	activeOrPreloaded partners = true
)

// checkFit checks a package against the other items. A faulty partner is passed
// over: the point cannot boot with it, and its replacement is checked in turn.
func (m *Manager) checkFit(ctx context.Context, c *candidate, with partners) error {
	switch c.manifest.Item {
	case signing.Logic:
		return m.fitLogic(ctx, c, with)
	case signing.Safety:
		return m.fitSafety(ctx, c.safety, with)
	case signing.Config:
		if opc := &m.file.OPCUA; opc.Files.Certificate != "" && opc.Listen == "" && c.other.SMI.ReverseConnect == "" {
			return signing.Lockout.Errorf("the point has no opcua.listen, so without smi.reverse_connect no MDM could reach it again")
		}
		return refusal(signing.Misfit, m.fits(m.inForce(), c.other))
	default:
		return m.checkSuccession(c.link)
	}
}

func (m *Manager) fitLogic(ctx context.Context, logic *candidate, with partners) error {
	if _, err := m.compile(ctx, logic); err != nil {
		return err
	}
	var err error
	if f := m.inForce(); f.faults[signing.Safety] == nil {
		err = m.try(ctx, logic, f.Safety.Point)
	}
	if with == activeOnly {
		if err == nil && m.running != nil {
			err = m.try(ctx, logic, *m.running)
		}
		return err
	}
	// With a preloaded partner, this test also makes the activation of the second of the two quick.
	if next := m.usable(signing.Safety, m.index.Items[signing.Safety].Preloaded); next != nil && m.try(ctx, logic, next.safety.Point) == nil {
		return nil
	}
	return err
}

func (m *Manager) fitSafety(ctx context.Context, safety *config.Safety, with partners) error {
	if err := m.file.Hardware.Fits(safety); err != nil {
		return signing.Misfit.Errorf("the point does not fit the hardware of %s: %w", m.file.Path, err)
	}
	if identity, unknown := m.file.Identity(); unknown == nil {
		if _, err := identity.Link(safety); err != nil {
			return signing.Misfit.Errorf("with this point's RaSTA ID: %w", err)
		}
	}
	var err error
	if logic := m.inForce().logic; logic != nil {
		if _, broken := m.compile(ctx, logic); broken == nil {
			err = m.try(ctx, logic, safety.Point)
		}
	}
	if with == activeOrPreloaded {
		if next := m.usable(signing.Logic, m.index.Items[signing.Logic].Preloaded); next != nil && m.try(ctx, next, safety.Point) == nil {
			return nil
		}
	}
	if err == nil {
		err = ctx.Err() // a cancelled compilation is no faulty partner
	}
	return err
}

// try checks that a logic declares what a point needs, and passes the self-test with it.
func (m *Manager) try(ctx context.Context, logic *candidate, point abi.Config) error {
	if err := checkPackages(logic, &point); err != nil {
		return err
	}
	mod, err := m.compile(ctx, logic)
	if err != nil {
		return err
	}
	if err := mod.selfTest(ctx, point); err != nil {
		return signing.SelfTestFailed.Errorf("logic %v: %w", logic.entry.Version, err)
	}
	return nil
}

func checkPackages(logic *candidate, point *abi.Config) error {
	if missing := point.Packages() &^ logic.manifest.Packages; missing != 0 {
		return signing.Misfit.Errorf("the point needs functional packages that logic %v does not declare: %v", logic.entry.Version, missing)
	}
	return nil
}
