package sci

import "example.org/pointhost/abi"

// State is a state of F_SCI_EfeS_Sec. SCP is the RaSTA connection.
type State uint8

// The states. The last four make up ACTIVE.
const (
	NotReadyForPDINoSCP State = iota
	ReadyForPDINoSCP
	NotReadyForPDI
	ReadyForPDI
	Suspended
	ReadyForInitialisation
	VersionUnequal
	SendingStatus
	Established
)

func (s State) String() string {
	return name(s, "NOT_READY_FOR_PDI_NO_SCP", "READY_FOR_PDI_NO_SCP", "NOT_READY_FOR_PDI", "READY_FOR_PDI",
		"SUSPENDED", "READY_FOR_INITIALISATION", "VERSION_UNEQUAL", "SENDING_STATUS", "ESTABLISHED")
}

func (s State) active() bool { return s >= ReadyForInitialisation }

// ForLogic returns the state as the point logic sees it.
func (s State) ForLogic() abi.PDI {
	switch s {
	case NotReadyForPDINoSCP, NotReadyForPDI, Suspended:
		return abi.PDINotReady
	case Established:
		return abi.PDIEstablished
	default:
		return abi.PDIReady
	}
}

// Signal is what the PDI machine tells the rest of the field element.
type Signal uint8

// The signals. The first four go to the life cycle, the others to the point logic.
const (
	NoSignal Signal = iota
	SignalStarted
	SignalEstablished
	SignalClosed
	SignalReleased
	SignalReportStatus
	SignalMove
)

// Ending says why an active PDI connection was ended by a telegram. The zero value is no ending.
type Ending struct {
	// Released is Cd_Release_PDI_for_Maintenance.
	Released bool
	// Reason is that of the Cd_Close_PDI or, with a Fault, of our own Msg_Reset_PDI.
	Reason Reason
	Fault  Fault
}

// Reaction is the result of one event: first send the reply, if it has a type, then act on the signal.
type Reaction struct {
	Reply  Telegram
	Signal Signal
	// Side belongs to SignalMove.
	Side   abi.Side
	Ending Ending
}

// Secondary is F_SCI_EfeS_Sec, the point's PDI machine. It has no timer. The
// numbers in its comments are requirements Eu.Gen-SCI.n of Eu.Doc.119.
type Secondary struct {
	Config Config
	state  State
}

// State returns the present state.
func (s *Secondary) State() State { return s.state }

// Ready is the life cycle's Ready_For_PDI_Connection.
func (s *Secondary) Ready() Reaction {
	switch s.state {
	case NotReadyForPDINoSCP: // 560
		s.state = ReadyForPDINoSCP
	case NotReadyForPDI: // 290
		s.state = ReadyForPDI
	case Suspended: // 280
		return s.enter(ReadyForPDI, Telegram{Type: MsgPDIAvailable}, NoSignal)
	default:
	}
	return Reaction{}
}

// NotReady is the life cycle's NotReady_For_PDI_Connection.
func (s *Secondary) NotReady() Reaction {
	switch {
	case s.state == ReadyForPDINoSCP: // 565
		s.state = NotReadyForPDINoSCP
	case s.state == ReadyForPDI: // 285
		s.state = NotReadyForPDI
	case s.state.active(): // 271, 281
		return s.enter(Suspended, Telegram{Type: MsgPDINotAvailable}, SignalReleased)
	}
	return Reaction{}
}

// Connected says that the SCP connection is up.
func (s *Secondary) Connected() {
	switch s.state {
	case NotReadyForPDINoSCP: // 562
		s.state = NotReadyForPDI
	case ReadyForPDINoSCP: // 567
		s.state = ReadyForPDI
	default:
	}
}

// Disconnected says that the SCP connection is down.
func (s *Secondary) Disconnected() Reaction {
	switch {
	case s.state == NotReadyForPDI, s.state == Suspended: // 558, 568
		s.state = NotReadyForPDINoSCP
	case s.state == ReadyForPDI: // 563
		s.state = ReadyForPDINoSCP
	case s.state.active(): // 556
		return s.enter(ReadyForPDINoSCP, Telegram{}, SignalClosed)
	}
	return Reaction{}
}

// StatusReported says that the report asked for by SignalReportStatus has been sent.
func (s *Secondary) StatusReported() Reaction {
	if s.state != SendingStatus {
		return Reaction{}
	}
	return s.enter(Established, Telegram{Type: MsgInitialisationCompleted}, SignalEstablished) // 267, 273
}

// Receive takes one message from the SCP connection.
func (s *Secondary) Receive(message []byte) Reaction {
	t, fault := s.Config.Accept(message, true)
	switch {
	case s.state.active() && fault != NoFault:
		return s.reset(fault)
	case s.state.active():
		return s.receiveActive(t)
	case fault != NoFault || t.Type != CdPDIVersionCheck:
		return Reaction{}
	case s.state == NotReadyForPDI: // 289, 281
		return s.enter(Suspended, Telegram{Type: MsgPDINotAvailable}, SignalReleased)
	case s.state == ReadyForPDI:
		return s.checkVersion(t.Version)
	default:
		return Reaction{}
	}
}

func (s *Secondary) checkVersion(version uint8) Reaction {
	answer := Telegram{Type: MsgPDIVersionCheck, Version: s.Config.Version}
	if version != s.Config.Version {
		return s.enter(VersionUnequal, answer, SignalStarted) // 284, 257
	}
	answer.Match, answer.Checksum = true, s.Config.Checksum
	return s.enter(ReadyForInitialisation, answer, SignalStarted) // 284, 254
}

func (s *Secondary) receiveActive(t Telegram) Reaction {
	switch {
	case t.Type == CdClosePDI: // 247, 506-510
		s.state = ReadyForPDI
		return Reaction{Signal: SignalClosed, Ending: Ending{Reason: t.Reason}}
	case t.Type == CdReleasePDIForMaintenance: // 248, 281
		s.state = Suspended
		return Reaction{Signal: SignalReleased, Ending: Ending{Released: true}}
	case t.Type == CdInitialisationRequest && s.state == ReadyForInitialisation: // 264, 268
		return s.enter(SendingStatus, Telegram{Type: MsgStartInitialisation}, SignalReportStatus)
	case t.Type == CdMovePoint:
		// Before ESTABLISHED it is no error: F_SCI_P_Receive ignores it.
		return Reaction{Signal: SignalMove, Side: t.Side}
	default:
		return s.reset(ImproperMessageSequence)
	}
}

// reset is 276 to 278.
func (s *Secondary) reset(fault Fault) Reaction {
	r := s.enter(ReadyForPDI, Telegram{Type: MsgResetPDI, Reason: fault.Reason()}, SignalClosed)
	r.Ending = Ending{Reason: fault.Reason(), Fault: fault}
	return r
}

func (s *Secondary) enter(next State, reply Telegram, signal Signal) Reaction {
	s.state = next
	if reply.Type != 0 {
		reply = s.Config.Address(reply)
	}
	return Reaction{Reply: reply, Signal: signal}
}
