package vital

import (
	"context"
	"errors"
	"fmt"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// The functions of this file go by the point's store if there is one, also while pointd runs, and write nothing.

// Check says whether the point of a configuration would preload a package.
// An error without a [signing.Reason] is one of the store, not of the package.
func Check(ctx context.Context, file *config.File, data []byte) (item signing.Item, result Package, err error) {
	err = view(file, func(m *Manager) error {
		pkg, err := signing.Read(data)
		if err != nil {
			return err
		}
		item = pkg.Item()
		if item != signing.Logic {
			_ = m.seed(ctx) // as with any faulty partner, the package is judged without it
		}
		c, err := m.admit(ctx, item, data)
		if err == nil {
			result = m.describe(c.entry)
		}
		return err
	})
	return item, result, err
}

// CheckBoot says whether the point of a configuration would start, and boot with logic that passes the self-test.
func CheckBoot(ctx context.Context, file *config.File) error {
	return view(file, func(m *Manager) error {
		if err := m.seed(ctx); err != nil {
			return err
		}
		f := m.inForce()
		logic, err := m.boot(ctx, f)
		if err == nil {
			err = errors.Join(m.fitSafety(ctx, &f.Safety, activeOnly), logic.Close())
		}
		if err != nil {
			return fmt.Errorf("%s: %w", file.Path, err)
		}
		return nil
	})
}

// InForce returns the settings with which the point would boot, and why point.yaml stands in for an active item.
func InForce(file *config.File) (settings Settings, faults [signing.NumItems]error, err error) {
	err = view(file, func(m *Manager) error {
		f := m.inForce()
		settings, faults = f.Settings, f.faults
		return nil
	})
	return settings, faults, err
}

func view(file *config.File, operation func(*Manager) error) error {
	s, err := store.View(file.Store)
	if err != nil {
		return errors.New(err.Error()) // without its reason, which is no verdict on a package
	}
	m := newManager(file, s)
	defer m.Close() //nolint:errcheck // a view holds no file
	return m.do(func() error {
		m.readNotes()
		return operation(m)
	})
}
