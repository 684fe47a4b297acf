package mdm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Rollout brings packages to many points, or brings those back to a version. Each point tells
// what it runs and what it has preloaded, so running it again takes up what is left.
type Rollout struct {
	Config Config
	Points []inventory.Point
	// Packages go to every point, or to their targets. Without any, Back says what to return to.
	Packages []Package
	Back     Return
	// Options are those of each activation. Their Wait and Timeout have no meaning here.
	Options

	// Parallel is how many points take a transfer at once, and also how many are out of service at once.
	Parallel int
	// MaxFailures stops the rollout once so many points have failed; 0 is no limit. A canary's failure always does.
	MaxFailures int
	// Timeout bounds the whole rollout, except for activations that have begun; 0 is no bound.
	Timeout time.Duration
	// Patient makes Timeout count from the last block that any point has taken, or the last point that has ended.
	Patient bool
	// Soak is how long each canary, and each point of a wave, must behave before further points are activated.
	Soak time.Duration
	// Turns is how often each canary must throw.
	Turns uint32
	// Waves has the points that follow the canaries activated in groups. The last size repeats.
	Waves []Wave
	// PreloadOnly activates nothing.
	PreloadOnly bool
	// Again also sends and activates packages whose ID a point has already, as countersigned ones do.
	Again bool
	// Revert takes the packages back from a point that fails, and from all that have got them if that stops the rollout.
	Revert bool
	// Probation lets a later run judge the points that this one leaves unproven.
	Probation Probation
	// Records, if set, gets a record of each point that the rollout has brought to its end.
	Records *Records
	// OnWait and OnResult, if set, hear of each point that begins to wait for its release and that ends, one at a time.
	OnWait   func(inventory.Point)
	OnResult func(Result)
	// OnProgress, if set, hears likewise of transfers and their retries.
	OnProgress func(inventory.Point, Progress)
}

// Return is an item and the version that it had before, or [model.PointYAML].
type Return struct {
	Item    signing.Item
	Version string
}

// Outcome says how far a rollout got with a point.
type Outcome string

// The outcomes.
const (
	Updated    Outcome = "updated"    // this run activated the packages, and a point that was in service is so again
	Current    Outcome = "current"    // the point ran them already
	Staged     Outcome = "preloaded"  // they wait there for activation
	Skipped    Outcome = "skipped"    // the rollout ended before the point had them
	Untargeted Outcome = "untargeted" // every package is for other points
	Reverted   Outcome = "reverted"   // this run returned the point to its previous version
	Unproven   Outcome = "unproven"   // the point runs the packages, but the rollout ended before it had passed
	Failed     Outcome = "failed"
)

// Result is what became of one point.
type Result struct {
	inventory.Point
	Outcome Outcome `json:"outcome"`
	// Reason says why the point is not where it should be.
	Reason string `json:"reason,omitempty"`
	// Notes says what was not checked or not done, beside the outcome.
	Notes []string `json:"notes,omitempty"`
	Wave  int      `json:"wave,omitzero"`
	// Activated lists what this run has changed, in its order.
	Activated []Change `json:"activated,omitempty"`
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
	jobs        []*job
	dial        dialer
	listener    *Listener
	transfers   chan struct{}
	activations chan struct{}
	waves       *waves // nil without any
	// wait ends with the timeout or the failure limit. It leaves activations alone.
	wait   context.Context
	stop   context.CancelCauseFunc
	proven chan struct{} // closed once every canary has passed

	mu                 sync.Mutex
	canaries, failures int
	moved              time.Time // from when Timeout counts
	// failed holds the packages that have failed, by their ID, and stopped says that a failure has ended the rollout.
	failed  map[string]model.Failure
	stopped bool
}

func (u *run) deadline() time.Time {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.moved.Add(u.Timeout)
}

// Run returns a result for each point, in the order of Points. An error means that it could not start.
func (r *Rollout) Run(ctx context.Context) ([]Result, error) {
	assigned, err := Assign(r.Points, r.Packages)
	if err != nil {
		return nil, err
	}
	u := r.newRun()
	for i, p := range r.Points {
		j := u.newJob(p)
		if j.packages = assigned[i]; len(r.Packages) == 0 {
			j.returns = []goal{{Return: r.Back}}
		}
		if j.isCanary() {
			u.canaries++
		}
	}
	if u.canaries == 0 && !r.PreloadOnly && len(r.Packages) > 0 {
		if r.Turns > 0 {
			return nil, errors.New("--turns needs a canary that gets a package")
		}
		if slices.ContainsFunc(r.Points, func(p inventory.Point) bool { return p.Canary }) {
			return nil, errors.New("no canary gets any of the packages; mark one that does, or none")
		}
	}
	if r.Records != nil {
		r.Records.Offer(r.Packages...)
	}
	if err := u.work(ctx); err != nil {
		return nil, err
	}
	u.remember(ctx)
	if r.Revert {
		u.revert(ctx)
	}
	results := make([]Result, len(u.jobs))
	for i, j := range u.jobs {
		results[i] = j.result
	}
	return results, nil
}

func (r *Rollout) newRun() *run {
	u := &run{
		Rollout: r, dial: newDialer(r.Config), transfers: make(chan struct{}, r.Parallel), activations: make(chan struct{}, r.Parallel),
		proven: make(chan struct{}), failed: map[string]model.Failure{},
	}
	if len(r.Waves) > 0 {
		u.waves = &waves{sizes: r.Waves, fleet: len(r.Points)}
	}
	return u
}

// work does all jobs.
func (u *run) work(ctx context.Context) (err error) {
	if i := slices.IndexFunc(u.jobs, func(j *job) bool { return dialsIn(j.result.Point) }); i >= 0 {
		if u.listener, err = Listen(u.Config); err != nil {
			return fmt.Errorf("%q is reached by reverse connect: %w", u.jobs[i].result.Name, err)
		}
		defer u.listener.Close()
	}
	u.wait, u.stop = context.WithCancelCause(ctx)
	defer u.stop(nil)
	if u.Timeout > 0 {
		u.moved = time.Now()
		defer wire.Watch(u.deadline, func() { u.stop(fmt.Errorf("the rollout's %v %w", u.Timeout, errTimedOut)) })()
	}
	if u.canaries == 0 {
		close(u.proven)
	}
	u.recall(ctx)
	var jobs sync.WaitGroup
	for _, canaries := range []bool{true, false} {
		for _, j := range u.jobs {
			if j.result.Canary != canaries {
				continue
			}
			if !dialsIn(j.result.Point) {
				_ = j.transfer.take(u.wait) // taken here to keep the order; the job notices a failure
			}
			jobs.Go(func() { j.do(ctx) })
		}
	}
	jobs.Wait()
	return nil
}

// tally takes note of a result, before the point's slots go to the next.
func (u *run) tally(j *job) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.Patient {
		u.moved = time.Now()
	}
	switch r := &j.result; {
	case r.Outcome == Failed && r.Canary && len(j.packages) > 0:
		u.halt(fmt.Errorf("the rollout stopped because the canary %s failed", r.Name))
	case r.Outcome == Failed:
		if u.failures++; u.failures == u.MaxFailures {
			u.halt(fmt.Errorf("the rollout stopped at its failure limit of %d", u.failures))
		}
	case j.isCanary() && r.Reason == "":
		if u.canaries--; u.canaries == 0 {
			close(u.proven)
		}
	}
	if u.OnResult != nil {
		u.OnResult(j.result)
	}
}

// halt needs the lock.
func (u *run) halt(cause error) {
	u.stopped = true
	u.stop(cause)
}
