package plan

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/smi/model"
)

// Print prints the plan for people. A scenario that many points share stands once, at the end.
func (plan *Plan) Print(w io.Writer) {
	count := map[Verdict]int{}
	for i := range plan.Points {
		plan.Points[i].print(w)
		count[plan.Points[i].Verdict]++
	}
	for _, c := range plan.Comparisons {
		if c.Scenario == "" {
			continue
		}
		fmt.Fprintf(w, "\nScenario %d passes on the active logic (A) and fails on the new one (B):\n", c.Number)
		for line := range strings.Lines(c.Scenario) {
			fmt.Fprintln(w, "  "+cli.Text(strings.TrimSuffix(line, "\n")))
		}
	}
	fmt.Fprintf(w, "\n%d would be updated, %d current, %d would refuse, %d unknown", count[Accepted], count[Current], count[Refused], count[Unknown])
	for _, rare := range []Verdict{Fallback, Untargeted} {
		if count[rare] > 0 {
			fmt.Fprintf(w, ", %d %s", count[rare], rare)
		}
	}
	fmt.Fprintln(w, ". Nothing was changed.")
}

func (p *Point) print(w io.Writer) {
	line := func(parts ...string) {
		fmt.Fprintln(w, cli.Text(strings.TrimSuffix(strings.Join(parts, ": "), ": ")))
	}
	line(p.Name, string(p.Verdict), p.Error)
	for _, s := range p.Packages {
		line(fmt.Sprintf("  %v %s -> %s", s.Item, cmp.Or(s.From, model.PointYAML), s.To), string(s.Verdict), s.Cause)
	}
	if p.List != nil {
		p.Print(w, "  ")
	}
	if c := p.Logic; c != nil && c.Scenario != "" {
		line("  behaviour", fmt.Sprintf("%s (scenario %d)", c.Verdict, c.Number), c.Reason)
	} else if c != nil {
		line("  behaviour", c.Verdict, c.Reason)
	}
	for _, warning := range p.Warnings {
		line("  Warning", warning)
	}
}
