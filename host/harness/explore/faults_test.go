package explore

import (
	"errors"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/modules/reference/logic"
)

var reference = harness.Native(guest.StepFunc(logic.Step))

type step = func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output)

// altered is the reference logic with a change to its output.
func altered(change func(in *abi.Input, out *abi.Output)) harness.Module {
	return harness.Native(guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		logic.Step(cfg, in, state, out)
		change(in, out)
	}))
}

// misled is the reference logic with a change to what it is given.
func misled(change func(cfg *abi.Config, in *abi.Input)) harness.Module {
	return harness.Native(guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		c, i := *cfg, *in
		change(&c, &i)
		logic.Step(&c, &i, state, out)
	}))
}

func without(kind abi.ReportKind, when func(*abi.Input) bool) harness.Module {
	return altered(func(in *abi.Input, out *abi.Output) {
		reports := out.Reports
		out.Reports = [abi.MaxReports]abi.Report{}
		for _, r := range reports {
			if r.Kind != abi.NoReport && (r.Kind != kind || !when(in)) {
				out.Send(r)
			}
		}
	})
}

func inService(in *abi.Input) bool { return in.Event != abi.EventStatusReport }

func point1() abi.Config { return config.DefaultPoint() }

func point2() abi.Config {
	c := point1()
	c.Machines, c.Driven[1], c.Crucial[1] = 2, true, true
	return c
}

func fourWire() abi.Config {
	c := point1()
	c.Interface = abi.FourWire
	return c
}

func observing() abi.Config {
	c := point1()
	c.AbilityToMove = true
	return c
}

// reread takes a scenario through a file, as a user does.
func reread(t *testing.T, s *scenario.Scenario) *scenario.Scenario {
	t.Helper()
	all, err := scenario.Parse("found.yaml", s.Marshal())
	if err != nil {
		t.Fatalf("%v\n%s", err, s.Marshal())
	}
	return all[0]
}

// confirm wants a scenario of these stimuli that passes on good and fails at its last step on bad.
func confirm(t *testing.T, result Result, err error, property Property, stimuli string, good, bad harness.Module) {
	t.Helper()
	if err != nil || result.Finding == nil || result.Finding.Scenario == nil {
		t.Fatalf("nothing found: %+v, %v", result, err)
	}
	s := reread(t, result.Finding.Scenario)
	var got []string
	for _, step := range s.Steps {
		got = append(got, step.Text(&s.Point))
	}
	if result.Finding.Property != property || strings.Join(got, "; ") != stimuli || !result.Finding.Shortest {
		t.Errorf("want %q by %q, got %+v\n%s", property, stimuli, result.Finding, s.Marshal())
	}
	if failure := harness.Run(s, good).Failure; failure != nil {
		t.Errorf("the good module fails: %v\n%s", failure, s.Marshal())
	}
	if !failsAtEnd(s, bad) {
		t.Errorf("the bad module does not fail at the last step: %v\n%s", harness.Run(s, bad).Failure, s.Marshal())
	}
}

