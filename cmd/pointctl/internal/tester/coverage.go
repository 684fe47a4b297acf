package tester

import (
	"context"
	"fmt"
	"io"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox/probe"
)

// Cover runs the scenarios once more, on a copy of the module that notes its branches.
// The verdicts stay those of the module as it is.
func (r *Report) Cover(ctx context.Context, m *Module) error {
	recorder, err := probe.NewRecorder(ctx, m.wasm)
	if err != nil {
		return fmt.Errorf("%s: %w", m.Name, err)
	}
	defer recorder.Close()
	scenarios := make([]*scenario.Scenario, len(r.Cases))
	for i := range r.Cases {
		scenarios[i] = r.Cases[i].Scenario
	}
	probed := &Module{Name: m.Name, Packages: m.Packages, New: harness.Native(recorder)}
	if _, err := Run(ctx, probed, scenarios); err != nil {
		return err
	}
	r.Coverage = recorder.Coverage()
	return nil
}

// CoverageLine sums a coverage up.
func CoverageLine(c *probe.Coverage) string {
	line := fmt.Sprintf("%d of %d branches taken", c.Taken, c.Branches)
	if c.Checks > 0 {
		line += fmt.Sprintf("; of the others, %d lead only to a trap, as a failed check does", c.Checks)
	}
	if c.Unlisted > 0 {
		line += fmt.Sprintf("; not counted are %d functions of the language's runtime, or in Go that no step entered", c.Unlisted)
	}
	return line
}

// BranchText spells a branch that was not taken. It is not yet safe for a terminal.
func BranchText(b probe.Branch) string {
	text := fmt.Sprintf("at %#x: %s", b.Offset, b.Way)
	if b.Source != "" {
		text = b.Source + " " + text
	}
	if b.Traps {
		text += " (leads to a trap)"
	}
	return text
}

func writeCoverage(w io.Writer, c *probe.Coverage) {
	for _, f := range c.Functions {
		if len(f.Missed) > 0 {
			fmt.Fprintf(w, "%s: %d of %d branches never taken\n", cli.Text(f.Name), len(f.Missed), f.Branches)
		}
		for _, b := range f.Missed {
			fmt.Fprintf(w, "  %s\n", cli.Text(BranchText(b)))
		}
	}
	fmt.Fprintf(w, "Coverage: %s\n", CoverageLine(c))
}
