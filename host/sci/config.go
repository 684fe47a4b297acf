package sci

import "example.org/pointhost/abi"

// Config is what both ends of a PDI connection must agree on.
type Config struct {
	// Technical names the point in generic telegrams, Operational in SCI-P telegrams.
	Technical, Operational ID
	Interlocking           ID
	Version                uint8
	// Checksum is the CSS, as raw bytes.
	Checksum string
}

// Address returns t with the sender and receiver that its type calls for.
func (c *Config) Address(t Telegram) Telegram {
	t.Sender, t.Receiver = choose(t.Type.Generic(), c.Technical, c.Operational), c.Interlocking
	if t.Type.Command() {
		t.Sender, t.Receiver = t.Receiver, t.Sender
	}
	return t
}

// Message returns the addressed telegram for a report of the point logic.
func (c *Config) Message(r abi.Report) Telegram {
	t := Telegram{Type: MsgMovementFailed, Report: r}
	if r.Kind != abi.ReportMovementFailed {
		t.Type = choose(r.Kind == abi.ReportPosition, MsgPointPosition, MsgAbilityToMovePoint)
	}
	return c.Address(t)
}

// Accept decodes a message that arrived at the point or at the interlocking, and
// checks that it is meant for that end. A formal error outranks one of content.
func (c *Config) Accept(message []byte, atPoint bool) (Telegram, Fault) {
	t, fault := Decode(message)
	switch {
	case fault != NoFault && fault != ImproperValue:
	case t.Type.Command() != atPoint:
		fault = DeviatingMessageType
	case t != c.Address(t):
		fault = UnknownSenderOrReceiver
	}
	return t, fault
}
