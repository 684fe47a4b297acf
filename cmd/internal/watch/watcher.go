package watch

import (
	"cmp"
	"sync"
	"time"
)

// StaleAfter is how long the controller's clock, which ticks once a second, may stand still.
const StaleAfter = 3 * time.Second

// The problems that are not errors.
const (
	connecting  = "connecting"
	standsStill = "the point gives no sign of life"
)

// watcher holds what is known of one point. Its methods take the time and do no I/O.
type watcher struct {
	target Target
	// onEvent is called without the lock.
	onEvent func(point string, e Event)
	// looked signals that somebody wants the history.
	looked chan struct{}

	mu sync.Mutex
	// state follows the connection, and known is what it was when the data was last live.
	state, known *State
	ticked       time.Time
	problem      string // empty while live
	history      history
}

func newWatcher(target Target, onEvent func(string, Event)) *watcher {
	return &watcher{target: target, onEvent: onEvent, looked: make(chan struct{}, 1), problem: connecting}
}

// change makes a change under the lock, and records the event that it may return.
func (w *watcher) change(do func() Event) {
	w.mu.Lock()
	e := do()
	if e.Text != "" {
		w.history.add(e)
	}
	name := w.name()
	w.mu.Unlock()
	if e.Text != "" && w.onEvent != nil {
		w.onEvent(name, e)
	}
}

func (w *watcher) name() string {
	var reported string
	if s := cmp.Or(w.state, w.known); s != nil {
		reported = s.name
	}
	return cmp.Or(clean(w.target.Name), reported, w.target.Endpoint)
}

// tick notes that the controller's clock has moved on to a time.
func (w *watcher) tick(now, controller time.Time) {
	w.change(func() Event {
		w.history.hear(controller)
		if w.ticked = now; w.problem == "" {
			return Event{}
		}
		w.problem = ""
		return Event{Time: now.UTC(), Text: "live: " + w.state.Summary()}
	})
}

// markStale notes why the data is no longer live.
func (w *watcher) markStale(now time.Time, problem string) {
	w.change(func() Event {
		before := w.problem
		if w.problem = clean(problem); before == "" {
			w.known = w.state.snapshot()
		}
		switch before {
		case "":
			return Event{Time: now.UTC(), Level: Alarm, Text: "stale: " + w.problem}
		case connecting:
			return Event{Time: now.UTC(), Level: Alarm, Text: "no data: " + w.problem}
		default:
			return Event{} // a retry is no news
		}
	})
}

func (w *watcher) point(now time.Time) Point {
	w.mu.Lock()
	defer w.mu.Unlock()
	p := Point{Name: w.name(), Endpoint: w.target.Endpoint, Problem: w.problem, Seen: w.ticked.UTC(), Tally: w.history.tally}
	// The monotonic clock stops while a laptop sleeps, and the wall clock may be set back.
	age := max(now.Sub(w.ticked), now.Round(0).Sub(w.ticked))
	switch {
	case w.problem != "":
		p.LastKnown = w.known
	case age > StaleAfter:
		p.LastKnown, p.Problem = w.state.snapshot(), standsStill
	default:
		p.Current = w.state.snapshot()
	}
	if turns := w.history.Turns; len(turns) > 0 {
		p.LastTurn = new(turns[len(turns)-1])
	}
	return p
}
