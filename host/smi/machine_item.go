package smi

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// This file is UPDATE_ITEM_i: the preloading and the activation of one item.

// itemState is what the machine knows of one item.
type itemState struct {
	preload    model.PreloadState
	activation model.ActivationState
	ready      bool   // D22in_item_I_activation_readiness
	reason     string // why the last preload or activation was aborted
}

var errNotReleased = errors.New("the point has not been released for maintenance")

func (s *itemState) showReadiness() {
	s.activation = model.NotYetActivatable
	if s.ready {
		s.activation = model.ReadyForActivation
	}
}

func (m *machine) publish(item signing.Item) { m.out.publishItem(item, m.items[item]) }

func (m *machine) initialise(item signing.Item, preload model.PreloadState) {
	m.items[item].preload = preload
	m.items[item].showReadiness()
	m.publish(item)
}

// idle says why the machine is not in MDM_INTERACTION_FOR_ITEM_i, or returns nil.
func (m *machine) idle() error {
	switch m.state {
	case interaction:
		return nil
	case transferring:
		return fmt.Errorf("%v is being preloaded", m.item)
	case verifying:
		return fmt.Errorf("%v is being verified", m.item)
	case activating:
		return fmt.Errorf("%v is being activated", m.item)
	default:
		return errNoUpdate
	}
}

// open is T2in_Preload_file_i_open (Eu.Gen-SMI.80, 96).
func (m *machine) open(now time.Duration, item signing.Item) error {
	if err := m.idle(); err != nil {
		return err
	}
	m.item = item
	m.enter(transferring, now, m.timers.Items[item].DataTransmission)
	m.items[item].preload, m.items[item].reason = model.Preloading, ""
	m.publish(item)
	return nil
}

// close is T3in_Preload_file_i_close (Eu.Gen-SMI.98), in transferring. The caller starts the
// verification and answers with verified. Con_tmax_DataTransmission runs on meanwhile.
func (m *machine) close() { m.state = verifying }

// verified is the junction after PRELOADING (Eu.Gen-SMI.207, 208).
func (m *machine) verified(now time.Duration, err error) {
	if err != nil {
		m.abortItem(now, err)
		return
	}
	m.items[m.item] = itemState{preload: model.NotYetPreloadable, activation: model.ReadyForActivation, ready: true}
	m.finishItem(now)
}

// activate is T4in_Activating_item_i (Eu.Gen-SMI.81, 86). The caller starts the activation
// and answers with installed.
func (m *machine) activate(now time.Duration, item signing.Item) error {
	if m.operation != model.Maintenance && !m.awaited {
		return errNotReleased
	}
	if err := m.idle(); err != nil {
		return err
	}
	if m.operation != model.Maintenance {
		return errors.New("an asynchronous preload is in progress; Maintenance begins when it is finished")
	}
	if !m.items[item].ready { // Eu.Gen-SMI.183
		return fmt.Errorf("no verified version of %v is preloaded", item)
	}
	m.item, m.cancelled = item, nil
	m.enter(activating, now, m.timers.Items[item].DataInstallation)
	m.items[item].activation, m.items[item].reason = model.Activating, ""
	m.publish(item)
	return nil
}

// installed is the result of an activation (Eu.Gen-SMI.85, 87, 88, 89). A commit stands
// even if an abort or the timer came before this news of it.
func (m *machine) installed(now time.Duration, reboot bool, err error) {
	s := &m.items[m.item]
	if err != nil {
		s.activation, s.reason = model.ActivationAborted, cmp.Or(m.cancelled, err).Error()
		m.finishItem(now)
		return
	}
	s.activation, s.ready = model.NotYetActivatable, false
	if !reboot {
		m.finishItem(now)
		return
	}
	// An MDM that sees the item done knows by then that the update is over.
	m.ending, m.awaited = false, false
	m.leaveMaintenance()
	m.publish(m.item)
	m.out.RebootRequired()
	m.settle(now)
}

// abort is T6in_Update_process_aborted (Eu.Gen-SMI.89, 99).
func (m *machine) abort(now time.Duration) error {
	if m.state <= interaction {
		return errors.New("no item is being preloaded or activated")
	}
	m.abortItem(now, errAborted)
	return nil
}

// abortItem ends a preload at once. An activation may be past its commit, so the machine
// stays in ACTIVATING, and the point out of service, until the result says what holds.
func (m *machine) abortItem(now time.Duration, why error) {
	if m.state == activating {
		m.timed, m.cancelled = false, cmp.Or(m.cancelled, why)
		m.out.cancelActivation(why)
		return
	}
	m.out.cancelPreload(m.item, why)
	m.items[m.item] = itemState{preload: model.PreloadingAborted, activation: model.NotYetActivatable, reason: why.Error()}
	m.finishItem(now)
}

// finishItem leaves UPDATE_ITEM_i (Eu.Gen-SMI.83).
func (m *machine) finishItem(now time.Duration) {
	m.publish(m.item)
	if m.ending {
		m.endUpdate(now)
		return
	}
	m.enter(interaction, now, m.timers.ResponseMDM)
}

// recheck follows a change in the store. One item can cost another its preloaded version,
// as a new trust policy does that revokes the signer.
func (m *machine) recheck(item signing.Item, preloaded bool) {
	s := &m.items[item]
	s.ready = s.ready && preloaded
	if s.activation == model.ReadyForActivation {
		s.showReadiness()
	}
	m.publish(item)
}
