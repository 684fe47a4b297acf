package maint

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// A config item on trial is taken back unless an MDM confirms it in time, and before pointd starts again.
//
// The note that names the item is written before the commit, and counts only while that item is the active one.
// So a power cut at any moment leaves either the old configuration, or the new one still on trial.

const (
	trialSubject = "config item"
	// trialRetry lies between attempts to take an item back.
	trialRetry = time.Minute
)

type trialNote struct {
	ID signing.Digest `json:"id,omitzero"`
}

// trial changes only under storeInUse.
type trial struct {
	note store.Note[trialNote]
	// written says that the note may name an item.
	written bool
	ends    atomic.Pointer[time.Time] // nil without a trial
	// bootDue says that the point still runs with an item that has been taken back.
	bootDue atomic.Bool
}

func (t *trial) active() bool { return t.ends.Load() != nil }

func (t *trial) write(id signing.Digest) error {
	if !t.written && id == (signing.Digest{}) {
		return nil
	}
	err := t.note.Write(trialNote{id})
	t.written = err != nil || id != signing.Digest{}
	return err
}

func (m *Maintenance) resumeTrial() {
	note, last, err := store.OpenNote[trialNote](m.updates.Store(), "trial.json")
	m.Warnings.Set(trialSubject, err)
	m.trial.note, m.trial.written = note, err != nil || last != trialNote{}
	if active := m.updates.Status(signing.Config).Active; active.Version != "" && active.ID == last.ID {
		_, _ = m.takeBack("pointd started again before an MDM had confirmed it") // which warns
	}
}

// takeBack changes the store, and leaves the boot to its caller.
func (m *Maintenance) takeBack(why string) (config.Other, error) {
	tried := m.updates.Status(signing.Config).Active
	other, err := m.updates.TakeBackConfig()
	if err != nil {
		m.trial.ends.Store(new(time.Now().Add(trialRetry)))
		m.Warnings.Set(trialSubject, fmt.Errorf("%v is not confirmed, and cannot be taken back: %w", tried.Version, err))
		return other, err
	}
	m.trial.ends.Store(nil)
	m.trial.bootDue.Store(true)
	_ = m.trial.write(signing.Digest{}) // it names no active item now, and the next activation writes it again
	m.Warnings.Set(trialSubject, fmt.Errorf("%v was taken back, because %s", tried.Version, why))
	m.audit.Record(audit.Entry{
		Outcome: audit.Done, Action: "take back", Item: signing.Config.String(), Version: string(tried.Version), Digest: tried.ID.String(), Reason: why,
	})
	m.journal.Note(journal.KindUpdate, fmt.Sprintf("config %v taken back: %s", tried.Version, why))
	return other, nil
}

// commitConfig runs the commit of a config item, with the trial that the MDM has asked for.
func (s *side) commitConfig(ctx context.Context, commit func() error) error {
	status, length := s.updates.Status(signing.Config), smi.Trial(ctx)
	again := status.Preloaded.ID == status.Active.ID
	if again && !s.trial.active() {
		length = 0 // it has only gained signatures, and going back would be a rollback
	}
	if length > 0 && !again && s.trial.active() {
		// The way back must lead to what has been confirmed.
		if _, err := s.takeBack("another item came before an MDM had confirmed it"); err != nil {
			return err
		}
	}
	if length > 0 {
		if err := s.trial.write(status.Preloaded.ID); err != nil {
			return err
		}
	} else if !s.trial.active() || again {
		if err := s.trial.write(signing.Digest{}); err != nil {
			return err
		}
	}
	if err := commit(); err != nil {
		return err
	}
	s.Warnings.Set(trialSubject, nil)
	if s.trial.ends.Store(nil); length > 0 {
		s.trial.ends.Store(new(time.Now().Add(length)))
	}
	return nil
}

func (m *Maintenance) confirmTrial(id signing.Digest) error {
	m.storeInUse.Lock()
	defer m.storeInUse.Unlock()
	if m.updates.Status(signing.Config).Active.ID != id {
		return fmt.Errorf("%s is not the active config item; its trial may have run out", id.Short())
	}
	err := m.trial.write(signing.Digest{})
	if err == nil {
		m.trial.ends.Store(nil)
		m.wayIn.keep()
	}
	return err
}

// followTrial runs on the loop, at least once a second. The boot that makes an item's return effective waits
// until the point is out of service: only an interlocking may end that.
func (s *side) followTrial() {
	if ends := s.trial.ends.Load(); ends != nil && time.Now().After(*ends) && !s.takingBack {
		s.takingBack = true
		s.spawn(func() { s.endTrial(ends) })
	}
	idle := s.state.LifeCycle == host.WaitingForPDIOrMaintenance || s.state.LifeCycle == host.WaitingForPDI
	if s.trial.bootDue.Load() && idle && s.state.Required == abi.NoSide {
		_ = s.ask(core.Request{Kind: core.Reboot}) // if the core refuses, a later note finds the boot still due
	}
}

func (s *side) endTrial(ends *time.Time) {
	var other *config.Other
	s.storeInUse.Lock()
	if s.trial.ends.Load() == ends { // it has not been confirmed meanwhile
		if back, err := s.takeBack("no MDM confirmed it in time"); err == nil {
			s.keepWayIn(&back.SMI)
			other = &back
		}
	}
	s.storeInUse.Unlock()
	s.post(func(time.Duration) {
		if s.takingBack = false; other != nil {
			s.smi.Configure(other.SMI) // at once, since the item may have cut the point off from its MDM
			s.showAfresh(false)
			s.smi.ItemsChanged()
			s.followTrial()
		}
	})
}
