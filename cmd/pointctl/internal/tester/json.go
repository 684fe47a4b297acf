package tester

import (
	"io"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/sandbox/probe"
)

// jsonFormat is the version of the JSON reports.
const jsonFormat = 1

type jsonReport struct {
	Format    int             `json:"format"`
	Module    string          `json:"module"`
	Passed    int             `json:"passed"`
	Failed    int             `json:"failed"`
	Skipped   int             `json:"skipped"`
	Scenarios []jsonCase      `json:"scenarios"`
	Coverage  *probe.Coverage `json:"coverage,omitempty"`
}

type jsonCase struct {
	Name    string       `json:"name"`
	File    string       `json:"file"`
	Line    int          `json:"line"`
	Covers  []string     `json:"covers,omitempty"`
	Verdict Verdict      `json:"verdict"`
	Missing []string     `json:"missing_packages,omitempty"`
	Failure *jsonFailure `json:"failure,omitempty"`
}

type jsonFailure struct {
	Line     int          `json:"line"`
	Step     int          `json:"step"`
	Stimulus string       `json:"stimulus,omitempty"`
	Wanted   []string     `json:"wanted,omitempty"`
	Got      string       `json:"got,omitempty"`
	Cause    string       `json:"cause,omitempty"`
	Trace    *probe.Trace `json:"trace,omitempty"`
	Before   []stepReport `json:"before,omitempty"`
}

// WriteJSON prints the report for --json.
func (r *Report) WriteJSON(w io.Writer) error {
	report := jsonReport{Format: jsonFormat, Module: r.Module, Passed: r.Count(Passed), Failed: r.Count(Failed), Skipped: r.Count(Skipped), Coverage: r.Coverage}
	for i := range r.Cases {
		c := &r.Cases[i]
		s := c.Scenario
		report.Scenarios = append(report.Scenarios, jsonCase{s.Name, s.File, s.Line, s.Covers, c.Verdict, c.Missing.Names(), c.jsonFailure()})
	}
	return cli.JSON(w, report)
}

func (c *Case) jsonFailure() *jsonFailure {
	f := c.Failure
	if f == nil {
		return nil
	}
	failure := &jsonFailure{Line: f.Line, Step: f.Step, Stimulus: f.Stimulus, Wanted: f.Wanted, Got: f.Got, Trace: c.Trace, Before: c.history()[:max(f.Step-1, 0)]}
	if f.Cause != nil {
		failure.Cause = f.Cause.Error()
	}
	return failure
}
