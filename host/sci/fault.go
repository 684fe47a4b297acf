package sci

// Fault is what is wrong with a received telegram, named as the diagnostic model names it.
type Fault uint8

// The faults.
const (
	NoFault Fault = iota
	DeviatingProtocolType
	ImproperMessageSequence
	MessageLength
	DeviatingMessageType
	UnknownSenderOrReceiver
	ImproperValue
)

func (f Fault) String() string {
	return name(f, "none", "deviating protocol type", "improper message sequence", "wrong message length",
		"deviating message type", "unknown sender or receiver", "improper value")
}

// Reason returns the class of the fault, with which the PDI is closed or reset.
func (f Fault) Reason() Reason {
	switch f {
	case DeviatingProtocolType, ImproperMessageSequence:
		return ProtocolError
	case ImproperValue:
		return ContentTelegramError
	default:
		return FormalTelegramError
	}
}
