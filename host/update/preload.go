package update

import (
	"context"

	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Preload checks a package in full and stores it durably, in place of any other
// preloaded one. It does not keep data.
func (m *Manager) Preload(ctx context.Context, item signing.Item, data []byte) error {
	return m.do(func() error {
		c, err := m.admit(ctx, item, data)
		if err != nil {
			return err
		}
		return m.stage(ctx, c, data)
	})
}

func (m *Manager) admit(ctx context.Context, item signing.Item, data []byte) (*candidate, error) {
	c, err := m.examine(item, data)
	if err == nil {
		err = m.checkTarget(c)
	}
	if err == nil {
		err = m.checkOrder(c)
	}
	if err == nil {
		err = m.checkFit(ctx, c, activeOrPreloaded)
	}
	return c, err
}

// PreloadPrevious preloads the version that was active before the present one, if
// the trust policy allows that and the package still meets it. The floor stays.
func (m *Manager) PreloadPrevious(ctx context.Context, item signing.Item) error {
	return m.do(func() error {
		if err := m.checkRollback(item); err != nil {
			return err
		}
		previous := m.index.Items[item].Previous
		if previous.IsZero() {
			return signing.NoPrevious.Errorf("the item %v has no previous version", item)
		}
		c, err := m.reread(item, previous)
		if err == nil {
			err = m.checkFit(ctx, c, activeOrPreloaded)
		}
		if err != nil {
			return err
		}
		return m.stage(ctx, c)
	})
}

func (m *Manager) stage(ctx context.Context, c *candidate, packages ...[]byte) error {
	if err := m.warm(ctx, c); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	next := m.index
	next.Items[c.manifest.Item].Preloaded = c.entry
	if err := m.commit(next, packages...); err != nil {
		return err
	}
	m.accept(c)
	return nil
}

// warm leaves an instance of logic ready for Prepared.
func (m *Manager) warm(ctx context.Context, c *candidate) error {
	if c.manifest.Item != signing.Logic {
		return nil
	}
	mod, err := m.compile(ctx, c)
	if err != nil {
		return err
	}
	return mod.prepare(ctx)
}

// Discard removes the preloaded package of an item, if there is one.
func (m *Manager) Discard(item signing.Item) error {
	return m.do(func() error {
		next := m.index
		if next.Items[item].Preloaded.IsZero() {
			return nil
		}
		next.Items[item].Preloaded = store.Entry{}
		return m.commit(next)
	})
}
