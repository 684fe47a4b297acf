package replay_test

import (
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/replay"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
	"example.org/pointhost/modules/reference/logic"
)

var (
	reference = guest.StepFunc(logic.Step)
	// silent is a wrong logic: it never reports a failed movement.
	silent = guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		if logic.Step(cfg, in, state, out); out.Reports[0].Kind == abi.ReportMovementFailed {
			out.Reports = [abi.MaxReports]abi.Report{out.Reports[1]}
		}
	})
	points = map[string]abi.Config{
		"redrive": {
			Machines: 2, Redrive: true, AbilityToMove: true, UnintendedPosition: true, MaxOperationMillis: 4000,
			Driven: [8]bool{true, true}, Crucial: [8]bool{true},
		},
		"4-wire": {
			Interface: abi.FourWire, Machines: 3, AbilityToMove: true, UnintendedPosition: true, MaxOperationMillis: 4000,
			Driven: [8]bool{true, true}, Crucial: [8]bool{true, false, true},
		},
	}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func moduleC(t *testing.T) harness.Module {
	compiled, err := sandbox.Compile(t.Context(), modules.C())
	must(t, err)
	t.Cleanup(func() { must(t, compiled.Close()) })
	return harness.Sandboxed(t.Context(), compiled)
}

func run(t *testing.T, steps []replay.Step, module harness.Module, own bool) replay.Result {
	t.Helper()
	result, err := replay.Run(steps, func(*journal.Logic) replay.Choice { return replay.Choice{Module: module, Own: own} })
	must(t, err)
	return result
}

func reportsAFailure(s replay.Step) bool { return s.Output.Reports[0].Kind == abi.ReportMovementFailed }

func TestAHundredThousandSteps(t *testing.T) {
	c := moduleC(t)
	instance, err := c()
	must(t, err)
	for name, point := range points {
		steps := record(t, instance, point, 1, 100_000)
		if r := run(t, steps, c, true); r.Compared < 100_000 || r.Compared != len(steps) || r.Differences != 0 {
			t.Errorf("%s, on its own module: %+v", name, r)
		}
		if r := run(t, steps, harness.Native(reference), false); r.Compared != len(steps) || r.Differences != 0 {
			t.Errorf("%s, on the other implementation: %+v", name, r)
		}
		r := run(t, steps, harness.Native(silent), false)
		if want := 1 + slices.IndexFunc(steps, reportsAFailure); r.Differences < 100 || r.Listed[0].Step != want || !strings.Contains(r.Listed[0].Recorded, "movement-failed") {
			t.Errorf("%s, on a wrong module: %+v, want the first at step %d", name, r, want)
		}
	}
}

func TestAJournalWhoseStartIsGone(t *testing.T) {
	c := moduleC(t)
	for name, point := range points {
		steps := record(t, reference, point, 2, 2000)
		for first := range 300 {
			rest := steps[first : first+200]
			if r := run(t, rest, harness.Native(reference), true); r.Compared != len(rest) || r.Differences != 0 {
				t.Fatalf("%s, own module from step %d: %+v", name, first, r)
			}
			if r := run(t, rest, c, false); r.Compared < 100 || r.Differences != 0 {
				t.Fatalf("%s, other module from step %d: %+v", name, first, r)
			}
		}
	}
}

func TestExportedStretchesAreTests(t *testing.T) {
	for name, point := range points {
		steps := record(t, reference, point, 3, 6000)
		for from := 1; from < 5900; from += 13 {
			exported, err := replay.Export(steps, from, from+40)
			must(t, err)
			parsed, err := scenario.Parse("export.yaml", exported.Marshal())
			must(t, err)
			if failure := harness.Run(parsed[0], harness.Native(reference)).Failure; failure != nil {
				t.Fatalf("%s: %v\n%s", name, failure, exported.Marshal())
			}
			if slices.ContainsFunc(steps[from-1:from+40], reportsAFailure) && harness.Run(parsed[0], harness.Native(silent)).Failure == nil {
				t.Fatalf("%s: a wrong logic passes\n%s", name, exported.Marshal())
			}
		}
	}
}

func TestAFaultIsReplayedAndExported(t *testing.T) {
	traps := guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		if in.Event == abi.EventTimer {
			panic("unreachable")
		}
		logic.Step(cfg, in, state, out)
	})
	instance, err := harness.Native(traps)()
	must(t, err)
	steps := record(t, instance, points["redrive"], 4, 1000)
	trap := 1 + slices.IndexFunc(steps, func(s replay.Step) bool { return s.Failure == journal.Trapped })
	if r := run(t, steps, harness.Native(traps), true); trap == 0 || r.Differences != 0 {
		t.Errorf("trap at step %d: %+v", trap, r)
	}
	if r := run(t, steps, harness.Native(reference), false); r.Differences == 0 || r.Listed[0].Step != trap {
		t.Errorf("a mended logic: %+v", r)
	}
	exported, err := replay.Export(steps, trap, trap)
	must(t, err)
	if harness.Run(exported, harness.Native(traps)).Failure != nil || harness.Run(exported, harness.Native(reference)).Failure == nil {
		t.Errorf("the scenario does not tell the two apart:\n%s", exported.Marshal())
	}
}