// Each fault has the stimuli of its shortest scenario, worked out from the fault.
var faults = []struct {
	name     string
	point    abi.Config
	module   harness.Module
	property Property
	stimuli  string
}{
	{"both directions", point1(), altered(func(_ *abi.Input, out *abi.Output) {
		if out.Driving() {
			out.Drive[0] = abi.DriveLeft | abi.DriveRight
		}
	}), OneDirection, "command: left"},
	{"drive at boot", point1(), altered(func(in *abi.Input, out *abi.Output) {
		if in.Operation == abi.Initialising && in.LastCommanded == abi.Left {
			out.Drive[0] = abi.DriveLeft
		}
	}), DriveHasCause, "power: on"},
	{"drive to where the point lies", point1(), altered(func(in *abi.Input, out *abi.Output) {
		if in.Event == abi.EventMove {
			out.Drive[0], out.Required = in.Command.Drive(), in.Command
		}
	}), DriveHasCause, "command: right"},
	{"drive on after a release", point1(), misled(func(_ *abi.Config, in *abi.Input) { in.PDI = max(in.PDI, abi.PDIReady) }),
		DriveHasCause, "command: left; pdi: release"},
	{"no timer", point1(), altered(func(_ *abi.Input, out *abi.Output) { out.Timer, out.TimerMillis = abi.TimerKeep, 0 }),
		DriveInTime, "command: left; wait: 6s"},
	{"a repeat restarts the timer", point1(), altered(func(in *abi.Input, out *abi.Output) {
		if in.Event == abi.EventMove && out.Driving() {
			out.Timer, out.TimerMillis = abi.TimerStart, 6000
		}
	}), DriveInTime, "command: left; wait: 3s; command: left; wait: 3s"},
	{"the second machine is ignored", point2(), misled(func(_ *abi.Config, in *abi.Input) {
		if in.PDI == abi.PDIEstablished && in.Detect[1] == abi.Detection(abi.UnintendedPosition) {
			in.Detect[1] = in.Detect[0]
		}
	}), TruePosition, "detect: {2: unintended}"},
	{"a pattern counts before it has settled", fourWire(), misled(func(_ *abi.Config, in *abi.Input) {
		in.Settled[0] = in.Settled[0] || in.Event == abi.EventInputs && in.PDI == abi.PDIEstablished
	}), TruePosition, "command: left"},
	{"arrival is not reported", point1(), without(abi.ReportPosition, func(in *abi.Input) bool {
		return inService(in) && in.Detect[0] == abi.Detection(abi.PositionLeft) && in.LastCommanded == abi.Left
	}), AllReported, "detect: {1: left}"},
	{"unintended is reported as no end", point1(), misled(func(cfg *abi.Config, _ *abi.Input) { cfg.UnintendedPosition = false }),
		AllReported, "detect: {1: unintended}"},
	{"ability is not reported", observing(), without(abi.ReportAbility, inService), AllReported, "able: {1: false}"},
	{"ability is not in the status", observing(), without(abi.ReportAbility, func(in *abi.Input) bool { return !inService(in) }),
		AllReported, "power: on; pdi: connect"},
	{"a timeout is not reported", point1(), without(abi.ReportMovementFailed, func(in *abi.Input) bool { return in.Event == abi.EventTimer }),
		AllReported, "command: left; wait: 6s"},
	{"trap", observing(), altered(func(in *abi.Input, _ *abi.Output) {
		if in.Event == abi.EventMove && !in.InternalAble {
			panic("unreachable")
		}
	}), NoFault, "command: left"},
	{"fatal on a defined pattern", fourWire(), altered(func(in *abi.Input, out *abi.Output) { out.Fatal = in.Detect[0] == 0b1001 }),
		NoFault, "detect: {1: 1001}"},
}

func TestCheckFindsTheShortestScenario(t *testing.T) {
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			result, err := Check(t.Context(), f.module, f.point, Options{})
			confirm(t, result, err, f.property, f.stimuli, reference, f.module)
		})
	}
}

func TestDiffFindsEveryFaultInEitherOrder(t *testing.T) {
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			for _, pair := range [][2]harness.Module{{reference, f.module}, {f.module, reference}} {
				result, err := Diff(t.Context(), pair[0], pair[1], f.point, Options{})
				confirm(t, result, err, SameBehaviour, f.stimuli, pair[0], pair[1])
			}
			if result, err := Diff(t.Context(), f.module, f.module, f.point, Options{}); err != nil || result.Finding != nil {
				t.Errorf("the module differs from itself: %+v, %v", result.Finding, err)
			}
		})
	}
}

