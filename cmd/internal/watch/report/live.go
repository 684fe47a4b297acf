package report

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"example.org/pointhost/cmd/internal/watch"
)

// Lines returns a [watch.Config.OnEvent] that prints each event in a line, and tells failed of an error in writing.
func Lines(out io.Writer, asJSON bool, failed func(error)) func(string, watch.Event) {
	var mu sync.Mutex
	return func(point string, e watch.Event) {
		mu.Lock()
		defer mu.Unlock()
		var err error
		if asJSON {
			err = json.NewEncoder(out).Encode(struct {
				Format int    `json:"format"`
				Point  string `json:"point"`
				watch.Event
			}{watch.Format, point, e})
		} else {
			_, err = fmt.Fprintf(out, "%s %s %-7v %s\n", e.Time.Format("2006-01-02T15:04:05.000Z"), point, e.Level, e.Text)
		}
		if err != nil {
			failed(err)
		}
	}
}

// The terminal gets a screen of its own, without a cursor, on which long lines are cut.
const (
	enterScreen = "\x1b[?1049h\x1b[?25l\x1b[?7l"
	leaveScreen = "\x1b[?7h\x1b[?25h\x1b[?1049l"
	home        = "\x1b[H"
	clearLine   = "\x1b[2K"
	clearRest   = "\x1b[J"
)

// Screen keeps a terminal up to date until ctx ends. The clock in its first line shows that it is.
func Screen(ctx context.Context, out io.Writer, height func() int, fleet *watch.Fleet) error {
	fmt.Fprint(out, enterScreen)
	defer fmt.Fprint(out, leaveScreen)
	for shown := ""; ; {
		var lines []string
		if rows := max(height()-3, 1); fleet.Len() == 1 {
			lines = pointScreen(fleet, rows)
		} else {
			lines = fleetScreen(fleet.Points(), rows)
		}
		title := "pointctl watch  " + time.Now().Format(time.TimeOnly) + "  Ctrl-C ends"
		frame := home + clearLine + strings.Join(append([]string{title, ""}, lines...), "\r\n"+clearLine) + "\r\n" + clearRest
		if frame != shown {
			if _, err := io.WriteString(out, frame); err != nil {
				return err
			}
			shown = frame
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(200*time.Millisecond + time.Duration(fleet.Len())*100*time.Microsecond):
		}
	}
}

func split(text *strings.Builder) []string {
	return strings.Split(strings.TrimSuffix(text.String(), "\n"), "\n")
}

func pointScreen(fleet *watch.Fleet, rows int) []string {
	p, history := fleet.Look(0)
	var text strings.Builder
	_ = Detail(&text, &p) // a builder does not fail
	text.WriteString("\n")
	for _, e := range slices.Backward(history.Events) {
		fmt.Fprintf(&text, "%s  %-7v  %s\n", e.Time.Local().Format(time.DateTime), e.Level, e.Text)
	}
	lines := split(&text)
	return lines[:min(len(lines), rows)]
}

// fleetScreen puts the points that need attention first if not all of them fit.
func fleetScreen(points []watch.Point, rows int) []string {
	var rest string
	if fit := max(rows-2, 0); len(points) > rows-1 {
		slices.SortStableFunc(points, func(a, b watch.Point) int { return b.Urgency() - a.Urgency() })
		points, rest = points[:fit], fmt.Sprintf("and %d more; --once lists them all\n", len(points)-fit)
	}
	var text strings.Builder
	_ = Table(&text, points) // a builder does not fail
	text.WriteString(rest)
	return split(&text)
}
