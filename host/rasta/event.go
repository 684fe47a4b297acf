package rasta

import "fmt"

// State is the state of the safety and retransmission layer.
type State uint8

// The states.
const (
	StateClosed  State = iota
	StateDown          // a server waits for a ConnReq
	StateStart         // the connection is being set up
	StateUp            // the connection is in service
	StateRetrReq       // a retransmission has been asked for
	StateRetrRun       // a retransmission is arriving
)

func (s State) String() string { return name(s, "Closed", "Down", "Start", "Up", "RetrReq", "RetrRun") }

// Connected reports whether messages can be sent in this state.
func (s State) Connected() bool { return s >= StateUp }

// EventKind says what an [Event] reports.
type EventKind uint8

// The kinds of event. Connected and Disconnected alternate, and messages arrive only between them.
const (
	Connected    EventKind = iota + 1
	Received               // an application message arrived
	Disconnected           // the connection ended, and unconfirmed messages may be lost
	Failed                 // an attempt ended before Connected
)

func (k EventKind) String() string {
	return name(k, "none", "connected", "received", "disconnected", "failed")
}

// Event is something that the application must know.
type Event struct {
	Kind    EventKind
	Message []byte // of Received; valid until the next event is taken
	Cause   Cause  // of Disconnected and Failed
}

// Cause says why a connection ended.
type Cause struct {
	Reason Reason
	Detail uint16 // the application's, with UserRequest
	ByPeer bool
}

func (c Cause) String() string {
	text := c.Reason.String()
	if c.Detail != 0 {
		text += fmt.Sprintf(", detail %d", c.Detail)
	}
	if c.ByPeer {
		text += ", from the peer"
	}
	return text
}
