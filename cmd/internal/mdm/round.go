package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
)

const (
	// roundParallel is how many points a round works on at once.
	roundParallel = 32
	// slowDial is how long a point that does not answer keeps its place from the others.
	slowDial = time.Second
	// maxSlowDials bounds the handshakes that go on without a place although the point answers. They may be slow for
	// a link or a processor that they share, and then each further one slows them all.
	maxSlowDials = 128
)

// Round connects once to each of many points, for work that takes no point out of service.
type Round struct {
	Config Config
	Points []inventory.Point
	// CallerWait is how long to wait for the points that dial the MDM; 0 is for ever.
	CallerWait time.Duration
}

func dialsIn(p inventory.Point) bool { return p.Endpoint == "" }

// Run calls work from many goroutines, with the index of each point that it reaches. It returns an error or nil for each point.
func (r Round) Run(ctx context.Context, work func(ctx context.Context, i int, p *Point) error) []error {
	errs, slots := make([]error, len(r.Points)), make(chan struct{}, roundParallel)
	dial := newDialer(r.Config)
	var listener *Listener
	var deaf error
	if slices.ContainsFunc(r.Points, dialsIn) {
		if listener, deaf = Listen(r.Config); deaf == nil {
			defer listener.Close()
		}
	}
	visit := func(i int, t *turn) error {
		defer t.yield()
		var p *Point
		var err error
		switch point := r.Points[i]; {
		case !dialsIn(point):
			if p, err = dial.inTurn(ctx, point, t); err == nil {
				_ = t.take(ctx) // the work notices a failure
			}
		case deaf != nil:
			err = fmt.Errorf("the point only dials in: %w", deaf)
		default:
			wait, cancel := context.WithTimeoutCause(ctx, cmp.Or(r.CallerWait, math.MaxInt64), errors.New("the point has not dialled within "+r.CallerWait.String()))
			defer cancel()
			p, err = listener.Accept(wait, point.Name)
		}
		if err != nil {
			return err
		}
		defer p.Close()
		return work(ctx, i, p)
	}
	var visits sync.WaitGroup
	for _, callers := range []bool{true, false} {
		for i, point := range r.Points {
			if dialsIn(point) != callers {
				continue
			}
			t := &turn{slots: slots}
			if !callers {
				_ = t.take(ctx) // the visit notices a failure
			}
			visits.Go(func() { errs[i] = visit(i, t) })
		}
	}
	visits.Wait()
	return errs
}

// dialer connects to the points of a fleet.
type dialer struct {
	config Config
	slow   chan struct{}
}

func newDialer(cfg Config) dialer { return dialer{cfg, make(chan struct{}, maxSlowDials)} }

// inTurn gives up its turn if a point is slow to answer.
func (d dialer) inTurn(ctx context.Context, point inventory.Point, t *turn) (p *Point, err error) {
	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	var answers atomic.Bool
	cfg := d.config
	cfg.Endpoint, cfg.Name, cfg.Client.OnData = point.Endpoint, point.Name, func() { answers.Store(true) }
	done := make(chan struct{})
	go func() {
		defer close(done)
		p, err = Connect(ctx, cfg)
	}()
	select {
	case <-done:
		return p, err
	case <-time.After(slowDial):
	}
	if answers.Load() {
		select {
		case <-done:
			return p, err
		case d.slow <- struct{}{}:
			defer func() { <-d.slow }()
		}
	}
	t.yield()
	<-done
	return p, err
}
