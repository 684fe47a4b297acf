// Package harness runs scenarios on the real controller, through real SCI-P
// telegrams, on a virtual clock and with ideal hardware: a 4-wire machine settles
// as soon as its detection voltage is on, and the disk takes no time.
//
// Other programs are meant to import this package.
// It is a tool, not trusted code: pointd does not link it.
package harness

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sci"
)

// NoMaintenance is Con_tmax_No_Maintenance in every run: the default of Eu.Gen.4261.
const NoMaintenance = 10 * time.Second

// Result is one run of a scenario.
type Result struct {
	Scenario *scenario.Scenario
	// Start is the actuators before the first step.
	Start abi.Actuators
	// Steps holds the steps that ran. A failure is that of the last, or of the start if there is none.
	Steps []Record
	// Failure is nil if the scenario passed.
	Failure *Failure
}

// Record is one step of a run.
type Record struct {
	Step *scenario.Step
	Outcome
	// Events is what crossed the interfaces of the point, in order.
	Events []Event
}

// Event is a telegram in either direction or, if that has no type, a change of the actuators.
type Event struct {
	At        time.Duration
	Telegram  sci.Telegram
	Actuators abi.Actuators
}

// Failure says where and how a run left its scenario.
type Failure struct { //nolint:errname // a failure is the word of test reports
	File string
	Line int
	// Step counts the steps that ran, from 1. It is 0 if the point did not reach the given situation.
	Step int
	// Stimulus, Wanted and Got are spelled as in a file. Wanted has an entry for each alternative.
	Stimulus string
	Wanted   []string
	Got      string
	// Cause is the veto, trap or other error that ended the step, if any.
	Cause error
}

func (f *Failure) Error() string {
	where := fmt.Sprintf("step %d (%s)", f.Step, f.Stimulus)
	if f.Step == 0 {
		where = "before the first step"
	}
	if f.File != "" {
		where = fmt.Sprintf("%s:%d: %s", f.File, f.Line, where)
	}
	if f.Cause != nil {
		return fmt.Sprintf("%s: %v", where, f.Cause)
	}
	return fmt.Sprintf("%s: wanted %s, got %s", where, strings.Join(f.Wanted, " or "), f.Got)
}

func (f *Failure) Unwrap() error { return f.Cause }

// Run runs a scenario up to its end or its first failure, with a new instance of the module at each boot.
func Run(s *scenario.Scenario, module Module) Result {
	if s.Pure {
		module = Pure(module)
	}
	r := run{Result: Result{Scenario: s, Steps: make([]Record, 0, len(s.Steps))}, rig: newRig(s, module)}
	defer r.rig.discardLogic()
	if err := r.rig.start(&s.Given); err != nil {
		r.Failure = &Failure{File: s.File, Line: s.Line, Cause: err}
	} else {
		r.Start = r.rig.actuators
		r.steps(s.Steps)
	}
	return r.Result
}

type run struct {
	Result
	rig *rig
}

// steps reports whether the scenario goes on.
func (r *run) steps(steps []scenario.Step) bool {
	for i := range steps {
		step := &steps[i]
		alternatives := step.OneOf
		if len(alternatives) == 0 {
			alternatives = []scenario.Alternative{{Expect: step.Expect}}
		}
		outcome, events, err := r.rig.apply(&step.Stimulus)
		r.Steps = append(r.Steps, Record{step, outcome, events})
		match := slices.IndexFunc(alternatives, func(a scenario.Alternative) bool { return outcome.Meets(&a.Expect) })
		if err != nil || match < 0 {
			r.fail(alternatives, err)
			return false
		}
		if a := &alternatives[match]; !r.steps(a.Then) || a.End {
			return false
		}
	}
	return true
}

func (r *run) fail(alternatives []scenario.Alternative, err error) {
	point, last := &r.Scenario.Point, &r.Steps[len(r.Steps)-1]
	f := &Failure{File: r.Scenario.File, Line: last.Step.Line, Step: len(r.Steps), Stimulus: last.Step.Text(point), Cause: err}
	if err == nil {
		f.Cause = last.Cause
	}
	got := last.Brief(point)
	for i := range alternatives {
		f.Wanted = append(f.Wanted, alternatives[i].Text(point))
		last.Cover(&got, &alternatives[i].Expect)
	}
	f.Got, r.Failure = got.Text(point), f
}
