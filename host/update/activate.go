package update

import (
	"context"

	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Prepared returns a fresh instance of the preloaded logic, if that may become
// active now. The caller closes it.
func (m *Manager) Prepared(ctx context.Context) (*Logic, error) {
	var logic *Logic
	err := m.do(func() error {
		c, err := m.approve(ctx, signing.Logic)
		if err != nil {
			return err
		}
		mod, err := m.compile(ctx, c)
		if err != nil {
			return err
		}
		logic, err = mod.instantiate(ctx)
		m.offered.file, m.offered.logic = c.entry.File, logic
		return err
	})
	return logic, err
}

// Commit makes the preloaded package of an item the active one, in one durable step.
func (m *Manager) Commit(item signing.Item) error {
	return m.do(func() error {
		c, err := m.approve(context.Background(), item)
		if err != nil {
			return err
		}
		if o := m.offered; item == signing.Logic && o.logic != nil && !o.logic.closed.Load() && o.file != c.entry.File {
			return signing.NotPreloaded.Errorf("the preloaded logic was replaced during its activation")
		}
		// The file may have waited for months, and the next boot depends on it.
		if _, err := m.read(c.entry); err != nil {
			return m.noteUnusable(item, c.entry, err)
		}
		next := m.index
		activate(&next.Items[item], c.entry)
		if item == signing.Trust {
			if next.Lineage, err = m.lineage(c.link); err != nil {
				return err
			}
		}
		if err := m.commit(next); err != nil {
			return err
		}
		if item == signing.Logic {
			m.offered.logic = nil
		}
		if item == signing.Trust {
			m.resolveTrust()
			m.verifyStore()
		}
		return nil
	})
}

// approve repeats the checks of a preload, since the trust and the other items may
// have changed. Where they have not, it finds every answer at hand.
func (m *Manager) approve(ctx context.Context, item signing.Item) (*candidate, error) {
	slots := &m.index.Items[item]
	if slots.Preloaded.IsZero() {
		return nil, signing.NotPreloaded.Errorf("the item %v has no preloaded package", item)
	}
	c, err := m.stored(item, slots.Preloaded)
	if err != nil {
		return nil, err
	}
	if err = m.checkOrder(c); err != nil && c.entry.ID == slots.Previous.ID {
		err = m.checkRollback(item)
	}
	if err == nil {
		err = m.checkFit(ctx, c, activeOnly)
	}
	return c, err
}

func activate(slots *store.Slots, e store.Entry) {
	// The same package again, mended or countersigned, does not displace the previous version.
	if e.ID != slots.Active.ID {
		slots.Previous = slots.Active
	}
	slots.Active, slots.Preloaded = e, store.Entry{}
	if e.Version.Compare(slots.Floor.Version) > 0 {
		slots.Floor = store.Floor{Version: e.Version, ID: e.ID}
	}
}
