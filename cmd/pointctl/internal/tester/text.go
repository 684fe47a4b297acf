package tester

import (
	"fmt"
	"io"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/modules/suite"
)

// shownOfAKind is how many failures of one kind of generated scenario are printed. One fault can fail a thousand.
const shownOfAKind = 3

// WriteText prints the failures, or with verbose each scenario, and ends with the counts.
func (r *Report) WriteText(w io.Writer, verbose bool) {
	var missing abi.Packages
	failedOfKind, unshown := map[string]int{}, 0
	for i := range r.Cases {
		c := &r.Cases[i]
		missing |= c.Missing
		if c.Verdict == Failed && !verbose && c.Scenario.File == suite.GeneratedFile {
			kind := strings.Join(c.Scenario.Covers, " ")
			if failedOfKind[kind]++; failedOfKind[kind] > shownOfAKind {
				unshown++
				continue
			}
		}
		switch name := cli.Text(c.Scenario.Name); {
		case c.Verdict == Failed:
			fmt.Fprintf(w, "FAIL %s\n%s\n", name, c.Details())
		case verbose && c.Verdict == Skipped:
			fmt.Fprintf(w, "skip %s (needs %v)\n", name, c.Missing)
		case verbose:
			fmt.Fprintf(w, "ok   %s\n", name)
		}
	}
	if unshown > 0 {
		fmt.Fprintf(w, "Not shown: %s that failed too; -v shows all\n", count(unshown, "generated scenario"))
	}
	if r.Coverage != nil {
		writeCoverage(w, r.Coverage)
	}
	skipped := ""
	if missing != 0 {
		fmt.Fprintf(w, "Skipped what needs packages that the module does not declare: %v\n", missing)
		skipped = fmt.Sprintf(", %d skipped", r.Count(Skipped))
	}
	fmt.Fprintf(w, "%d passed, %d failed%s\n", r.Count(Passed), r.Count(Failed), skipped)
}

// Details describes a failure: the place, wanted and got, and the way there.
func (c *Case) Details() string {
	var b strings.Builder
	line := func(format string, args ...any) { b.WriteString("  " + cli.Text(fmt.Sprintf(format, args...)) + "\n") }
	f, point := c.Failure, &c.Scenario.Point
	trace := func() {
		for _, text := range TraceLines(c.Trace) {
			line("    %s", text)
		}
	}
	if f.Step == 0 {
		line("%v", f)
		trace()
		line("  given:  %s", c.Scenario.Given.Text(point))
		return b.String()
	}
	line("%s:%d: step %d (%s)", f.File, f.Line, f.Step, f.Stimulus)
	label := "wanted:"
	for _, wanted := range f.Wanted {
		line("  %-7s %s", label, wanted)
		label = "or:"
	}
	line("  got:    %s", f.Got)
	if f.Cause != nil {
		line("  cause:  %v", f.Cause)
		trace()
	}
	line("before it:")
	line("  given %s", c.Scenario.Given.Text(point))
	for i, before := range c.history()[:f.Step-1] {
		line("  %d. line %d: %-28s -> %s", i+1, before.Line, before.Stimulus, before.Got)
	}
	return b.String()
}

// stepReport is one step that ran, spelled as in a file.
type stepReport struct {
	Line     int    `json:"line"`
	Stimulus string `json:"stimulus"`
	Got      string `json:"got"`
}

func (c *Case) history() []stepReport {
	point, steps := &c.Scenario.Point, make([]stepReport, len(c.Steps))
	for i := range c.Steps {
		record := &c.Steps[i]
		got := record.Brief(point)
		steps[i] = stepReport{record.Step.Line, record.Step.Text(point), got.Text(point)}
	}
	return steps
}
