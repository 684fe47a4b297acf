package watch

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/uaclient"
)

const (
	maxDials           = 64               // at once
	answerTimeout      = 30 * time.Second // without a byte; the largest request takes half of it at 4 kbit/s
	minRetry, maxRetry = 500 * time.Millisecond, 10 * time.Second
)

// Target is a point to watch.
type Target struct {
	// Name is the identifier that the point must report, or empty for whichever answers.
	Name string
	// Endpoint is empty for a point that only dials in.
	Endpoint string
}

// Config says who the client is, and what it watches.
type Config struct {
	Client  uaclient.Config
	Targets []Target
	// Callers, if set, takes the reverse connects of the targets without an endpoint. Its owner closes it.
	Callers *mdm.Listener
	// OnEvent, if set, hears each event as it happens, from many goroutines.
	OnEvent func(point string, e Event)
}

// Fleet watches points. It is safe for concurrent use.
type Fleet struct {
	client             uaclient.Config
	callers            *mdm.Listener
	watchers           []*watcher
	dialling, fetching chan struct{}
	cancel             context.CancelFunc
	running            sync.WaitGroup
	progress           atomic.Pointer[time.Time] // when bytes last came from a point that is still connecting
}

// Start returns at once. Until Close, the fleet connects to each point, and again whenever the connection ends.
func Start(c Config) *Fleet {
	ctx, cancel := context.WithCancel(context.Background())
	f := &Fleet{client: c.Client, callers: c.Callers, dialling: make(chan struct{}, maxDials), fetching: make(chan struct{}, 1), cancel: cancel}
	f.progress.Store(new(time.Now()))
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
	if w.target.Endpoint == "" && f.callers == nil {
		w.markStale(time.Now(), "it only dials in; give --dial-in, or listen: in "+FileName)
		return
	}
	config := f.client
	config.OnData = func() { f.noteData(w) }
	for pause := minRetry; ctx.Err() == nil; pause = min(2*pause, maxRetry) {
		client, err := f.connect(ctx, w.target, config)
		start := time.Now()
		if err == nil {
			err = (&session{watcher: w, client: client, fetching: f.fetching}).run(ctx)
		}
		if ctx.Err() == nil {
			w.markStale(time.Now(), err.Error())
		}
		if time.Since(start) > StaleAfter {
			pause = minRetry
		}
		if client != nil {
			_ = client.Close() // it has failed already, or is no longer wanted
		}
		if w.target.Endpoint == "" {
			pause = minRetry / 2 // a caller is turned away while nobody waits for it
		}
		select {
		case <-time.After(pause/2 + rand.N(pause/2)): // so that a fleet does not come back in step
		case <-ctx.Done():
		}
	}
}

func (f *Fleet) connect(ctx context.Context, target Target, config uaclient.Config) (*uaclient.Client, error) {
	if target.Endpoint == "" {
		ctx, cancel := context.WithTimeoutCause(ctx, answerTimeout, errors.New("the point has not dialled"))
		defer cancel()
		point, err := f.callers.Accept(ctx, target.Name)
		if err != nil {
			return nil, err
		}
		return point.Client(), nil
	}
	if !acquire(ctx, f.dialling) {
		return nil, ctx.Err()
	}
	defer func() { <-f.dialling }()
	return uaclient.Dial(ctx, target.Endpoint, config)
}

func (f *Fleet) noteData(w *watcher) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.problem == connecting {
		f.progress.Store(new(time.Now()))
	}
}

// Progress returns when bytes last came from a point that has neither been live nor failed yet, or else the start.
func (f *Fleet) Progress() time.Time { return *f.progress.Load() }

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
