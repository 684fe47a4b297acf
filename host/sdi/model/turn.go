package model

import (
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
)

// The point and a client that reads its journal both use what follows, so that
// an event reads the same whether it was heard live or recovered later.

// CommandedOf returns the commanded position for a side.
func CommandedOf(side abi.Side) Commanded {
	switch side {
	case abi.Left:
		return CommandedLeft
	case abi.Right:
		return CommandedRight
	case abi.NoSide:
	}
	return 0
}

// FailureOf returns the FailureReason of a turn event.
func FailureOf(outcome host.TurnOutcome) TurnFailure {
	switch outcome {
	case host.TurnReached:
		return NoFailure
	case host.TurnTimedOut:
		return Timeout
	case host.TurnUnable:
		return NoDrivePower
	case host.TurnFailed, host.TurnInterrupted:
	}
	return OtherFailure
}

// TurnMessage returns the message of a turn event.
func TurnMessage(side abi.Side, outcome host.TurnOutcome, took time.Duration) string {
	return fmt.Sprintf("turn to the %v: %v after %.0f ms", side, outcome, took.Seconds()*1000)
}

// FaultMessage returns the message of the event that says why the outputs were switched off.
func FaultMessage(cause string) string { return "outputs off: " + cause }
