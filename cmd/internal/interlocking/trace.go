package interlocking

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
)

// traceFormat is the version of the JSON lines.
const traceFormat = 1

// Trace prints what happens, a line at a time. It is safe for concurrent use.
type Trace struct {
	Out  io.Writer
	JSON bool
	// Codec decodes the frames that are given to Frame.
	Codec rasta.Codec

	mu sync.Mutex
}

type record struct {
	Format   int       `json:"format"`
	Time     time.Time `json:"time"`
	Event    string    `json:"event"`
	Text     string    `json:"text"`
	Type     string    `json:"type,omitzero"`
	State    string    `json:"state,omitzero"`
	Position string    `json:"position,omitzero"`
	Degraded string    `json:"degraded,omitzero"`
	Hex      string    `json:"hex,omitzero"`
}

// Event is an Options.Observe.
func (t *Trace) Event(e Event) {
	r := record{Time: e.Time, Event: e.Kind.String(), Text: e.String(), Hex: hex.EncodeToString(e.Bytes)}
	if e.Kind == PDIChanged {
		r.State = e.State.String()
	}
	if len(e.Bytes) > 0 && e.Fault == sci.NoFault {
		r.Type = e.Telegram.Type.String()
		if report := e.Telegram.Report; report.Kind == abi.ReportPosition {
			r.Position, r.Degraded = report.Position.String(), report.Degraded.String()
		}
	}
	t.write(r)
}

// Frame is an Options.Tap.
func (t *Trace) Frame(f Frame) {
	r := record{Time: f.Time, Event: "frame", Text: fmt.Sprintf("channel %d in  ", f.Channel), Hex: hex.EncodeToString(f.Bytes)}
	if f.Sent {
		r.Text = fmt.Sprintf("channel %d out ", f.Channel)
	}
	if p, err := t.Codec.Decode(f.Bytes); err != nil {
		r.Text += fmt.Sprintf("%d bytes: %v", len(f.Bytes), err)
	} else {
		r.Type = p.Type.String()
		r.Text += fmt.Sprintf("#%d %v SN %d CS %d TS %d CTS %d", p.Sequence, p.Type, p.SN, p.CS, p.TS, p.CTS)
	}
	t.write(r)
}

func (t *Trace) note(event, text string) { t.write(record{Time: time.Now(), Event: event, Text: text}) }

func (t *Trace) status(s Status, d rasta.Diagnostics, channels int) {
	text := fmt.Sprintf("position %v, PDI %v, RaSTA %v", s.Position, s.PDI, d.State)
	if s.Unable {
		text += ", unable to move"
	}
	for i, c := range d.Channels[:channels] {
		text += fmt.Sprintf(", channel %d %s", i+1, map[bool]string{true: "up", false: "down"}[c.Up])
	}
	text += fmt.Sprintf(", %d retransmissions", d.RetransmissionsRequested+d.RetransmissionsAnswered)
	t.write(record{Time: time.Now(), Event: "status", Text: text, State: s.PDI.String(), Position: s.Position.String(), Degraded: s.Degraded.String()})
}

func (t *Trace) write(r record) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case t.JSON:
		r.Format = traceFormat
		_ = json.NewEncoder(t.Out).Encode(r) // like the text, it has nowhere to complain
	case r.Event == "help":
		fmt.Fprintln(t.Out, r.Text)
	default:
		fmt.Fprintf(t.Out, "%s  %-8s  %s\n", r.Time.Format("15:04:05.000"), r.Event, r.Text)
	}
}
