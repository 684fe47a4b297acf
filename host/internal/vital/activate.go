package vital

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
	_, err := m.CommitOnTrial(item, false)
	return err
}

// CommitOnTrial is Commit, after which a config item can be on trial. It reports
// whether another that was still on trial has been taken back, which an error does not undo.
func (m *Manager) CommitOnTrial(item signing.Item, onTrial bool) (tookBack bool, err error) {
	err = m.do(func() error {
		c, err := m.approve(context.Background(), item)
		if err != nil {
			return err
		}
		if o := m.offered; item == signing.Logic && o.logic != nil && !o.logic.closed.Load() && o.file != c.entry.File {
			return signing.NotPreloaded.Errorf("the preloaded logic was replaced during its activation")
		}
		if c.entry.IsZero() {
			return m.install(c)
		}
		// The file may have waited for months, and the next boot depends on it.
		if _, err := m.read(c.entry); err != nil {
			return m.noteUnusable(item, c.entry, err)
		}
		if item == signing.Config {
			if tookBack, err = m.noteTrial(c.entry, onTrial); err != nil {
				return err
			}
		}
		return m.install(c)
	})
	return tookBack, err
}

// install makes what has been approved the active one.
func (m *Manager) install(c *candidate) (err error) {
	item, next := c.manifest.Item, m.index
	activate(&next.Items[item], c.entry)
	if item == signing.Trust {
		return m.installTrust(next, c.link)
	}
	if err := m.commit(next); err != nil {
		return err
	}
	m.returning[item] = false
	if item == signing.Logic {
		m.offered.logic = nil
	}
	return nil
}

// approve repeats the checks of a preload, since the trust and the other items may
// have changed. Where they have not, it finds every answer at hand.
func (m *Manager) approve(ctx context.Context, item signing.Item) (*candidate, error) {
	if m.returning[item] {
		return m.previous(ctx, item, activeOnly)
	}
	slots := &m.index.Items[item]
	if slots.Preloaded.IsZero() {
		return nil, signing.NotPreloaded.Errorf("the item %v has no preloaded package", item)
	}
	c, err := m.stored(item, slots.Preloaded)
	if err != nil {
		return nil, err
	}
	err = m.checkOrder(c)
	if err != nil && c.entry.ID == slots.Previous.ID {
		err = m.checkRollback(item)
	}
	if err == nil {
		err = m.checkFit(ctx, c, activeOnly)
	}
	return c, err
}

// activate is the one change of an item's active entry.
func activate(slots *store.Slots, e store.Entry) {
	// The same package again, mended or countersigned, does not displace the previous version.
	if e.ID != slots.Active.ID {
		slots.Previous = slots.Active
	}
	slots.Active = e
	if slots.Preloaded.File == e.File {
		slots.Preloaded = store.Entry{}
	}
	if e.Version.Compare(slots.Floor.Version) > 0 {
		slots.Floor = store.Floor{Version: e.Version, ID: e.ID}
	}
}
