package smi

import (
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// state is a leaf state of F_SMI_EfeS. Those from interaction on make up DATA_UPDATE.
type state uint8

const (
	noConnection state = iota // NO_SMI_CONNECTION
	establishing              // ESTABLISH_SMI_CONNECTION
	established               // SMI_CONNECTION_ESTABLISHED
	interaction               // MDM_INTERACTION_FOR_ITEM_i
	transferring              // PRELOADING
	verifying                 // the junction after PRELOADING, which takes time here
	activating                // ACTIVATING
)

// actions receives what the machine yields, in order. No method may call back into the machine.
type actions interface {
	LifeCycle

	reverseConnect(on bool)
	publishOperation(model.OperationState)
	publishInitDone(bool)
	publishItem(signing.Item, itemState)

	// cancelPreload drops the transfer or the verification, of which no result may follow,
	// and removes what the item has preloaded.
	cancelPreload(item signing.Item, why error)
	// cancelActivation asks the activation to stop. Its result still follows.
	cancelActivation(why error)
}

// machine is F_SMI_EfeS (Eu.Doc.120, 3.1.1.3.3). It does no I/O. An event that the
// standard's machine would ignore returns the reason as an error, and changes nothing.
type machine struct {
	out    actions
	timers Timers

	state    state
	deadline time.Duration
	timed    bool

	connected bool // an MDM has sent Registrations_Ready
	// awaited holds EST_Ready_For_Maintenance, which comes only once, until the life
	// cycle gets its answer or withdraws it.
	awaited   bool
	operation model.OperationState

	items     [signing.NumItems]itemState
	item      signing.Item // the subject of transferring, verifying and activating
	ending    bool         // DATA_UPDATE ends as soon as the item is done
	cancelled error        // why the activation in flight was asked to stop
}

var (
	errNoUpdate       = errors.New("no data update is in progress")
	errConnectionLost = errors.New("the connection to the MDM was lost")
	errStopped        = errors.New("the point stopped the data update")
	errAborted        = errors.New("the MDM aborted the update")
)

// start enters NO_SMI_CONNECTION (Eu.Gen-SMI.113, 116).
func (m *machine) start(preloaded func(signing.Item) bool) {
	m.leaveMaintenance()
	for _, item := range signing.Items() {
		m.items[item].ready = preloaded(item)
		m.initialise(item, model.NotYetPreloadable)
	}
}

func (m *machine) updating() bool { return m.state >= interaction }

// enter changes the state and starts its timer; a limit of 0 is none.
func (m *machine) enter(s state, now, limit time.Duration) {
	if dial := s == establishing; dial != (m.state == establishing) {
		m.out.reverseConnect(dial) // Eu.Gen-SMI.159
	}
	m.state, m.deadline, m.timed = s, now+limit, limit > 0
}

// settle goes where the connection and the life cycle lead when no update is in progress.
func (m *machine) settle(now time.Duration) {
	switch {
	case m.awaited && m.connected: // Eu.Gen-SMI.110, 123
		m.beginUpdate(now, model.Maintenance)
	case m.awaited: // Eu.Gen-SMI.115, 122
		m.enter(establishing, now, m.timers.SMIConnection)
	case m.connected: // Eu.Gen-SMI.120
		m.enter(established, now, 0)
	default: // Eu.Gen-SMI.125
		m.enter(noConnection, now, 0)
	}
}

// beginUpdate enters DATA_UPDATE and passes through INITIALIZATION (Eu.Gen-SMI.73, 157).
func (m *machine) beginUpdate(now time.Duration, operation model.OperationState) {
	m.enter(interaction, now, m.timers.ResponseMDM)
	m.operation = operation
	m.out.publishOperation(operation)
	for _, item := range signing.Items() {
		m.initialise(item, model.ReadyForPreload)
	}
	m.out.publishInitDone(true)
}

// endUpdate leaves DATA_UPDATE (Eu.Gen-SMI.67, 68). The standard sends Data_Update_Finished
// on every exit and lets the life cycle ignore it. Here it goes out only as the answer to the
// Ready_For_Maintenance that began this update, so that it cannot use up a later one.
func (m *machine) endUpdate(now time.Duration) {
	answer := m.operation == model.Maintenance
	m.ending = false
	m.leaveMaintenance()
	if answer {
		m.awaited = false
		m.out.DataUpdateFinished()
	}
	m.settle(now)
}

// leaveMaintenance is the action of every exit from DATA_UPDATE (EUAR-763).
func (m *machine) leaveMaintenance() {
	m.operation = model.NotMaintenance
	m.out.publishInitDone(false)
	m.out.publishOperation(model.NotMaintenance)
}

// readyForMaintenance is EST_Ready_For_Maintenance. During an asynchronous preload it waits
// for that update to end, and Maintenance then begins with an INITIALIZATION of its own.
func (m *machine) readyForMaintenance(now time.Duration) {
	m.awaited = true
	if !m.updating() {
		m.settle(now)
	}
}

// dataUpdateStop is Data_Update_Stop (Eu.Gen-SMI.68): the life cycle waits no longer.
func (m *machine) dataUpdateStop(now time.Duration) {
	m.awaited = false
	if m.updating() {
		m.leaveMaintenance()
	}
	m.breakOff(now, errStopped)
}

// connectionClosed is T23in_SMI_Connection_closed. Inside DATA_UPDATE it acts as
// Update_process_aborted followed by the end of the update.
func (m *machine) connectionClosed(now time.Duration) {
	if m.connected {
		m.connected = false
		m.breakOff(now, errConnectionLost)
	}
}

func (m *machine) breakOff(now time.Duration, why error) {
	switch m.state {
	case noConnection, establishing, established:
		m.settle(now)
	case interaction:
		m.endUpdate(now)
	case transferring, verifying, activating:
		m.ending = true
		m.abortItem(now, why)
	}
}

// registrationsReady is T32in_Registrations_Ready.
func (m *machine) registrationsReady(now time.Duration) {
	m.connected = true
	if !m.updating() {
		m.settle(now)
	}
}

// startAsyncPreload is T19in_Start_async_preload (Eu.Gen-SMI.124). An MDM cannot know
// whether a release is about to overtake it, so inside DATA_UPDATE this is no error.
func (m *machine) startAsyncPreload(now time.Duration) error {
	if m.ending {
		return m.idle()
	}
	if m.state == established {
		m.beginUpdate(now, model.NotMaintenance)
	}
	return nil
}

// maintainingFinished is T1in_Maintaining_finished (Eu.Gen-SMI.79).
func (m *machine) maintainingFinished(now time.Duration) error {
	// The standard's verification takes no time, so an MDM need not wait for it.
	if m.state == verifying {
		m.ending = true
		return nil
	}
	if err := m.idle(); err != nil {
		return err
	}
	m.endUpdate(now)
	return nil
}

// safeMaintenance is T36in_MDM_Safe_Maintenance (Eu.Gen-SMI.126).
func (m *machine) safeMaintenance() error {
	switch {
	case m.awaited:
		return nil // the point is there already
	case m.updating():
		return errors.New("an asynchronous preload is in progress; finish it first")
	case !m.out.CommandMaintenance():
		return errNotReleased
	default:
		return nil
	}
}

// requestReset is T30in_MDM_Request_Reset (Eu.Gen-SMI.160).
func (m *machine) requestReset() error {
	switch {
	case m.updating():
		return errors.New("a data update is in progress; finish it first")
	case !m.out.TriggerReset():
		return errors.New("only a point in FALLBACK_MODE can be reset")
	default:
		return nil
	}
}

// tick fires the timer of the present state if it is due.
func (m *machine) tick(now time.Duration) {
	if !m.timed || now < m.deadline {
		return
	}
	switch m.state {
	case establishing: // Eu.Gen-SMI.109
		m.awaited = false
		m.out.DataUpdateFinished()
		m.settle(now)
	case interaction: // Eu.Gen-SMI.75
		m.endUpdate(now)
	case transferring, verifying: // Eu.Gen-SMI.95
		m.abortItem(now, fmt.Errorf("not completed within Con_tmax_DataTransmission (%v)", m.timers.Items[m.item].DataTransmission))
	case activating: // Eu.Gen-SMI.85
		m.abortItem(now, fmt.Errorf("not completed within Con_tmax_DataInstallation (%v)", m.timers.Items[m.item].DataInstallation))
	case noConnection, established:
	}
}
