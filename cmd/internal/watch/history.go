package watch

import (
	"slices"
	"time"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

// How much is kept of each point.
const (
	maxEvents = 100
	maxTurns  = 200
	maxGaps   = 32
)

// stampSkew is how far the journal's time of an event may lie from that of SDI.
const stampSkew = 20 * time.Millisecond

// Level says how much an event matters.
type Level int32

// The levels.
const (
	Info Level = iota
	Warning
	Alarm
)

func (l Level) String() string { return smi.NameOf(l, "info", "warning", "alarm") }

// MarshalText gives the word.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// Event is an event of the point, a change of its state, or a change of the connection to it.
type Event struct {
	Time  time.Time `json:"time"`
	Level Level     `json:"level"`
	Text  string    `json:"text"`
	Turn  *Turn     `json:"turn,omitempty"`
}

// Turn is a movement that has ended.
type Turn struct {
	Time    time.Time `json:"time"`
	Side    Side      `json:"side"`
	Outcome Outcome   `json:"outcome"`
	Millis  float32   `json:"ms"`
}

// Reached reports whether the turn ended in the end position.
func (t Turn) Reached() bool { return t.Outcome == Outcome(model.NoFailure) }

// Tally counts the turns that were seen live, for each side.
type Tally [model.CommandedRight + 1]struct {
	Reached, Failed uint64
	// Seconds is the time that the reached ones took together.
	Seconds float64
}

// History is the recent past of a point, oldest first.
type History struct {
	Events []Event `json:"events"`
	Turns  []Turn  `json:"turns"`
}

// gap is a time, by the point's clock, in which nobody was listening.
type gap struct{ from, to time.Time }

type history struct {
	History
	tally Tally
	// gaps is what the journal has yet to fill, and heard is the point's latest timestamp.
	gaps  []gap
	heard time.Time
}

func last[T any](list []T, n int) []T { return list[max(0, len(list)-n):] }

func (h *history) add(e Event) {
	h.Events = last(append(h.Events, e), maxEvents)
	if e.Turn == nil {
		return
	}
	h.Turns = last(append(h.Turns, *e.Turn), maxTurns)
	if side := int(e.Turn.Side); side < 0 || side >= len(h.tally) {
		return
	}
	if t := &h.tally[e.Turn.Side]; e.Turn.Reached() {
		t.Reached++
		t.Seconds += float64(e.Turn.Millis) / 1000
	} else {
		t.Failed++
	}
}

// resume notes that events are heard again from a time on.
func (h *history) resume(at time.Time) {
	h.gaps = append(h.gaps, gap{h.heard.Add(stampSkew), at})
	h.gaps, h.heard = last(h.gaps, maxGaps), at
}

func (h *history) hear(at time.Time) {
	if at.After(h.heard) {
		h.heard = at
	}
}

// fill adds those of the journal's events that fall into the gaps, and so were not heard live.
func (h *history) fill(recorded []Event) {
	for _, e := range recorded {
		if !slices.ContainsFunc(h.gaps, func(g gap) bool { return e.Time.After(g.from) && e.Time.Before(g.to) }) {
			continue
		}
		if h.Events = append(h.Events, e); e.Turn != nil {
			h.Turns = append(h.Turns, *e.Turn)
		}
	}
	slices.SortStableFunc(h.Events, func(a, b Event) int { return a.Time.Compare(b.Time) })
	slices.SortStableFunc(h.Turns, func(a, b Turn) int { return a.Time.Compare(b.Time) })
	h.Events, h.Turns, h.gaps = slices.Clone(last(h.Events, maxEvents)), slices.Clone(last(h.Turns, maxTurns)), nil
}

// printable replaces a time that JSON cannot hold.
func printable(t time.Time) time.Time {
	if year := t.UTC().Year(); year < 1 || year > 9998 {
		return time.Time{}
	}
	return t.UTC()
}

// fromSDI reads an event, with the severity bands of OPC 10000-5.
func fromSDI(from *uaclient.Event) Event {
	const medium, high, day = 401, 801, 24 * 60 * 60 * 1000
	e := Event{Time: printable(from.Time), Text: clean(from.Message)}
	if from.Severity >= high {
		e.Level = Alarm
	} else if from.Severity >= medium {
		e.Level = Warning
	}
	// The comparisons also keep out what is not a number.
	if millis, ok := from.Fields[string(model.TurnTime)].(float32); ok && millis >= 0 && millis < day {
		side, _ := from.Fields[string(model.CommandedPosition)].(int32)
		failure, _ := from.Fields[string(model.FailureReason)].(int32)
		e.Turn = &Turn{e.Time, Side(side), Outcome(failure), millis}
	}
	return e
}

func fromJournal(entries []journal.Entry) (events []Event) {
	for i := range entries {
		entry := &entries[i]
		e := Event{Time: printable(entry.Time), Text: clean(entry.Text)}
		switch entry.Kind {
		case journal.KindTurn:
			t := entry.Turn
			e.Turn = &Turn{e.Time, Side(model.CommandedOf(t.Side)), Outcome(model.FailureOf(t.Outcome)), float32(t.Took.Seconds() * 1000)}
			e.Text = model.TurnMessage(t.Side, t.Outcome, t.Took)
			if !e.Turn.Reached() {
				e.Level = Warning
			}
		case journal.KindFault:
			e.Level, e.Text = Alarm, model.FaultMessage(e.Text)
		case journal.KindBoot:
			e.Text = "boot: " + e.Text
		case journal.KindUpdate:
		default:
			continue
		}
		events = append(events, e)
	}
	return events
}
