package vital

import (
	"slices"
	"sync"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/journal"
)

const maxEvents, maxRecords = 256, 64

// outbox keeps what has happened for the child, also for one that has yet to start. No method waits.
type outbox struct {
	// wake tells the session that there is something to send.
	wake chan struct{}

	mu     sync.Mutex
	events []port.Event
	// lost counts the events that found no room, and latest is the state that the last note had.
	lost   uint64
	latest core.State
	// records awaits its place in the audit log. It is replaced, never written to.
	records  []port.Record
	numbered uint64
}

func wake(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (o *outbox) addNote(n *core.Note) { o.add(port.Event{Note: *n}) }

func (o *outbox) addLine(kind journal.Kind, line string) { o.add(port.Event{Kind: kind, Line: line}) }

func (o *outbox) add(e port.Event) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if e.Line == "" {
		o.latest = e.Note.State
	}
	if len(o.events) < maxEvents {
		o.events = append(o.events, e)
	} else {
		o.lost++
	}
	wake(o.wake)
}

// takeEvents ends with the present state if notes are lost, or if the child is new.
// It reuses the room of the events that it has returned before, so that a movement leaves little garbage.
func (o *outbox) takeEvents(first bool, spent []port.Event) []port.Event {
	o.mu.Lock()
	defer o.mu.Unlock()
	events := o.events
	if first || o.lost > 0 {
		events = append(events, port.Event{Note: core.Note{State: o.latest, Lost: o.lost}})
	}
	o.events, o.lost = spent[:0], 0
	return events
}

// addRecord returns the record's number. Beyond maxRecords the oldest gives way, which the system's log has too.
func (o *outbox) addRecord(e audit.Entry, echo bool) uint64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.numbered++
	kept := o.records[max(0, len(o.records)-maxRecords+1):]
	o.records = append(slices.Clone(kept), port.Record{Number: o.numbered, Entry: e, Echo: echo})
	wake(o.wake)
	return o.numbered
}

func (o *outbox) pendingRecords() []port.Record {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.records
}

func (o *outbox) holds(number uint64) bool {
	return slices.ContainsFunc(o.pendingRecords(), func(r port.Record) bool { return r.Number == number })
}

func (o *outbox) dropRecords(upTo uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.records = slices.DeleteFunc(slices.Clone(o.records), func(r port.Record) bool { return r.Number <= upTo })
}

// record has the audit log tell of something that the point has done by itself.
func (p *Point) record(e audit.Entry) uint64 {
	e.Outcome = audit.Done
	return p.outbox.addRecord(e, false)
}
