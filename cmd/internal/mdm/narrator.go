package mdm

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/smi/model"
)

// linePause lies between the lines that tell of a transfer where there is no bar.
const linePause = 10 * time.Second

// Narrator prints the progress of an update.
type Narrator struct {
	name     string
	lines    io.Writer
	notes    io.Writer
	terminal bool      // notes takes a bar
	lastLine time.Time // or the start of the transfer
	bar      *progressbar.ProgressBar
}

// NewNarrator prints a point's steps to lines, and its transfers to notes: as a bar if that is a terminal.
func NewNarrator(point string, lines, notes io.Writer) *Narrator {
	file, ok := notes.(*os.File)
	return &Narrator{name: cli.Text(point), lines: lines, notes: notes, terminal: ok && term.IsTerminal(int(file.Fd()))}
}

// NewFleetNarrator prints only lines, since other points share the output.
func NewFleetNarrator(point string, notes io.Writer) *Narrator {
	return &Narrator{name: cli.Text(point), lines: notes, notes: notes}
}

// Tell is a [Point.OnProgress].
func (n *Narrator) Tell(p Progress) {
	if p.Step != Sending && p.Step != Fetching {
		n.End()
	}
	switch version := cli.Text(p.Version); p.Step {
	case Sending, Fetching:
		n.show(p)
	case TooSlow:
		fmt.Fprintf(n.notes, "%s: %v may not arrive in time: %s\n", n.name, p.Item, p.Note)
	case Retrying:
		fmt.Fprintf(n.notes, "%s: %s; trying again in %v\n", n.name, cli.Text(p.Note), p.Left.Round(time.Second))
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
	what := "fetching"
	if p.Step == Sending {
		what = "sending " + p.Item.String()
	}
	text := fmt.Sprintf("%s: %s of %s at %s, %v left", what, sizeText(p.Sent), sizeText(p.Total), rateText(p.Rate), p.Left.Round(time.Second))
	switch {
	case n.terminal:
		if n.bar == nil {
			n.bar = progressbar.NewOptions64(max(p.Total, 1), progressbar.OptionSetWriter(n.notes), progressbar.OptionSetWidth(12),
				progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
		}
		n.bar.Describe(text)
		_ = n.bar.Set64(p.Sent) // a terminal that takes no bar is no reason to stop
	case n.lastLine.IsZero():
		n.lastLine = time.Now()
	case time.Since(n.lastLine) >= linePause:
		n.lastLine = time.Now()
		fmt.Fprintf(n.notes, "%s: %s\n", n.name, text)
	}
}

// End ends the line of a bar.
func (n *Narrator) End() {
	if n.bar != nil {
		fmt.Fprintln(n.notes)
	}
	n.bar, n.lastLine = nil, time.Time{}
}

func sizeText(bytes int64) string { return fmt.Sprintf("%.0f kB", float64(bytes)/1000) }

func rateText(bytesPerSecond float64) string {
	kbit := bytesPerSecond * 8 / 1000
	if kbit >= 1000 {
		return fmt.Sprintf("%.1f Mbit/s", kbit/1000)
	}
	return fmt.Sprintf("%.1f kbit/s", kbit)
}
