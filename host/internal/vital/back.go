package vital

import (
	"context"

	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// There is one way to go back a version: the previous entry is activated, and the two change places.
// The floor stays. Before the first safety or config item point.yaml held, and the zero entry stands for that.
// A rollback, the end of a trial and the restoring of a record all go this way, and differ only in what they check first.

func goBack(slots *store.Slots) { activate(slots, slots.Previous) }

// IsFirst reports whether the item's active package has replaced sections of point.yaml, and no other package.
func (m *Manager) IsFirst(item signing.Item) bool {
	s := m.Status(item)
	return (item == signing.Safety || item == signing.Config) && s.Active.Version != "" && s.Previous.Version == ""
}

// previous returns what a rollback would bring back, if the policy allows that and it still meets the policy and fits.
func (m *Manager) previous(ctx context.Context, item signing.Item, with partners) (*candidate, error) {
	if err := m.checkRollback(item); err != nil {
		return nil, err
	}
	c := &candidate{manifest: signing.Manifest{Item: item}, safety: &m.file.Safety, other: &m.file.Other}
	var err error
	switch e := m.index.Items[item].Previous; {
	case m.IsFirst(item):
		with = activeOnly
	case e.IsZero():
		err = signing.NoPrevious.Errorf("the item %v has no previous version", item)
	case m.trial.covers(e):
		err = signing.RollbackForbidden.Errorf("%v %v was on trial and never confirmed; --despite-failure overrides that", item, e.Version)
	default:
		c, err = m.reread(item, e)
	}
	if err != nil {
		return nil, err
	}
	m.makeRoom(c)
	return c, m.checkFit(ctx, c, with)
}

// PreloadPrevious preloads what was in force before the active package. If that was point.yaml, it is preloaded in memory only.
func (m *Manager) PreloadPrevious(ctx context.Context, item signing.Item) error {
	return m.do(func() error {
		c, err := m.previous(ctx, item, activeOrPreloaded)
		if err != nil {
			return err
		}
		return m.stage(ctx, c)
	})
}

// CheckRollback returns why an item may not go back at once, or nil.
func (m *Manager) CheckRollback(ctx context.Context, item signing.Item) error {
	return m.do(func() error {
		_, err := m.previous(ctx, item, activeOnly)
		return err
	})
}

// Rollback takes an item back at once, with the checks of PreloadPrevious and Commit.
func (m *Manager) Rollback(ctx context.Context, item signing.Item) error {
	return m.do(func() error {
		c, err := m.previous(ctx, item, activeOnly)
		if err != nil {
			return err
		}
		return m.install(c)
	})
}

// TakeBackConfig ends a trial. The policy has no say, since the item was never final. A previous package that can no longer
// be used goes back too: the point then falls back, where an MDM can mend it, whereas the item on trial may have cut it off.
func (m *Manager) TakeBackConfig() error { return m.do(m.takeBackConfig) }

func (m *Manager) takeBackConfig() error {
	next := m.index
	goBack(&next.Items[signing.Config])
	if err := m.commit(next); err != nil {
		return err
	}
	m.returning[signing.Config] = false
	return nil
}
