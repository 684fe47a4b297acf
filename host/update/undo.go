package update

import (
	"context"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// IsFirst reports whether the item's active package has replaced sections of point.yaml, and no other package.
func (m *Manager) IsFirst(item signing.Item) bool {
	s := m.Status(item)
	return (item == signing.Safety || item == signing.Config) && s.Active.Version != "" && s.Previous.Version == ""
}

// CheckUndo returns why the first package of an item may not be undone, or nil.
func (m *Manager) CheckUndo(ctx context.Context, item signing.Item) error {
	return m.do(func() error { return m.checkUndo(ctx, item) })
}

func (m *Manager) checkUndo(ctx context.Context, item signing.Item) error {
	if !m.IsFirst(item) {
		return signing.NoPrevious.Errorf("the item %v did not follow on point.yaml", item)
	}
	if err := m.checkRollback(item); err != nil {
		return err
	}
	return m.checkFit(ctx, &candidate{manifest: signing.Manifest{Item: item}, safety: &m.file.Safety, other: &m.file.Other}, activeOnly)
}

// Undo is the rollback of a first package: from the next [Manager.Load] on, the sections of point.yaml hold again.
// The package becomes the previous version, and the floor stays.
func (m *Manager) Undo(ctx context.Context, item signing.Item) error {
	return m.do(func() error {
		if err := m.checkUndo(ctx, item); err != nil {
			return err
		}
		next := m.index
		slots := &next.Items[item]
		slots.Active, slots.Previous = store.Entry{}, slots.Active
		return m.commit(next)
	})
}

// TakeBackConfig ends a trial: what was in force before the active config item is so again from the next
// [Manager.Load] on, and is returned. The policy has no say, since the item was never final. The floor stays.
//
// A previous package that can no longer be used goes back too, and point.yaml's values are returned for it.
// The point then falls back, where an MDM can mend it, whereas the item on trial may have cut it off.
func (m *Manager) TakeBackConfig() (other config.Other, err error) {
	err = m.do(func() error {
		next := m.index
		slots := &next.Items[signing.Config]
		if other = m.file.Other; !slots.Previous.IsZero() {
			if c, fault := m.reread(signing.Config, slots.Previous); fault == nil { // Status shows the fault
				other = *c.other
			}
		}
		slots.Active, slots.Previous = slots.Previous, slots.Active
		return m.commit(next)
	})
	return other, err
}
