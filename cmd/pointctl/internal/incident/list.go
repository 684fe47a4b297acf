package incident

import (
	"bufio"
	"fmt"
	"io"
	"time"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/harness/replay"
	"example.org/pointhost/host/journal"
)

type line struct {
	Step int       `json:"step,omitempty"`
	Time time.Time `json:"time"`
	Kind string    `json:"kind"`
	Text string    `json:"text"`
}

// List prints the steps of the stretch, and the other entries among and directly after them.
func (j *Journal) List(out io.Writer, asJSON bool) error {
	lines := []line{}
	steps := 0
	for i := range j.entries {
		e := &j.entries[i]
		if e.Kind == journal.KindStep {
			steps++
		}
		if steps >= j.from && steps <= j.to {
			lines = append(lines, describe(e, steps))
		}
	}
	if asJSON {
		return cli.JSON(out, lines)
	}
	w := bufio.NewWriter(out)
	for _, l := range lines {
		label := l.Kind
		if l.Step > 0 {
			label = fmt.Sprint(l.Step)
		}
		fmt.Fprintf(w, "%s %7s  %s\n", timestamp(l.Time), label, cli.Text(l.Text))
	}
	return w.Flush()
}

func describe(e *journal.Entry, step int) line {
	l := line{Time: e.Time.UTC(), Kind: e.Kind.String(), Text: e.Text}
	switch e.Kind {
	case journal.KindStep:
		l.Step, l.Text = step, replay.DescribeInput(&e.Step)+" -> "+replay.DescribeOutput(&e.Step)
		if e.Text != "" {
			l.Text += "; without effect: " + e.Text
		}
	case journal.KindTurn:
		l.Text = fmt.Sprintf("to the %v: %v after %v", e.Turn.Side, e.Turn.Outcome, e.Turn.Took.Round(time.Millisecond))
	default:
	}
	return l
}

func timestamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }
