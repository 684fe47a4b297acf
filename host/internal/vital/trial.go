package vital

import (
	"fmt"

	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// A config item on trial is taken back unless an MDM confirms it in time, and before pointd starts again.
//
// A note names what is unconfirmed. In the active place such an item is on trial, and in the previous place it has
// failed, so no rollback installs it. The note is written before the commit, and so a power cut at any moment
// leaves either the old configuration, or the new one still on trial.

const trialFile = "trial.json"

type unconfirmed struct {
	ID signing.Digest `json:"id,omitzero"`
	// Failed is the previous item if that was unconfirmed when ID was written, since the commit may never follow.
	Failed signing.Digest `json:"failed,omitzero"`
}

type trial struct {
	note store.Note[unconfirmed]
	unconfirmed
	// inDoubt says that the note may hold something else.
	inDoubt bool
}

func (t *trial) open(s *store.Store) (err error) {
	t.note, t.unconfirmed, err = store.OpenNote[unconfirmed](s, trialFile)
	t.inDoubt = err != nil
	return err
}

func (u unconfirmed) covers(e store.Entry) bool {
	return !e.IsZero() && (e.ID == u.ID || e.ID == u.Failed)
}

func (u unconfirmed) without(id signing.Digest) unconfirmed {
	if u.ID == id {
		u.ID = signing.Digest{}
	}
	if u.Failed == id {
		u.Failed = signing.Digest{}
	}
	return u
}

func (t *trial) write(next unconfirmed) error {
	if next == t.unconfirmed && !t.inDoubt {
		return nil
	}
	err := t.note.Write(next)
	t.inDoubt = err != nil
	if err == nil {
		t.unconfirmed = next
	}
	return err
}

func (m *Manager) onTrial() bool { return m.trial.covers(m.index.Items[signing.Config].Active) }

// noteTrial comes before the commit of a config item. It reports whether it has first had to take another back.
func (m *Manager) noteTrial(e store.Entry, onTrial bool) (tookBack bool, err error) {
	slots := &m.index.Items[signing.Config]
	again := e.ID == slots.Active.ID
	switch {
	case !onTrial, again && !m.onTrial(): // one that has only gained signatures is final already
		return false, m.trial.write(m.trial.without(e.ID))
	case !again && m.onTrial(): // the way back must lead to what has been confirmed
		if err := m.takeBackConfig(); err != nil {
			return false, err
		}
		tookBack = true
	}
	next := unconfirmed{ID: e.ID}
	if m.trial.covers(slots.Previous) {
		next.Failed = slots.Previous.ID
	}
	return tookBack, m.trial.write(next)
}

// Confirm ends the trial of a config item. It fails unless that item is the active one.
func (m *Manager) Confirm(id signing.Digest) error {
	return m.do(func() error {
		if active := m.index.Items[signing.Config].Active; active.IsZero() || active.ID != id {
			return fmt.Errorf("%s is not the active config item; its trial may have run out", id.Short())
		}
		return m.trial.write(m.trial.without(id))
	})
}

// Pardon lets a rollback install a config item that has failed its trial.
func (m *Manager) Pardon(id signing.Digest) error {
	if id != m.state.Load().failed {
		return nil // without waiting for a preload
	}
	return m.do(func() error {
		if id != m.index.Items[signing.Config].Previous.ID {
			return nil
		}
		return m.trial.write(m.trial.without(id))
	})
}
