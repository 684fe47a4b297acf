// Package primary is S_SCI_EfeS_Prim, the interlocking's PDI machine for a point.
// The numbers in its comments are requirements Eu.Gen-SCI.n of Eu.Doc.119.
//
// It is a tool, not trusted code: pointd does not link it.
package primary

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sci"
)

// DefaultTimeout is the default of Con_tmax_PDI_Connection (438).
const DefaultTimeout = 20 * time.Second

// State is a state of the machine. SCP is the RaSTA connection.
type State uint8

// The states. The last four make up ACTIVE. OTHER_VERSION_REQUIRED is left as soon as it is entered.
const (
	DisconnectedNoSCP State = iota
	Disconnected
	RequestedNoSCP
	Suspended
	Impermissible
	ImpermissibleNoSCP
	WaitingForVersionCheck
	WaitingForInitialisation
	ReceivingStatus
	Established
)

var stateNames = [...]string{
	"DISCONNECTED_NO_SCP", "DISCONNECTED", "REQUESTED_NO_SCP", "SUSPENDED", "IMPERMISSIBLE", "IMPERMISSIBLE_NO_SCP",
	"WAITING_FOR_VERSION_CHECK", "WAITING_FOR_INITIALISATION", "RECEIVING_STATUS", "ESTABLISHED",
}

func (s State) String() string { return stateNames[s] }

// Active reports whether the PDI is established or being established.
func (s State) Active() bool { return s >= WaitingForVersionCheck }

// Config is the interlocking's view of one point.
type Config struct {
	sci.Config
	// OtherVersions are offered in turn when the point does not have Version.
	OtherVersions []uint8
	// AnyChecksum skips the comparison, for a tester who does not know the CSS.
	AnyChecksum bool
	// Timeout is Con_tmax_PDI_Connection; 0 stands for DefaultTimeout.
	Timeout time.Duration
}

// Reaction is the result of one event.
type Reaction struct {
	Send []sci.Telegram
	// Report is a message of the point that is valid in this state, if it has a kind.
	Report abi.Report
	// Cause says why an active PDI ended.
	Cause string
	// Refused says that trying again will not help until somebody corrects one of the ends.
	Refused bool
}

// Machine starts in DISCONNECTED_NO_SCP. It leaves connecting and retrying to RaSTA.
type Machine struct {
	Config Config

	state    State
	attempt  int // which version is on offer: 0 for Version, then OtherVersions
	deadline time.Duration
}

// State returns the present state.
func (m *Machine) State() State { return m.state }

// Enable asks for the PDI.
func (m *Machine) Enable(now time.Duration) Reaction {
	switch m.state {
	case DisconnectedNoSCP: // 335
		m.state = RequestedNoSCP
	case Disconnected: // 331
		return m.establish(now, 0)
	default:
	}
	return Reaction{}
}

// Disable closes the PDI and keeps it closed.
func (m *Machine) Disable() Reaction {
	switch {
	case m.state == RequestedNoSCP: // 350
		m.state = DisconnectedNoSCP
	case m.state == Suspended: // 473
		m.state = Disconnected
	case m.state.Active(): // 395
		return m.leave(Disconnected, sci.NormalClose.String(), closePDI(sci.NormalClose))
	}
	return Reaction{}
}

// Release hands the point over for maintenance.
func (m *Machine) Release() Reaction {
	if !m.state.Active() {
		return Reaction{}
	}
	return m.leave(Suspended, "released for maintenance", release) // 394
}

// ResetError lifts the lock that an error has put on the point.
func (m *Machine) ResetError(now time.Duration) Reaction {
	switch m.state {
	case Impermissible: // 339
		return m.establish(now, 0)
	case ImpermissibleNoSCP: // 343
		m.state = RequestedNoSCP
	default:
	}
	return Reaction{}
}

// Move commands the point. It sends nothing unless the PDI is established.
func (m *Machine) Move(side abi.Side) Reaction {
	if m.state != Established {
		return Reaction{}
	}
	return m.enter(Established, sci.Telegram{Type: sci.CdMovePoint, Side: side})
}

// Connected says that the SCP connection is up.
func (m *Machine) Connected(now time.Duration) Reaction {
	switch m.state {
	case DisconnectedNoSCP: // 334
		m.state = Disconnected
	case RequestedNoSCP: // 349
		return m.establish(now, 0)
	case ImpermissibleNoSCP: // 342
		m.state = Impermissible
	default:
	}
	return Reaction{}
}

// Disconnected says that the SCP connection is down.
func (m *Machine) Disconnected() Reaction {
	switch {
	case m.state == Disconnected: // 330
		m.state = DisconnectedNoSCP
	case m.state == Impermissible: // 338
		m.state = ImpermissibleNoSCP
	case m.state == Suspended: // 472
		m.state = RequestedNoSCP
	case m.state.Active(): // 398
		return m.leave(RequestedNoSCP, "the RaSTA connection ended")
	}
	return Reaction{}
}

