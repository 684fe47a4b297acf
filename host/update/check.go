package update

import (
	"context"
	"errors"
	"fmt"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Check says whether the point of a configuration would preload a package. It goes
// by the point's store if there is one, also while pointd runs, and writes nothing.
// An error without a [signing.Reason] is one of the store, not of the package.
func Check(ctx context.Context, file *config.File, data []byte) (item signing.Item, result Package, err error) {
	err = view(file, func(m *Manager) error {
		pkg, err := signing.Read(data)
		if err != nil {
			return err
		}
		if item = pkg.Item(); item != signing.Logic {
			_ = m.imagineSeed(ctx) // as with any faulty partner, the package is judged without it
		}
		c, err := m.admit(ctx, item, data)
		if err == nil {
			result = m.describe(c.entry)
		}
		return err
	})
	return item, result, err
}

// CheckBoot says whether the point of a configuration would start, and boot with
// logic that passes the self-test. Like Check, it writes nothing.
func CheckBoot(ctx context.Context, file *config.File) error {
	return view(file, func(m *Manager) error {
		if err := m.imagineSeed(ctx); err != nil {
			return err
		}
		m.verifyStore()
		b := Boot{Safety: file.Safety, Other: file.Other}
		err := m.boot(ctx, &b)
		if err == nil {
			err = errors.Join(m.fitSafety(ctx, &b.Safety, activeOnly), b.Logic.Close())
		}
		if err != nil {
			return fmt.Errorf("%s: %w", file.Path, err)
		}
		return nil
	})
}

// Inspect returns the trust and the other configuration with which the point would boot. Like Check, it writes nothing.
func Inspect(file *config.File) (trust Trust, other config.Other, err error) {
	err = view(file, func(m *Manager) error {
		trust, other = Trust{m.trust.policy, m.trust.certificates}, file.Other
		if c := m.usable(signing.Config, m.index.Items[signing.Config].Active); c != nil {
			other = *c.other
		}
		return nil
	})
	return trust, other, err
}

func view(file *config.File, operation func(*Manager) error) error {
	s, err := store.View(file.Store)
	if err != nil {
		return errors.New(err.Error()) // without its reason, which is no verdict on a package
	}
	m := newManager(file, s)
	defer m.Close() //nolint:errcheck // a view holds no file
	return m.do(func() error { return operation(m) })
}

// imagineSeed makes the logic: package the active logic of an empty store, in memory only.
func (m *Manager) imagineSeed(ctx context.Context) error {
	slots := &m.index.Items[signing.Logic]
	if !slots.Active.IsZero() {
		return nil
	}
	c, data, err := m.admitSeed(ctx)
	if err == nil {
		slots.Active, m.unsaved = c.entry, data
	}
	return err
}
