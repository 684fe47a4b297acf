package incident

import (
	"fmt"
	"io"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/replay"
)

// defaultExport is how many steps an export without a first step goes back.
const defaultExport = 200

// Export writes the stretch to a new scenario file, and tries that on the module if there is one.
func (j *Journal) Export(out io.Writer, path string) error {
	s, err := replay.Export(j.steps, j.exportStart(), j.to)
	if err != nil {
		return cli.BadInput(err)
	}
	if err := cli.CreateFile(path, s.Marshal(), 0o644); err != nil {
		return cli.BadInput(err)
	}
	fmt.Fprintf(out, "%s: %s, as %d scenario steps\n", cli.Text(path), s.Name, len(s.Steps))
	choice := j.choose(j.steps[j.to-1].Logic)
	if choice.Module == nil {
		fmt.Fprintf(out, "It was not tried: %s\n", j.missingModule())
		return nil
	}
	switch failure := harness.Run(s, choice.Module).Failure; {
	case failure == nil:
		fmt.Fprintln(out, "It passes on the module.")
	case choice.Own:
		return fmt.Errorf("%s does not reproduce the run on the module that made it, and needs editing: %w", path, failure)
	default:
		fmt.Fprintf(out, "It fails on the module: %s\n", cli.Text(failure.Error()))
	}
	return nil
}

func (j *Journal) exportStart() int {
	if j.from > 0 {
		return j.from
	}
	start := j.to
	for i := j.to - 1; i >= max(j.to-defaultExport, 0); i-- {
		if replay.CanStart(j.steps, i) {
			start = i + 1
		}
		if !replay.Continues(j.steps, i) {
			break
		}
	}
	return start
}
