package mdm

import (
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"example.org/pointhost/cmd/pointctl/internal/cli"
	"example.org/pointhost/host/smi/model"
)

// Narrator prints the progress of an update.
type Narrator struct {
	name     string
	lines    io.Writer
	terminal io.Writer // nil where a bar would only litter a file
	bar      *progressbar.ProgressBar
}

// NewNarrator prints a point's steps to lines and, if bars is a terminal, its transfers to that.
func NewNarrator(point string, lines, bars io.Writer) *Narrator {
	n := &Narrator{name: cli.Text(point), lines: lines}
	if file, ok := bars.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		n.terminal = bars
	}
	return n
}

// Tell is a [Point.OnProgress].
func (n *Narrator) Tell(p Progress) {
	if p.Step != Sending {
		n.End()
	}
	switch version := cli.Text(p.Version); p.Step {
	case Sending:
		n.show(p)
	case Verifying:
	case Preloaded:
		fmt.Fprintf(n.lines, "%s: %v %s is preloaded: %v\n", n.name, p.Item, version, model.ReadyForActivation)
	case Waiting:
		fmt.Fprintf(n.lines, "%s: waiting for the interlocking to release the point for maintenance\n", n.name)
	case Activated:
		fmt.Fprintf(n.lines, "%s: %v %s is active\n", n.name, p.Item, version)
	}
}

func (n *Narrator) show(p Progress) {
	if n.terminal == nil {
		return
	}
	if n.bar == nil {
		n.bar = progressbar.NewOptions64(p.Total, progressbar.OptionSetWriter(n.terminal), progressbar.OptionShowBytes(true),
			progressbar.OptionSetDescription("sending "+p.Item.String()), progressbar.OptionShowCount())
	}
	_ = n.bar.Set64(p.Sent) // a terminal that takes no bar is no reason to stop
}

// End ends the line of a bar.
func (n *Narrator) End() {
	if n.bar != nil {
		fmt.Fprintln(n.terminal)
		n.bar = nil
	}
}
