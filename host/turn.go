package host

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// TurnOutcome is how a movement ended.
type TurnOutcome uint8

// The outcomes.
const (
	TurnReached TurnOutcome = iota
	TurnTimedOut
	// TurnFailed is a failure that the equipment detected before the timeout.
	TurnFailed
	// TurnUnable is a loss of the ability to move.
	TurnUnable
	// TurnInterrupted is a reversal, a suspended PDI, a reset or a fault.
	TurnInterrupted
)

func (o TurnOutcome) String() string {
	return [...]string{"reached", "timed out", "failed", "unable to move", "interrupted"}[o]
}

// Turn is one movement of the point, commanded or a redrive.
type Turn struct {
	Side       abi.Side
	Start, End time.Duration
	Outcome    TurnOutcome
	// Hindrance is why the turn has failed, if the controller knows.
	Hindrance hw.Hindrance
	// Driven marks the machines whose motors the logic switched on.
	Driven [abi.MaxMachines]bool
}

func (c *Controller) followTurn(now time.Duration) {
	in, out := &c.point.in, &c.point.out
	if out.Required != c.turn.Side {
		if c.turn.Side != abi.NoSide {
			c.turn.End, c.turn.Outcome = now, c.turn.outcome(in, out)
			c.queue.add(NoteTurn).Turn = c.turn
		}
		c.turn = Turn{Side: out.Required, Start: now}
	}
	for i, drive := range out.Drive {
		c.turn.Driven[i] = c.turn.Driven[i] || drive != abi.Stop && c.inputs.Hindrance == hw.NoHindrance
	}
}

func (t *Turn) outcome(in *abi.Input, out *abi.Output) TurnOutcome {
	switch {
	case in.Event == abi.EventTimer:
		return TurnTimedOut
	case in.Event == abi.EventMovementFailed:
		return TurnFailed
	case out.Position == t.Side.Position():
		return TurnReached
	case in.Event == abi.EventInputs && !out.Able:
		return TurnUnable
	default:
		return TurnInterrupted
	}
}
