package core

import (
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
)

func TestWhichTurnsCount(t *testing.T) {
	for name, c := range map[string]struct {
		ended        *host.TurnOutcome
		event        abi.Event
		reported     bool
		good, failed uint32
	}{
		"reached":                       {new(host.TurnReached), abi.EventInputs, false, 1, 0},
		"timed out":                     {new(host.TurnTimedOut), abi.EventTimer, true, 0, 1},
		"unable to move":                {new(host.TurnUnable), abi.EventInputs, false, 0, 1},
		"reversed by a command":         {new(host.TurnInterrupted), abi.EventMove, false, 0, 0},
		"given up by the logic":         {new(host.TurnInterrupted), abi.EventInputs, true, 0, 1},
		"given up without a word":       {new(host.TurnInterrupted), abi.EventInputs, false, 0, 1},
		"reported as failed, not begun": {nil, abi.EventMove, true, 0, 1},
		"no turn":                       {nil, abi.EventInputs, false, 0, 0},
	} {
		step, ended, got := host.Step{Input: abi.Input{Event: c.event}}, host.Turn{}, Conduct{}
		if c.ended != nil {
			ended = host.Turn{Side: abi.Left, Outcome: *c.ended}
		}
		if c.reported {
			step.Output.Send(abi.Report{Kind: abi.ReportMovementFailed})
		}
		got.judge(&step, &ended)
		if got.GoodTurns != c.good || got.FailedTurns != c.failed {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
