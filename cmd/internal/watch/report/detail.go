package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/host/sdi/model"
)

// Detail prints all that one point shows.
func Detail(out io.Writer, p *watch.Point) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) { fmt.Fprintf(table, label+"\t"+format+"\n", args...) }
	if p.Endpoint == "" || p.Endpoint == p.Name {
		row("point", "%s", p.Name)
	} else {
		row("point", "%s at %s", p.Name, p.Endpoint)
	}
	s := p.Current
	switch {
	case p.LastKnown != nil:
		row("data", "STALE since %s: %s", p.Seen.Local().Format(time.DateTime), p.Problem)
		row("position", "unknown")
		return table.Flush()
	case s == nil:
		row("data", "none: %s", p.Problem)
		return table.Flush()
	}
	row("data", "live")
	row("health", "%v", s.Health)
	for _, warning := range s.Warnings {
		row("warning", "%s", warning)
	}
	row("position", "%s", position(s))
	row("lamps", "%s", lamps(s))
	for i, m := range s.Machines {
		row(fmt.Sprint("machine ", i+1), "%s", machine(m))
	}
	row("operation", "%s", strings.TrimSuffix(fmt.Sprint(s.Operation, ": ", s.FallbackCause), ": "))
	row("PDI", "%v", s.PDI)
	for i, c := range s.Channels {
		row(fmt.Sprint("channel ", i+1), "%v", c)
	}
	for _, item := range s.Items {
		if item.Current.Exists() {
			row(item.Item.String(), "%s, signed by %s", item.Current.Version, strings.Join(item.Current.Signers, " and "))
		}
		if item.Progress != watch.Idle {
			row("update", "%v %v %s", item.Item, item.Progress, cmp.Or(item.AbortReason, item.Preloaded))
		}
	}
	row("turns", "%d", s.Turns)
	return table.Flush()
}

func position(s *watch.State) string {
	text := s.Position.String()
	if d := model.Degraded(s.Degraded); d == model.DegradedLeft || d == model.DegradedRight {
		text += ", " + s.Degraded.String()
	}
	if s.Moving() {
		text += ", moving to the " + s.Movement.String()
	}
	if s.Ability.Unable() {
		text += ", unable to move"
	}
	return text
}

// lamps shows the indications of P1 (Eu.Doc.36 3.4.6).
func lamps(s *watch.State) string {
	lamp := func(on bool) string {
		if on {
			return "[x]"
		}
		return "[ ]"
	}
	at := model.PointPosition(s.Position)
	return fmt.Sprintf("%s left  %s right  %s moving  %s unintended",
		lamp(at == model.PositionLeft), lamp(at == model.PositionRight), lamp(s.Moving()), lamp(at == model.UnintendedPosition))
}

func machine(m watch.Machine) string {
	parts := []string{m.Position.String(), "detector only"}
	if m.Driven {
		parts[1] = fmt.Sprintf("motor %v, %d turns", m.Drive, m.Turns)
	}
	if !m.Crucial {
		parts = append(parts, "non-crucial")
	}
	if m.Ability.Unable() {
		parts = append(parts, "unable to move")
	}
	return strings.Join(parts, ", ")
}
