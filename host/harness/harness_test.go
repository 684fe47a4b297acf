package harness_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
	"example.org/pointhost/modules/reference/logic"
)

var reference = harness.Native(guest.StepFunc(logic.Step))

func compile(tb testing.TB, wasm []byte) harness.Module {
	compiled, err := sandbox.Compile(tb.Context(), wasm)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = compiled.Close() })
	return harness.Sandboxed(tb.Context(), compiled)
}

func parse(tb testing.TB, text string) *scenario.Scenario {
	tb.Helper()
	all, err := scenario.Parse("s.yaml", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return all[0]
}

func ExampleRun() {
	scenarios, err := scenario.Parse("throw.yaml", []byte(`
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop]}
`))
	if err != nil {
		panic(err)
	}
	fmt.Println(harness.Run(scenarios[0], harness.Native(guest.StepFunc(logic.Step))).Failure)
	// Output:
	// throw.yaml:5: step 2 (detect: {1: left}): wanted {drive: [stop], sent: []}, got {drive: [stop], sent: [position left not-applicable]}
}

func TestStimuli(t *testing.T) {
	all, err := scenario.Load("testdata/stimuli.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for _, module := range []harness.Module{reference, compile(t, modules.C())} {
		for _, s := range all {
			s.Pure = true
			if result := harness.Run(s, module); result.Failure != nil || len(result.Steps) != len(s.Steps) {
				t.Errorf("%s: %v", s.Name, result.Failure)
			}
		}
	}
}

func TestEveryKeyCanFail(t *testing.T) {
	const sent = "sent: [position no-end not-applicable]"
	for wanted, got := range map[string]string{
		"":                                   sent + "}",
		"sent: position no-end not-degraded": sent + "}",
		sent[:len(sent)-1] + ", movement-failed]":  sent + "}",
		"sent: any, drive: right":                  "{drive: [left]",
		"sent: any, detection_voltage: on":         "detection_voltage: [off]",
		"sent: any, state: initialising":           "state: OPERATIONAL",
		"sent: any, last_commanded: none":          "last_commanded: left",
		"sent: any, timer: stopped":                "timer: running",
		"sent: any, timer: 5s":                     "timer: 6s",
		"sent: any, fault: veto":                   sent + "}",
		"sent: any, observed: {position: left}":    "{position: no-end}",
		"sent: any, observed: {degraded: unknown}": "{degraded: not-applicable}",
		"sent: any, observed: {able: false}":       "{able: true}",
		"sent: any, observed: {required: none}":    "{required: left}",
		"sent: any, observed: {machines: right}":   "{machines: [no-end]}",
	} {
		s := parse(t, "point: {interface: 4-wire}\nsteps:\n- wait: 1s\n- {command: left, expect: {"+wanted+"}}\n- wait: 0s")
		result := harness.Run(s, reference)
		if f := result.Failure; f == nil || f.Step != 2 || f.Line != 4 || len(result.Steps) != 2 || !strings.Contains(f.Got, got) {
			t.Errorf("expecting {%s}: want a failure with %q, got %v", wanted, got, f)
		}
	}
}

func TestOrderOfTelegramsCounts(t *testing.T) {
	s := parse(t, `{point: {ability_to_move: true}, given: {pdi: down}, steps: [{pdi: connect, expect: {sent: [ability able, position right not-applicable]}}]}`)
	if harness.Run(s, reference).Failure == nil {
		t.Error("passed")
	}
}

func TestAlternatives(t *testing.T) {
	const fails = "{command: left, expect: {drive: stop}}"
	for alternatives, want := range map[string]int{
		"{drive: right}, {drive: left}":                            2,
		"{drive: right, end: true}, {drive: left}":                 2,
		"{drive: left, end: true}, {drive: left}":                  0,
		"{drive: left, then: [wait: 1s, wait: 1s]}":                4,
		"{drive: left, then: [wait: 1s], end: true}":               0,
		"{drive: left, then: [wait: 1s, " + fails + "], end: yes}": 3,
		"{drive: right}, {drive: stop}":                            1,
	} {
		got := 0
		if f := harness.Run(parse(t, "steps: [{command: left, expect: {one_of: ["+alternatives+"]}}, "+fails+"]"), reference).Failure; f != nil {
			got = f.Step
		}
		if got != want {
			t.Errorf("%s: fails at step %d, want %d", alternatives, got, want)
		}
	}
}

func on(event abi.Event, change func(*abi.Output)) harness.Module {
	return harness.Native(guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		if logic.Step(cfg, in, state, out); in.Event == event {
			change(out)
		}
	}))
}

func TestFaultFailsUnlessExpected(t *testing.T) {
	const fallback = "state: FALLBACK_MODE"
	for _, c := range []struct {
		change  func(*abi.Output)
		cause   string
		allowed []string
	}{
		{func(out *abi.Output) { out.Drive[0] = abi.DriveLeft | abi.DriveRight }, "guard veto", []string{"fault: veto"}},
		{func(*abi.Output) { panic("unreachable") }, "panicked: unreachable", []string{"fault: trap"}},
		{func(out *abi.Output) { out.Fatal = true }, "fatal error", []string{"fault: fatal", fallback}},
	} {
		for _, expect := range []string{"drive: stop", fallback, "fault: veto", "fault: trap", "fault: fatal"} {
			s := parse(t, "steps: [{command: left, expect: {"+expect+"}}, {reset: true, expect: {state: initialising}}]")
			f := harness.Run(s, on(abi.EventMove, c.change)).Failure
			if slices.Contains(c.allowed, expect) != (f == nil) || f != nil && !strings.Contains(f.Error(), c.cause) {
				t.Errorf("%s, expecting {%s}: %v", c.cause, expect, f)
			}
		}
		f := harness.Run(parse(t, "steps: [wait: 0s]"), on(abi.EventStatusReport, c.change)).Failure
		if f == nil || f.Step != 0 || !strings.Contains(f.Error(), c.cause) {
			t.Errorf("%s at the start: %v", c.cause, f)
		}
	}
}

func TestFloodEndsTheRun(t *testing.T) {
	chatty := harness.Native(guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		logic.Step(cfg, in, state, out)
		out.Timer, out.TimerMillis = abi.TimerStart, 100
		if in.Event == abi.EventTimer {
			out.Send(abi.Report{Kind: abi.ReportMovementFailed})
		}
	}))
	f := harness.Run(parse(t, "steps: [{wait: 24h, expect: {sent: any}}]"), chatty).Failure
	if f == nil || !strings.Contains(f.Error(), "limit of 10000") {
		t.Errorf("got %.200v", f)
	}
}

type counted struct {
	guest.StepFunc
	open *int
}

func (c counted) Close() error {
	*c.open--
	return nil
}

func TestEachBootHasItsOwnInstance(t *testing.T) {
	made, open, broken := 0, 0, errors.New("no memory")
	module := func() (abi.Logic, error) {
		if made++; made == 4 {
			return nil, broken
		}
		open++
		return counted{logic.Step, &open}, nil
	}
	f := harness.Run(parse(t, "steps: [reset: true, power: off, power: on, reset: true]"), module).Failure
	if f == nil || f.Step != 4 || !errors.Is(f, broken) || open != 0 {
		t.Errorf("%d instances are open after %v", open, f)
	}
}
