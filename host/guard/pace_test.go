package guard_test

import (
	"errors"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/guard"
)

// docs/safety.md allows a module 50 steps of its own making a second, after a burst of 50.
func TestRestless(t *testing.T) {
	const steps, never = 10_000, 0
	for _, c := range []struct {
		name     string
		event    abi.Event
		flicker  bool // the detection voltage is on in odd steps and off in even ones
		interval time.Duration
		vetoed   int
	}{
		{"a burst of timers", abi.EventTimer, false, 0, 51},
		{"50 timers a second", abi.EventTimer, false, 20 * time.Millisecond, never},
		{"100 timers a second", abi.EventTimer, false, 10 * time.Millisecond, 100}, // 50, and 49.5 for the 0.99 s
		{"a burst of switching off", abi.EventInputs, true, 0, 102},
		{"switching off 50 times a second", abi.EventInputs, true, 10 * time.Millisecond, never},
		{"switching off for commands", abi.EventMove, true, 0, never},
		{"inputs that change by themselves", abi.EventInputs, false, 0, never},
	} {
		t.Run(c.name, func(t *testing.T) {
			var pace guard.Pace
			vetoed := never
			for i := 1; i <= steps && vetoed == never; i++ {
				var out abi.Output
				out.DetectionVoltage[1] = c.flicker && i%2 == 1
				// The quiet hour before buys no longer burst.
				if err := pace.Check(time.Hour+time.Duration(i)*c.interval, &abi.Input{Event: c.event}, &out); errors.Is(err, guard.Restless) {
					vetoed = i
				} else if err != nil {
					t.Fatal(err)
				}
			}
			if vetoed != c.vetoed {
				t.Errorf("step %d was vetoed, want %d", vetoed, c.vetoed)
			}
		})
	}
}
