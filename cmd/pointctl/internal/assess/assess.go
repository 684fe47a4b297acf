// Package assess is the work of pointctl assess: every check on one module, as a page and as JSON.
package assess

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/probe"
	"example.org/pointhost/host/version"
	"example.org/pointhost/signing"
)

// format is the version of the JSON.
const format = 1

// Request says what to assess.
type Request struct {
	Module *tester.Module
	// Against is the module to compare it with, or nil.
	Against *tester.Module
	// Suite is the conformance suite, and Own any further scenarios.
	Suite, Own []*scenario.Scenario
	Plan       *tester.Plan
}

// Status is the result of a check.
type Status string

// The results. A measurement neither passes nor fails.
const (
	Passed   Status = "passed"
	Failed   Status = "failed"
	Measured Status = "measured"
	NotRun   Status = "not run"
)

// Check is one line of the overview.
type Check struct {
	Name    string `json:"name"`
	Status  Status `json:"status"`
	Summary string `json:"summary"`
}

// Assessment is the results of all checks.
type Assessment struct {
	Format  int       `json:"format"`
	Verdict Status    `json:"verdict"`
	Tool    string    `json:"pointctl_version"`
	Time    time.Time `json:"time"`
	Module  Subject   `json:"module"`
	Against *Subject  `json:"against,omitempty"`
	Checks  []Check   `json:"checks"`

	Suite    *Scenarios      `json:"suite"`
	Own      *Scenarios      `json:"own_scenarios,omitempty"`
	Coverage *probe.Coverage `json:"coverage,omitempty"`
	Explore  *Search         `json:"explore"`
	Diff     *Search         `json:"diff,omitempty"`
	Fuel     Fuel            `json:"fuel"`
}

// Subject names a module. The digest is that of the WebAssembly binary, also if it came in a package.
type Subject struct {
	Name     string         `json:"name"`
	SHA256   signing.Digest `json:"sha256"`
	Size     int            `json:"size"`
	Packages []string       `json:"functional_packages"`
}

// Search is a run of explore or diff.
type Search struct {
	tester.Summary
	// Text is what the command prints.
	Text string `json:"text"`
}

// Fuel is the work of the dearest step that any check took.
type Fuel struct {
	Worst int `json:"worst_step"`
	Limit int `json:"limit"`
}

func subject(m *tester.Module) Subject {
	return Subject{m.Name, m.Digest, m.Size(), m.Packages.Names()}
}

// Run runs every check, also after one has failed. It tells done of each as it ends.
func (r *Request) Run(ctx context.Context, progress *tester.Progress, done func(Check)) (*Assessment, error) {
	a := &Assessment{Format: format, Verdict: Passed, Tool: version.String(), Time: time.Now().UTC().Truncate(time.Second), Module: subject(r.Module)}
	note := func(c Check) {
		if a.Checks = append(a.Checks, c); c.Status == Failed {
			a.Verdict = Failed
		}
		done(c)
	}
	if unchecked := r.Module.Unchecked; unchecked != 0 {
		note(Check{"Manifest", Failed, fmt.Sprintf("the package also declares %v, which --packages has left out", unchecked)})
	}
	report, err := tester.Run(ctx, r.Module, slices.Concat(r.Suite, r.Own))
	if err != nil {
		return nil, err
	}
	a.Suite = summarise(report.Cases[:len(r.Suite)])
	note(a.Suite.check("Conformance suite"))
	if len(r.Own) > 0 {
		a.Own = summarise(report.Cases[len(r.Suite):])
		note(a.Own.check("Own scenarios"))
	}

	switch err := report.Cover(ctx, r.Module); {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case err != nil:
		note(Check{"Coverage", NotRun, err.Error()})
	default:
		a.Coverage = report.Coverage
		note(Check{"Coverage", Measured, tester.CoverageLine(a.Coverage)})
	}

	var check Check
	if a.Explore, check, err = r.search(ctx, progress, "Exploration", r.Module); err != nil {
		return nil, err
	}
	note(check)
	if check = (Check{"Comparison", NotRun, "no earlier module was named with --against"}); r.Against != nil {
		a.Against = new(subject(r.Against))
		if a.Diff, check, err = r.search(ctx, progress, check.Name, r.Against, r.Module); err != nil {
			return nil, err
		}
	}
	note(check)

	a.Fuel = Fuel{r.Module.MostFuel(), sandbox.FuelLimit}
	note(Check{"Fuel", Measured, fmt.Sprintf("the worst step of these checks took %d of %d units (%d%%)", a.Fuel.Worst, a.Fuel.Limit, 100*a.Fuel.Worst/a.Fuel.Limit)})
	return a, nil
}

func (r *Request) search(ctx context.Context, progress *tester.Progress, name string, modules ...*tester.Module) (*Search, Check, error) {
	survey, err := r.Plan.Run(ctx, progress, modules...)
	if err != nil {
		return nil, Check{}, err
	}
	var text strings.Builder
	survey.WriteText(&text)
	return &Search{survey.Summary(), text.String()}, Check{name, statusOf(survey.Held()), survey.VerdictLine()}, nil
}

func statusOf(held bool) Status {
	if held {
		return Passed
	}
	return Failed
}

// Print writes a check as one line of a terminal.
func (c Check) Print(w io.Writer) {
	fmt.Fprintf(w, "%-18s %-9s %s\n", c.Name, c.Status, cli.Text(c.Summary))
}
