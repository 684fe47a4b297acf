package vital

import (
	"context"
	"slices"

	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Preload checks a package in full and stores it durably, in place of any other
// preloaded one. It does not keep data, which must not be a gzip.
func (m *Manager) Preload(ctx context.Context, item signing.Item, data []byte) error {
	if signing.IsGzip(data) {
		return signing.Malformed.Errorf("the package is compressed twice")
	}
	return m.do(func() error {
		c, err := m.admit(ctx, item, data)
		if err != nil {
			return err
		}
		return m.stage(ctx, c, data)
	})
}

func (m *Manager) admit(ctx context.Context, item signing.Item, data []byte) (*candidate, error) {
	if err := m.lost(); err != nil {
		return nil, err // nothing can be judged without the floors and revocations
	}
	c, err := m.examine(item, data)
	if err == nil {
		err = m.checkTarget(c)
	}
	if err == nil {
		err = m.checkOrder(c)
		if err != nil && m.improvesPrevious(c, data) {
			err = m.checkRollback(item)
		}
	}
	if err == nil {
		m.makeRoom(c)
		err = m.checkFit(ctx, c, activeOrPreloaded)
	}
	return c, err
}

// improvesPrevious reports whether a package is the previous version with a signature that
// the stored file lacks, or in place of a file that is damaged. Either keeps the way back open.
func (m *Manager) improvesPrevious(c *candidate, data []byte) bool {
	previous := m.index.Items[c.manifest.Item].Previous
	if previous.IsZero() || c.entry.ID != previous.ID {
		return false
	}
	old, err := m.read(previous)
	if err != nil {
		return true
	}
	had := signingKeys(old)
	return slices.ContainsFunc(signingKeys(data), func(key signing.Digest) bool { return !slices.Contains(had, key) })
}

func signingKeys(data []byte) (keys []signing.Digest) {
	if pkg, err := signing.Read(data); err == nil {
		for _, s := range pkg.Signatures() {
			keys = append(keys, s.Key)
		}
	}
	return keys
}

func (m *Manager) stage(ctx context.Context, c *candidate, packages ...[]byte) error {
	if err := m.prepareInstance(ctx, c); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	next := m.index
	slots := &next.Items[c.manifest.Item]
	slots.Preloaded = c.entry
	if len(packages) > 0 && m.improvesPrevious(c, packages[0]) {
		slots.Previous = c.entry
	}
	if err := m.commit(next, packages...); err != nil {
		return err
	}
	m.returning[c.manifest.Item] = c.entry.IsZero()
	if !c.entry.IsZero() {
		m.accept(c)
	}
	return nil
}

// prepareInstance leaves an instance of logic ready for Prepared.
func (m *Manager) prepareInstance(ctx context.Context, c *candidate) error {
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
		m.returning[item] = false
		next := m.index
		if next.Items[item].Preloaded.IsZero() {
			return nil
		}
		next.Items[item].Preloaded = store.Entry{}
		return m.commit(next)
	})
}
