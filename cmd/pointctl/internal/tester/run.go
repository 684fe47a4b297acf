package tester

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox/probe"
	"example.org/pointhost/modules/suite"
)

// Scenarios loads files and folders, or the conformance suite if there are none.
func Scenarios(paths []string) ([]*scenario.Scenario, error) {
	if len(paths) == 0 {
		return suite.All()
	}
	return scenario.Load(paths...)
}

// Select keeps the scenarios that match any filter. A filter is an ID in covers,
// or a leading part of one; if no scenario has that, it is a part of a name.
func Select(all []*scenario.Scenario, filters []string) ([]*scenario.Scenario, error) {
	if len(filters) == 0 {
		return all, nil
	}
	chosen := map[*scenario.Scenario]bool{}
	for _, filter := range filters {
		text := fold(filter)
		matches := func(s *scenario.Scenario) bool {
			return slices.ContainsFunc(s.Covers, func(id string) bool { return underID(fold(id), text) })
		}
		if !slices.ContainsFunc(all, matches) {
			matches = func(s *scenario.Scenario) bool { return strings.Contains(fold(s.Name), text) }
		}
		if !slices.ContainsFunc(all, matches) {
			return nil, fmt.Errorf("--run: no scenario covers %q or has it in its name", filter)
		}
		for _, s := range all {
			chosen[s] = chosen[s] || matches(s)
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(s *scenario.Scenario) bool { return !chosen[s] }), nil
}

// underID lets "2.1.1" and "p sd 2.1.1" stand for "p sd 2.1.1.3", but not for "p sd 2.1.10".
func underID(id, filter string) bool {
	number := id[strings.LastIndexByte(id, ' ')+1:]
	return strings.HasPrefix(id+".", filter+".") || strings.HasPrefix(number+".", filter+".")
}

func fold(s string) string { return strings.Join(strings.Fields(strings.ToLower(s)), " ") }

// Verdict is the result of one scenario.
type Verdict string

// The verdicts.
const (
	Passed  Verdict = "passed"
	Failed  Verdict = "failed"
	Skipped Verdict = "skipped"
)

// Case is one scenario in a report.
type Case struct {
	harness.Result
	Verdict Verdict
	// Missing is the functional packages for lack of which the scenario was skipped.
	Missing abi.Packages
	Took    time.Duration
	// Trace says where the module trapped or ran out of fuel. Only the first few such cases have one.
	Trace *probe.Trace
}

// Report is the results of many scenarios on one module, in the order of their files.
type Report struct {
	Module string
	Cases  []Case
	// Coverage is nil until [Report.Cover].
	Coverage *probe.Coverage
}

// maxTraces bounds the time that a module takes that traps in every scenario.
const maxTraces = 100

// Run runs the scenarios on all processors.
func Run(ctx context.Context, m *Module, scenarios []*scenario.Scenario) (*Report, error) {
	report := &Report{Module: m.Name, Cases: make([]Case, len(scenarios))}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range scenarios {
		group.Go(func() error {
			if ctx.Err() == nil {
				report.Cases[i] = runCase(m, s)
			}
			return context.Cause(ctx)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, traces := 0, 0; i < len(report.Cases) && traces < maxTraces; i++ {
		if c := &report.Cases[i]; c.Failure != nil {
			if c.Trace = m.trace(ctx, c.Failure.Cause); c.Trace != nil {
				traces++
			}
		}
	}
	return report, nil
}

func runCase(m *Module, s *scenario.Scenario) Case {
	if missing := s.Point.Packages() &^ m.Packages; missing != 0 {
		return Case{Result: harness.Result{Scenario: s}, Verdict: Skipped, Missing: missing}
	}
	start := time.Now()
	c := Case{Result: harness.Run(s, m.New), Verdict: Passed}
	if c.Took = time.Since(start); c.Failure != nil {
		c.Verdict = Failed
	}
	return c
}

// Count returns the number of scenarios with a verdict.
func (r *Report) Count(v Verdict) int {
	n := 0
	for i := range r.Cases {
		if r.Cases[i].Verdict == v {
			n++
		}
	}
	return n
}
