package explore

import (
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/modules/reference/logic"
)

// tiring counts events in the last byte of the state block. From the nth on, change alters its output.
func tiring(event abi.Event, n byte, change func(out *abi.Output)) harness.Module {
	return harness.Native(guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		count := state[abi.StateSize-1]
		if in.Event == event {
			count = min(count+1, n)
		}
		logic.Step(cfg, in, state, out)
		if state[abi.StateSize-1] = count; count == n {
			change(out)
		}
	}))
}

// Each of these modules is safe, and fails to do what Eu.Doc.36 asks.
func TestDuties(t *testing.T) {
	idle := func(out *abi.Output) { out.Drive, out.Required = [abi.MaxMachines]abi.Drive{}, abi.NoSide }
	redriving, common := point1(), point2()
	redriving.Redrive, common.CommonDrive = true, true
	for name, c := range map[string]struct {
		point    abi.Config
		module   harness.Module
		property Property
		stimuli  string
	}{
		"the 20th command is ignored":  {point1(), tiring(abi.EventMove, 20, idle), MovementDone, strings.Repeat("command: left; ", 19) + "command: left"},
		"a lockout after two timeouts": {point1(), tiring(abi.EventTimer, 2, idle), MovementDone, "command: left; wait: 6s; command: left; wait: 6s; command: left"},
		"a short timer":                {point1(), misled(func(cfg *abi.Config, _ *abi.Input) { cfg.MaxOperationMillis -= 100 }), MovementDone, "command: left; wait: 5.9s"},
		"no redrive":                   {redriving, misled(func(cfg *abi.Config, _ *abi.Input) { cfg.Redrive = false }), MovementDone, "command: right; detect: {1: left}"},
		"no common drive":              {common, misled(func(cfg *abi.Config, _ *abi.Input) { cfg.CommonDrive = false }), MovementDone, "command: left"},
		"always common drive":          {point2(), misled(func(cfg *abi.Config, _ *abi.Input) { cfg.CommonDrive = true }), DriveHasCause, "command: left"},
		"a 4-wire motor stops on 0000": {fourWire(), altered(func(in *abi.Input, out *abi.Output) {
			if in.Detect[0] == 0b0000 {
				out.Drive[0] = abi.Stop
			}
		}), MovementDone, "command: left"},
		"the ability is not shown during a release": {observing(), altered(func(in *abi.Input, out *abi.Output) {
			out.Able = out.Able || in.PDI == abi.PDINotReady
		}), TrueDisplay, "pdi: release"},
		"no unintended position is shown": {point1(), altered(func(_ *abi.Input, out *abi.Output) {
			if out.Position == abi.UnintendedPosition && out.Required != abi.NoSide {
				out.Position = abi.NoEndPosition
			}
		}), TrueDisplay, "command: left"},
		"a moving machine is shown as unintended": {fourWire(), altered(func(_ *abi.Input, out *abi.Output) {
			if out.Driving() {
				out.Machine[0] = abi.UnintendedPosition
			}
		}), TrueDisplay, "command: left"},
		"a timer that is put off, not stopped": {point1(), altered(func(in *abi.Input, out *abi.Output) {
			if out.Timer == abi.TimerStop {
				out.Timer, out.TimerMillis = abi.TimerStart, 20_000
			}
			if in.Event == abi.EventTimer && in.PDI == abi.PDIEstablished && len(out.Sent()) == 0 {
				out.Send(abi.Report{Kind: abi.ReportMovementFailed})
			}
		}), TrueFailure, "command: left; command: right; wait: 20s"},
	} {
		t.Run(name, func(t *testing.T) {
			if result, err := Check(t.Context(), c.module, c.point, Options{}); err != nil || result.Finding != nil {
				t.Errorf("a safe module is refused: %+v, %v", result.Finding, err)
			}
			result, err := Check(t.Context(), c.module, c.point, Options{Duties: true})
			confirm(t, result, err, c.property, c.stimuli, reference, c.module)
		})
	}
}

// The step after the status report hides the gap from any look at how a stimulus ends.
func TestAMotorThatStopsForOneStep(t *testing.T) {
	const stimuli = "command: left; pdi: close; pdi: connect"
	forgetful := altered(func(in *abi.Input, out *abi.Output) {
		if in.Event == abi.EventStatusReport {
			out.Drive[0] = abi.Stop
		}
	})
	for _, cfg := range []abi.Config{point1(), fourWire()} {
		result, err := Check(t.Context(), forgetful, cfg, Options{Duties: true})
		confirm(t, result, err, MovementDone, stimuli, reference, forgetful)
		for _, pair := range [][2]harness.Module{{reference, forgetful}, {forgetful, reference}} {
			result, err = Diff(t.Context(), pair[0], pair[1], cfg, Options{})
			confirm(t, result, err, MovementDone, stimuli, reference, forgetful)
		}
	}
}
