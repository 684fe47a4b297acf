package mdm

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/cmd/pointctl/internal/inventory"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Rollout brings packages to many points. It keeps no state of its own: each point tells
// what it runs and what it has preloaded, so running it again takes up what is left.
type Rollout struct {
	Config   Config
	Points   []inventory.Point
	Packages []Package

	// Parallel is how many points take a transfer at once, and also how many are in Maintenance at once.
	Parallel int
	// MaxFailures stops the rollout once so many points have failed; 0 is no limit. A canary's failure always does.
	MaxFailures int
	// Timeout bounds the whole rollout, except for activations that have begun; 0 is no bound.
	Timeout time.Duration
	// Soak is how long each canary must stay out of FALLBACK_MODE before other points are activated.
	Soak time.Duration
	// PreloadOnly activates nothing.
	PreloadOnly bool
	// Again also sends and activates packages whose ID a point has already, as countersigned ones do.
	Again bool
	// ReleasedOnly is as in [Options].
	ReleasedOnly bool
	// OnWait and OnResult, if set, hear of each point that begins to wait for its release and that ends, one at a time.
	OnWait   func(inventory.Point)
	OnResult func(Result)
}

// Outcome says how far a rollout got with a point.
type Outcome string

// The outcomes.
const (
	Updated Outcome = "updated"   // this run activated the packages
	Current Outcome = "current"   // the point ran them already
	Staged  Outcome = "preloaded" // they wait there for activation
	Skipped Outcome = "skipped"   // the rollout ended before the point had them
	Failed  Outcome = "failed"
)

// Result is what became of one point.
type Result struct {
	inventory.Point
	Outcome Outcome `json:"outcome"`
	Reason  string  `json:"reason,omitempty"`
	// Versions holds the current version of each item of the rollout, and Element the state, as last seen.
	Versions map[signing.Item]string `json:"versions,omitempty"`
	Element  model.ElementState      `json:"element_state,omitzero"`
}

// Complete reports whether the point is where the rollout is meant to bring it.
func (r *Rollout) Complete(result Result) bool {
	return result.Reason == "" && (result.Outcome != Staged || r.PreloadOnly)
}

// run is one run of a rollout.
type run struct {
	*Rollout
	listener    *Listener
	transfers   chan struct{}
	activations chan struct{}
	// wait ends with the timeout or the failure limit. It leaves activations alone.
	wait   context.Context
	stop   context.CancelCauseFunc
	proven chan struct{} // closed once every canary has passed

	mu                 sync.Mutex
	canaries, failures int
}

// Run returns a result for each point, in the order of Points. An error means that it could not start.
func (r *Rollout) Run(ctx context.Context) ([]Result, error) {
	u := &run{Rollout: r, transfers: make(chan struct{}, r.Parallel), activations: make(chan struct{}, r.Parallel), proven: make(chan struct{})}
	if i := slices.IndexFunc(r.Points, func(p inventory.Point) bool { return p.Endpoint == "" }); i >= 0 {
		var err error
		if u.listener, err = Listen(r.Config); err != nil {
			return nil, fmt.Errorf("%q is reached by reverse connect: %w", r.Points[i].Name, err)
		}
		defer u.listener.Close()
	}
	u.wait, u.stop = context.WithCancelCause(ctx)
	defer u.stop(nil)
	if r.Timeout > 0 {
		defer time.AfterFunc(r.Timeout, func() { u.stop(fmt.Errorf("the rollout's %v ran out", r.Timeout)) }).Stop()
	}

	for _, p := range r.Points {
		if p.Canary && !r.PreloadOnly {
			u.canaries++
		}
	}
	if u.canaries == 0 {
		close(u.proven)
	}
	results := make([]Result, len(r.Points))
	var jobs sync.WaitGroup
	for _, canaries := range []bool{true, false} {
		for i, p := range r.Points {
			if p.Canary != canaries {
				continue
			}
			j := u.newJob(p)
			if p.Endpoint != "" {
				_ = j.transfer.take(u.wait) // taken here to keep the order; the job notices a failure
			}
			jobs.Go(func() { results[i] = j.do(ctx) })
		}
	}
	jobs.Wait()
	return results, nil
}

// tally takes note of a result, before the point's slots go to the next.
func (u *run) tally(r Result) {
	u.mu.Lock()
	defer u.mu.Unlock()
	switch {
	case r.Outcome == Failed && r.Canary:
		u.stop(fmt.Errorf("the rollout stopped because the canary %s failed", r.Name))
	case r.Outcome == Failed:
		if u.failures++; u.failures == u.MaxFailures {
			u.stop(fmt.Errorf("the rollout stopped at its failure limit of %d", u.failures))
		}
	case r.Canary && !u.PreloadOnly && r.Reason == "":
		if u.canaries--; u.canaries == 0 {
			close(u.proven)
		}
	}
	if u.OnResult != nil {
		u.OnResult(r)
	}
}
