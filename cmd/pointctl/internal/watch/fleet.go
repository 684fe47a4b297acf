package watch

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/cmd/pointctl/internal/uaclient"
)

const (
	maxDials           = 64 // at once
	answerTimeout      = 10 * time.Second
	minRetry, maxRetry = 500 * time.Millisecond, 10 * time.Second
)

// Target is a point to watch.
type Target struct {
	// Name is the identifier that the point must report, or empty for whichever answers.
	Name     string
	Endpoint string
}

// Config says who the client is, and what it watches.
type Config struct {
	Client  uaclient.Config
	Targets []Target
	// OnEvent, if set, hears each event as it happens, from many goroutines.
	OnEvent func(point string, e Event)
}

// Fleet watches points. It is safe for concurrent use.
type Fleet struct {
	client             uaclient.Config
	watchers           []*watcher
	dialling, fetching chan struct{}
	cancel             context.CancelFunc
	running            sync.WaitGroup
}

// Start returns at once. Until Close, the fleet connects to each point, and again whenever the connection ends.
func Start(c Config) *Fleet {
	ctx, cancel := context.WithCancel(context.Background())
	f := &Fleet{client: c.Client, dialling: make(chan struct{}, maxDials), fetching: make(chan struct{}, 1), cancel: cancel}
	if f.client.Timeout == 0 {
		f.client.Timeout = answerTimeout
	}
	for _, target := range c.Targets {
		w := newWatcher(target, c.OnEvent)
		f.watchers = append(f.watchers, w)
		f.running.Go(func() { f.keep(ctx, w) })
	}
	return f
}

// Close ends the sessions.
func (f *Fleet) Close() {
	f.cancel()
	f.running.Wait()
}

func (f *Fleet) keep(ctx context.Context, w *watcher) {
	if w.target.Endpoint == "" {
		w.lose(time.Now(), "it has no endpoint to dial")
		return
	}
	for pause := minRetry; acquire(ctx, f.dialling); pause = min(2*pause, maxRetry) {
		client, err := uaclient.Dial(ctx, w.target.Endpoint, f.client)
		<-f.dialling
		start := time.Now()
		if err == nil {
			err = (&session{watcher: w, client: client, fetching: f.fetching}).run(ctx)
		}
		if ctx.Err() == nil {
			w.lose(time.Now(), err.Error())
		}
		if time.Since(start) > StaleAfter {
			pause = minRetry
		}
		if client != nil {
			_ = client.Close() // it has failed already, or is no longer wanted
		}
		select {
		case <-time.After(pause/2 + rand.N(pause/2)): // so that a fleet does not come back in step
		case <-ctx.Done():
		}
	}
}

func acquire(ctx context.Context, slots chan<- struct{}) bool {
	if ctx.Err() != nil {
		return false
	}
	select {
	case slots <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

// Len returns the number of points.
func (f *Fleet) Len() int { return len(f.watchers) }

// Points returns every point, in the order of the targets.
func (f *Fleet) Points() []Point {
	points := make([]Point, len(f.watchers))
	for i, w := range f.watchers {
		points[i] = w.point(time.Now())
	}
	return points
}

// Look returns one point with its history. It also has the point's journal fetched, once
// for each connection, so that later calls show what happened while nobody was watching.
func (f *Fleet) Look(index int) (Point, History) {
	w := f.watchers[index]
	select {
	case w.looked <- struct{}{}:
	default:
	}
	w.mu.Lock()
	h := History{append([]Event{}, w.history.Events...), append([]Turn{}, w.history.Turns...)}
	w.mu.Unlock()
	return w.point(time.Now()), h
}

// Settle waits until each point is live or has failed once, or until ctx ends, and returns them.
func (f *Fleet) Settle(ctx context.Context) []Point {
	for {
		points := f.Points()
		if ctx.Err() != nil || !slices.ContainsFunc(points, func(p Point) bool { return p.Problem == connecting }) {
			return points
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
		}
	}
}