// Deadline returns when Tick must be called; the largest duration if never.
func (m *Machine) Deadline() time.Duration {
	if !m.state.Active() || m.state == Established {
		return math.MaxInt64
	}
	return m.deadline
}

// Tick runs Con_tmax_PDI_Connection. It follows the machine (364), which keeps the
// SCP connection, and not the prose (438), which ends it.
func (m *Machine) Tick(now time.Duration) Reaction {
	if now < m.Deadline() {
		return Reaction{}
	}
	return m.again(now, sci.Timeout, 0)
}

// Receive takes one message from the SCP connection.
func (m *Machine) Receive(now time.Duration, message []byte) Reaction {
	t, fault := m.Config.Accept(message, false)
	switch {
	case m.state == Suspended && fault == sci.NoFault && t.Type == sci.MsgPDIAvailable: // 353
		return m.establish(now, 0)
	case !m.state.Active():
		return Reaction{}
	case fault != sci.NoFault:
		return m.fail(fault)
	default:
		return m.receiveActive(now, t)
	}
}

func (m *Machine) receiveActive(now time.Duration, t sci.Telegram) Reaction {
	switch {
	case t.Type == sci.MsgPDINotAvailable: // 387
		return m.leave(Suspended, "the point is not available")
	case t.Type == sci.MsgResetPDI: // 388-390
		return m.refuse(Impermissible, fmt.Sprintf("the point reset the PDI: %v", t.Reason))
	case t.Type == sci.MsgPDIVersionCheck && m.state == WaitingForVersionCheck:
		return m.checkVersion(now, t)
	case t.Type == sci.MsgStartInitialisation && m.state == WaitingForInitialisation: // 380
		return m.enter(ReceivingStatus)
	case t.Type == sci.MsgInitialisationCompleted && m.state == ReceivingStatus: // 377
		return m.enter(Established)
	case !t.Type.Generic() && m.state >= ReceivingStatus:
		return Reaction{Report: t.Report}
	case m.state == WaitingForVersionCheck && (!t.Type.Generic() || t.Type == sci.MsgPDIAvailable):
		return Reaction{} // it crossed our version check on the wire
	default:
		return m.fail(sci.ImproperMessageSequence)
	}
}

func (m *Machine) checkVersion(now time.Duration, t sci.Telegram) Reaction {
	switch {
	case t.Match != (t.Version == m.version()):
		return m.fail(sci.ImproperValue)
	case t.Match && (t.Checksum == m.Config.Checksum || m.Config.AnyChecksum): // 375
		return m.enter(WaitingForInitialisation, sci.Telegram{Type: sci.CdInitialisationRequest})
	case t.Match: // 374
		return m.refuse(Suspended, fmt.Sprintf("checksum mismatch: the point has [%x], not [%x]", t.Checksum, m.Config.Checksum), release)
	case m.attempt < len(m.Config.OtherVersions): // 359, 397
		return m.again(now, sci.OtherVersionRequired, m.attempt+1)
	default: // 358
		return m.refuse(Suspended, fmt.Sprintf("version mismatch: the point has PDI version %d, not %d", t.Version, m.version()), release)
	}
}

func (m *Machine) version() uint8 {
	if m.attempt == 0 {
		return m.Config.Version
	}
	return m.Config.OtherVersions[m.attempt-1]
}

// establish is the entry to ESTABLISHING.
func (m *Machine) establish(now time.Duration, attempt int) Reaction {
	m.attempt, m.deadline = attempt, now+cmp.Or(m.Config.Timeout, DefaultTimeout)
	return m.enter(WaitingForVersionCheck, sci.Telegram{Type: sci.CdPDIVersionCheck, Version: m.version()})
}

func (m *Machine) again(now time.Duration, reason sci.Reason, attempt int) Reaction {
	r := m.leave(Disconnected, reason.String(), closePDI(reason))
	r.Send = append(r.Send, m.establish(now, attempt).Send...)
	return r
}

// fail is 391 to 393.
func (m *Machine) fail(fault sci.Fault) Reaction {
	return m.refuse(Impermissible, fmt.Sprintf("%v: %v", fault.Reason(), fault), closePDI(fault.Reason()))
}

func (m *Machine) refuse(next State, cause string, send ...sci.Telegram) Reaction {
	r := m.leave(next, cause, send...)
	r.Refused = true
	return r
}

func (m *Machine) leave(next State, cause string, send ...sci.Telegram) Reaction {
	r := m.enter(next, send...)
	r.Cause = cause
	return r
}

func (m *Machine) enter(next State, send ...sci.Telegram) Reaction {
	m.state = next
	for i, t := range send {
		send[i] = m.Config.Address(t)
	}
	return Reaction{Send: send}
}

var release = sci.Telegram{Type: sci.CdReleasePDIForMaintenance}

func closePDI(reason sci.Reason) sci.Telegram {
	return sci.Telegram{Type: sci.CdClosePDI, Reason: reason}
}
