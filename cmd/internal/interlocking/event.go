package interlocking

import (
	"fmt"
	"time"

	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sci/primary"
)

// Kind says what an Event reports.
type Kind uint8

// The kinds of event.
const (
	Sent Kind = iota
	Received
	PDIChanged
	RaSTAChanged
	// Mismatched is a setting in which the point differs, and Breached a rule that it has broken.
	Mismatched
	Breached
)

func (k Kind) String() string {
	return [...]string{"sent", "received", "pdi", "rasta", "mismatch", "breach"}[k]
}

// Event is a telegram or a change of state.
type Event struct {
	Time time.Time
	Kind Kind
	// Telegram is what could be decoded of Bytes, which are valid only during the call.
	Telegram sci.Telegram
	Fault    sci.Fault
	Bytes    []byte
	// State belongs to PDIChanged.
	State primary.State
	// Text is the cause of PDIChanged, if there is one, or all that the later kinds say.
	Text string
}

// String describes the event without its time and kind. Text from the peer is quoted.
func (e Event) String() string {
	switch {
	case e.Kind >= RaSTAChanged:
		return e.Text
	case e.Kind == PDIChanged && e.Text != "":
		return fmt.Sprintf("%v (%s)", e.State, e.Text)
	case e.Kind == PDIChanged:
		return e.State.String()
	case e.Fault != sci.NoFault:
		return fmt.Sprintf("%v: %x", e.Fault, e.Bytes)
	default:
		return e.Telegram.String()
	}
}

// Frame is a RaSTA frame on one channel. Bytes are valid only during the call.
type Frame struct {
	Time    time.Time
	Channel int // counted from 1
	Ends    transport.Channel
	Sent    bool
	Bytes   []byte
}

func (x *Interlocking) observe(e Event) {
	if x.options.Observe != nil {
		e.Time = time.Now()
		x.options.Observe(e)
	}
}

func (x *Interlocking) observeMessage(kind Kind, message []byte) {
	t, fault := x.pdi.Config.Accept(message, kind == Sent)
	x.observe(Event{Kind: kind, Telegram: t, Fault: fault, Bytes: message})
}
