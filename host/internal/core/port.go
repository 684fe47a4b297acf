package core

import (
	"context"
	"errors"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
)

// The bounds of the port.
const (
	maxRequests = 8
	maxNotes    = 256
)

// The errors of a request.
var (
	ErrStopped = errors.New("the point is shutting down")
	// ErrOvertaken answers a request about a boot or a window that is over.
	ErrOvertaken = errors.New("the point has moved on")
	// ErrNotNow answers a request that the state of the life cycle does not allow.
	ErrNotNow = errors.New("the point's state does not allow that")
)

// RequestKind says what a [Request] asks for.
type RequestKind uint8

// The requests.
const (
	// Describe only asks for the State.
	Describe RequestKind = iota
	// Boot answers the boot of that Number with a Setup and its Logic.
	Boot
	// FinishUpdate is Data_Update_Finished for the window of that Number.
	FinishUpdate
	// BeginActivation succeeds if an item may be activated now. Until EndActivation says that the point runs
	// with what its store holds, the window can end only in a boot, which makes sure of that.
	BeginActivation
	// Swap replaces the running logic with Logic, during an activation.
	Swap
	EndActivation
	// CountAnew clears the counts of the Conduct.
	CountAnew
	// Reboot is Reboot_Required, EnterMaintenance is MDM_Commanded_Maintenance, and Reset is MDM_Triggered_Reset.
	Reboot
	EnterMaintenance
	Reset
)

// Request is one thing that the port's owner asks of the core.
type Request struct {
	Kind   RequestKind
	Number uint64
	Setup  Setup
	Logic  Logic
}

// Reply answers a request. The notes that the request has caused are in the queue by then.
type Reply struct {
	State State
	// Released is the logic that the core has no more use for, if any: the one that
	// was replaced, or else the one that was refused.
	Released Logic
}

// Setup is what a boot has loaded, apart from the logic.
type Setup struct {
	Point   abi.Config
	SCI     sci.Config
	RaSTA   rasta.Config
	Network transport.Config
	// MDM is Con_MDM_Used, and NoMaintenance is Con_tmax_No_Maintenance.
	MDM           bool
	NoMaintenance time.Duration
	// Damage is a fault that an update can mend, and Fatal one that it cannot.
	Damage, Fatal error
}

// Logic is the handle of a verified logic. The zero value is none.
type Logic struct {
	Instance abi.Logic
	Label    Label
}

// Label names a logic in the notes. The core only passes it on.
type Label struct {
	Digest  [32]byte
	Version string
}

// State is all that the port's owner must know to do its duties.
type State struct {
	host.Status
	// Fault says why no logic runs, from a fault until the next boot.
	Fault error
	// Warning is a fault of the equipment that does not stop the point.
	Warning error
	// Logic and Point are what the controller steps.
	Logic    Label
	Point    abi.Config
	Retained Retained
	Conduct  Conduct

	// Boots counts the boots that have begun.
	Boots uint64
	// Boot numbers the boot that awaits its setup. It is 0 if none does.
	Boot uint64
	// Window numbers the present stay in WAITING_FOR_DATA_UPDATE, and so stands for Ready_For_Maintenance. It is 0 outside one.
	Window uint64
	// Stops counts the signals Data_Update_Stop.
	Stops uint64
	// Activating holds from BeginActivation until EndActivation or a boot.
	Activating bool
}

// NoteKind says what a [Note] tells, and so which of its fields is set.
type NoteKind uint8

// The notes.
const (
	// NoteState tells nothing but the State.
	NoteState NoteKind = iota
	// NoteStep gives a Step of the logic, and NoteTurn a Turn that has ended.
	NoteStep
	NoteTurn
	// NotePDIEnded gives the Ending of a PDI connection.
	NotePDIEnded
	// NoteFault gives the Err for which the outputs were switched off.
	NoteFault
	// NoteFailure gives the Err for which the record could not be written, or a telegram not sent.
	NoteFailure
	// NoteLink gives the Link, once a second and with each of its events.
	NoteLink
)

// Note is one thing that has happened in the core.
type Note struct {
	Kind  NoteKind
	State State
	// Lost counts the notes before this one for which the queue had no room.
	Lost uint64

	Step   host.Step
	Turn   host.Turn
	Ending sci.Ending
	Err    error
	Link   *Link
}

// Link is a snapshot of the connection to the interlocking.
type Link struct {
	// Event is the zero value unless the connection has just come up, ended or failed.
	Event       rasta.Event
	Diagnostics rasta.Diagnostics
	Faults      [rasta.MaxChannels]error
	Evidence    Evidence
}

// Port is the one way into and out of the core. It is safe for concurrent use.
type Port struct {
	calls   chan call
	notes   chan Note
	wake    func()
	stopped chan struct{}
}

type call struct {
	Request
	answer chan answer // has room, so that the core need not wait for the caller
}

type answer struct {
	Reply
	err error
}

// Notes returns the queue of notes. It is never closed.
func (p *Port) Notes() <-chan Note { return p.notes }

// Call waits for the core's reply. It sends nothing if ctx has ended, but a request that
// has been sent is always answered, so the caller knows whether it took effect.
func (p *Port) Call(ctx context.Context, r Request) (Reply, error) {
	refused, c := Reply{Released: r.Logic}, call{r, make(chan answer, 1)}
	if err := context.Cause(ctx); err != nil {
		return refused, err
	}
	select {
	case p.calls <- c:
		p.wake()
	case <-p.stopped:
		return refused, ErrStopped
	}
	select {
	case a := <-c.answer:
		return a.Reply, a.err
	case <-p.stopped:
	}
	select {
	case a := <-c.answer:
		return a.Reply, a.err
	default:
		return refused, ErrStopped
	}
}