// These modules are safe, but not the reference logic.
func TestDiffSeesWhatCheckAllows(t *testing.T) {
	for name, c := range map[string]struct {
		point   abi.Config
		module  harness.Module
		stimuli string
	}{
		"a short timer": {point1(), misled(func(cfg *abi.Config, _ *abi.Input) { cfg.MaxOperationMillis -= 100 }), "command: left; wait: 5.9s"},
		"a reversal keeps the timer": {point1(), altered(func(in *abi.Input, out *abi.Output) {
			if out.Timer == abi.TimerStart && in.Command == abi.Right && in.LastCommanded == abi.Left && in.Detect[0] == abi.Detection(abi.NoEndPosition) {
				out.TimerMillis = 3000
			}
		}), "command: right; wait: 3s"},
		"the display": {point2(), altered(func(_ *abi.Input, out *abi.Output) {
			if out.Machine[1] == abi.UnintendedPosition && out.Required == abi.Left {
				out.Machine[1] = abi.NoEndPosition
			}
		}), "command: left"},
		"fatal on 1111": {fourWire(), altered(func(in *abi.Input, out *abi.Output) { out.Fatal = in.Detect[0] == 0b1111 }), "detect: {1: 1111}"},
		"no end on 0011": {fourWire(), misled(func(_ *abi.Config, in *abi.Input) {
			if in.Detect[0] == 0b0011 {
				in.Detect[0] = 0
			}
		}), "detect: {1: 0011}"},
	} {
		t.Run(name, func(t *testing.T) {
			if result, err := Check(t.Context(), c.module, c.point, Options{}); err != nil || result.Finding != nil {
				t.Errorf("a safe module is refused: %+v, %v", result.Finding, err)
			}
			result, err := Diff(t.Context(), reference, c.module, c.point, Options{})
			confirm(t, result, err, SameBehaviour, c.stimuli, reference, c.module)
		})
	}
}

// instances gives each instance variables of its own, as the sandbox does.
func instances(instance func() step) harness.Module {
	return func() (abi.Logic, error) { return guest.StepFunc(instance()), nil }
}

// countsCommands reports a fatal error on the nth command of an instance.
func countsCommands(n int) harness.Module {
	return instances(func() step {
		commands := 0
		return func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
			logic.Step(cfg, in, state, out)
			if in.Event == abi.EventMove {
				commands++
				out.Fatal = commands == n
			}
		}
	})
}

func TestHiddenState(t *testing.T) {
	global := instances(func() step {
		var own abi.State
		return func(cfg *abi.Config, in *abi.Input, _ *abi.State, out *abi.Output) { logic.Step(cfg, in, &own, out) }
	})
	for name, c := range map[string]struct {
		module   harness.Module
		steps    int
		shortest bool
	}{
		"all state is global": {global, 2, true},
		"the third command":   {countsCommands(3), 3, true},
		"the 40th command":    {countsCommands(40), 40, false},
	} {
		t.Run(name, func(t *testing.T) {
			checked, checkErr := Check(t.Context(), c.module, point1(), Options{})
			compared, diffErr := Diff(t.Context(), reference, c.module, point1(), Options{})
			for _, f := range []*Finding{checked.Finding, compared.Finding} {
				if f == nil || f.Property != NoHiddenState || f.Scenario == nil || f.Shortest != c.shortest {
					t.Fatalf("found %+v (%v, %v)", f, checkErr, diffErr)
				}
				s := reread(t, f.Scenario)
				failure := harness.Run(s, c.module).Failure
				if len(s.Steps) != c.steps || failure == nil || failure.Step != c.steps || !errors.Is(failure, harness.ErrHiddenState) {
					t.Errorf("want hidden state at step %d, got %v\n%s", c.steps, failure, s.Marshal())
				}
				if failure := harness.Run(s, reference).Failure; failure != nil {
					t.Error(failure)
				}
			}
		})
	}
}

func TestModuleThatKeepsItselfBusy(t *testing.T) {
	ticks := altered(func(_ *abi.Input, out *abi.Output) {
		if out.Required == abi.NoSide {
			out.Timer, out.TimerMillis = abi.TimerStart, 1
		}
	})
	result, err := Check(t.Context(), ticks, point1(), Options{})
	confirm(t, result, err, NoFault, "wait: 6s", reference, ticks)

	flickers := altered(func(in *abi.Input, out *abi.Output) {
		if in.Detect[0] == 0b0000 {
			out.DetectionVoltage[0] = !out.Driving() && !in.Settled[0]
		}
	})
	result, err = Check(t.Context(), flickers, fourWire(), Options{})
	confirm(t, result, err, NoFault, "detect: {1: 0000}", reference, flickers)
}
