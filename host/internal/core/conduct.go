package core

import (
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
)

// Conduct is what an MDM judges a canary by. It is part of the state, so no lost note can flatter a logic.
type Conduct struct {
	// The counts start again with [CountAnew].
	GoodTurns, FailedTurns, Fallbacks uint32
	// Released says that the interlocking has released the point for this stay in maintenance,
	// and ReleasedFromService that the point was OPERATIONAL then.
	Released, ReleasedFromService bool
}

// follow takes a change of the life cycle.
func (c *Conduct) follow(before, now host.LifeCycle) {
	switch now {
	case host.WaitingForDataUpdate:
		hadPDI := before == host.Operational || before == host.WaitingForPDI
		c.Released = c.Released || hadPDI // only a release leads from there to here
		c.ReleasedFromService = c.ReleasedFromService || before == host.Operational
	case host.Booting: // the boot after an activation belongs to the same release
	default:
		c.endRelease()
	}
}

func (c *Conduct) endRelease() { c.Released, c.ReleasedFromService = false, false }

// judge takes a step, and the turn that it has ended, if any. It also counts a
// movement that the logic has given up by itself, which the host takes for interrupted.
func (c *Conduct) judge(step *host.Step, ended *host.Turn) {
	reported := slices.ContainsFunc(step.Output.Sent(), func(r abi.Report) bool { return r.Kind == abi.ReportMovementFailed })
	switch {
	case reported:
		c.FailedTurns++
	case ended.Side == abi.NoSide:
	case ended.Outcome == host.TurnReached:
		c.GoodTurns++
	case ended.Outcome != host.TurnInterrupted, step.Input.Event == abi.EventInputs:
		c.FailedTurns++
	}
}
