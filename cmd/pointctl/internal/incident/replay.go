package incident

import (
	"context"
	"errors"
	"fmt"
	"io"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/harness/replay"
)

// Replay replays the stretch and prints the result. It returns [cli.ErrReported] for a difference.
func (j *Journal) Replay(ctx context.Context, out io.Writer, asJSON bool) error {
	result, err := replay.Run(j.stretch(), j.choose)
	if err != nil {
		return err
	}
	if result.Compared == 0 {
		return cli.BadInput(j.whyNothing(result))
	}
	if asJSON {
		err = cli.JSON(out, result)
	} else {
		j.print(ctx, out, result)
	}
	if err == nil && result.Differences > 0 {
		return cli.ErrReported
	}
	return err
}

func (j *Journal) whyNothing(result replay.Result) error {
	switch {
	case result.NoModule > 0:
		return errors.New(j.missingModule())
	case result.Unreached > 0:
		return errors.New("the point is never at rest in this stretch, so another module cannot join it")
	default:
		return errors.New("the journal has no steps")
	}
}

func (j *Journal) missingModule() string {
	for _, step := range j.stretch() {
		if j.choose(step.Logic).Module == nil {
			return fmt.Sprintf("logic %s (%v) is not built in; name its package with --module", cli.Text(step.Logic.Version), step.Logic.Digest)
		}
	}
	return ""
}

func (j *Journal) print(ctx context.Context, out io.Writer, result replay.Result) {
	for i, d := range result.Listed {
		title := "First difference"
		if i > 0 {
			title = "Difference"
		}
		fmt.Fprintf(out, "%s at step %d, %s, under logic %s\n  input     %s\n  recorded  %s %s\n  replayed  %s %s\n",
			title, d.Step, timestamp(d.Time), cli.Text(d.Logic), d.Input, d.What, d.Recorded, d.What, cli.Text(d.Replayed))
	}
	for _, module := range j.modules {
		if lines := tester.TraceLines(module.FirstTrace(ctx)); lines != nil {
			fmt.Fprintf(out, "Where %s first failed\n", cli.Text(module.Name))
			for _, line := range lines {
				fmt.Fprintf(out, "  %s\n", cli.Text(line))
			}
		}
	}
	if result.NoModule > 0 {
		fmt.Fprintf(out, "%d steps were not replayed: %s\n", result.NoModule, j.missingModule())
	}
	if result.Unreached > 0 {
		fmt.Fprintf(out, "%d steps were not replayed: after a loss or a difference, the module joins in when the point is at rest\n", result.Unreached)
	}
	fmt.Fprintf(out, "%d steps replayed, %d differ\n", result.Compared, result.Differences)
}
