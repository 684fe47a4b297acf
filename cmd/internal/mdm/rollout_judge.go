package mdm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// This file decides whether a point has passed, and sees to it that a failure is remembered.

const (
	// soakPause lies between looks at a canary.
	soakPause = time.Second
	// recallQuiet ends the search for earlier failures when no further point answers. The rest are asked when their turn comes.
	recallQuiet = 2 * time.Second
)

// judge follows a point that runs what it should, until it has passed or failed.
func (j *job) judge(ctx context.Context, p *Point) error {
	activated, owing := len(j.result.Activated) > 0, j.Probation.holds(p.Name, j.packages)
	p.served = p.served || owing
	if err := j.follow(ctx, p, activated, activated || owing); err != nil || !owing {
		return err
	}
	if err := j.Probation.end(p.Name); err != nil {
		j.note("a later run will judge it again: %v", err)
	}
	return nil
}

// follow takes a point that this run has activated, or one that is still unproven from this run or an earlier one.
func (j *job) follow(ctx context.Context, p *Point, activated, unproven bool) error {
	soaks, onTrial := j.isCanary() || j.inWave, p.seen.OnTrial && slices.Contains(j.items(), signing.Config)
	if !activated && onTrial && p.seen.Element != model.Operational {
		return errors.New("its config item is still on trial from an earlier run, and it is not in service; run this again once it is, or has gone back")
	}
	if !unproven && !soaks && !onTrial {
		return p.seen.Fault()
	}
	j.begun = true
	o := p.observe()
	if onTrial {
		if err := o.settleTrial(ctx, j.Options); err != nil {
			return err
		}
	}
	if unproven && p.served {
		if err := o.awaitService(ctx, j.Options); err != nil {
			return err
		}
	}
	if !soaks {
		return nil
	}
	j.activation.yield()
	return j.soak(o)
}

func (j *job) soak(o *observer) error {
	var turns uint32
	if j.isCanary() {
		turns = j.Turns
	}
	if !o.overseen {
		if turns > 0 {
			return errors.New("it runs an earlier release of pointd, which does not count turns; choose another canary for --turns")
		}
		j.note("failed turns were not checked, since it runs an earlier release of pointd")
	}
	for end, first := time.Now().Add(j.Soak), j.isCanary(); ; first = false {
		status, conduct, err := o.look(j.wait)
		if err != nil {
			return err
		}
		unused := !o.served && !first && status.Element == model.WaitingForPDIOrMaintenance
		if (unused || status.Element == model.Operational) && !time.Now().Before(end) && conduct.GoodTurns >= turns {
			if j.isCanary() && o.overseen && conduct.GoodTurns == 0 {
				j.note("it passed without throwing")
			}
			return nil
		}
		if err := sleep(j.wait, soakPause); err != nil {
			if conduct.GoodTurns < turns {
				return fmt.Errorf("it has not passed as a canary, with %d of %d turns: %w", conduct.GoodTurns, turns, err)
			}
			return fmt.Errorf("it has not passed as a canary, in service and for the whole soak: %w", err)
		}
	}
}

// blame lays a point's misconduct to the packages that it has just got, or else to all that it was to prove.
func (j *job) blame(err error) {
	bad, ok := errors.AsType[*MisconductError](err)
	if !ok {
		return
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, pkg := range j.packages {
		got := slices.ContainsFunc(j.result.Activated, func(c Change) bool { return c.Item == pkg.Item })
		if _, known := j.failed[pkg.Digest]; !known && (got || len(j.result.Activated) == 0) {
			f := model.Failure{Digest: pkg.Digest, Barred: true, Reason: j.result.Name + ": " + bad.Error()}
			j.failed[pkg.Digest] = f
			if err := j.Ledger.add(f); err != nil { // at once, since the rollout may go on for hours
				j.note("the failure is not in the ledger: %v", err)
			}
		}
	}
}

// checkFailures stops the rollout if the point knows that one of its packages has failed.
func (j *job) checkFailures(p *Point) error {
	for _, pkg := range j.packages {
		f, known := p.Failure(pkg.Digest)
		switch {
		case j.DespiteFailure && !j.pardoned && (known || j.isCanary()): // a canary also starts counting again
			if err := p.pardon(j.wait, pkg.Digest); err != nil {
				return err
			}
		case !j.DespiteFailure && known:
			if err := j.stopFor(pkg, f); strings.HasPrefix(f.Reason, p.Name+": ") {
				return err // the point at fault counts as failed, and the others as stopped
			}
			return context.Cause(j.wait)
		}
	}
	j.pardoned = true
	return nil
}

func (u *run) stopFor(pkg Package, f model.Failure) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.failed[pkg.Digest] = f
	u.halt(&FailedBeforeError{pkg.Item, pkg.Version, f})
	return &FailedBeforeError{pkg.Item, pkg.Version, f}
}

// recall looks for earlier failures before any point is changed: in the ledger, and on all points that answer at once.
func (u *run) recall(ctx context.Context) {
	for _, pkg := range u.Packages {
		if u.DespiteFailure {
			if err := u.Ledger.forget(pkg.Digest); err != nil {
				u.stop(err)
			}
		} else if f, known := u.Ledger.Lookup(pkg.Digest); known {
			_ = u.stopFor(pkg, f) // every job ends with it
		}
	}
	if u.DespiteFailure || len(u.Packages) == 0 || len(u.jobs) == 1 {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	heard := time.Now()
	defer wire.Watch(func() time.Time {
		u.mu.Lock()
		defer u.mu.Unlock()
		return heard.Add(recallQuiet)
	}, cancel)()
	u.round(ctx, func(j *job) bool { return len(j.packages) > 0 }, func(_ context.Context, j *job, p *Point) {
		j.reached, j.err = true, j.checkFailures(p)
		u.mu.Lock()
		defer u.mu.Unlock()
		heard = time.Now()
	})
}

// round visits those of the chosen points that can be dialled, and returns those that it did not reach.
func (u *run) round(ctx context.Context, chosen func(*job) bool, work func(context.Context, *job, *Point)) map[*job]error {
	var jobs []*job
	var points []inventory.Point
	for _, j := range u.jobs {
		if chosen(j) && !dialsIn(j.result.Point) {
			jobs, points = append(jobs, j), append(points, j.result.Point)
		}
	}
	missed := map[*job]error{}
	for i, err := range (Round{Config: u.Config, Points: points}).Run(ctx, func(ctx context.Context, i int, p *Point) error {
		work(ctx, jobs[i], p)
		return nil
	}) {
		if err != nil {
			missed[jobs[i]] = err
		}
	}
	return missed
}

// remember bars the packages that have failed, on every point that the rollout has reached.
func (u *run) remember(ctx context.Context) {
	concerned := func(j *job) bool {
		return j.reached && slices.ContainsFunc(j.packages, func(pkg Package) bool { return u.failed[pkg.Digest].Digest != "" })
	}
	for j, err := range u.round(ctx, concerned, func(ctx context.Context, j *job, p *Point) { j.barFailed(ctx, p) }) {
		j.note(unbarred, err)
	}
}

const unbarred = "the failed package is not barred on it: %v"

func (j *job) barFailed(ctx context.Context, p *Point) {
	for _, pkg := range j.packages {
		j.mu.Lock()
		f, failed := j.failed[pkg.Digest]
		j.mu.Unlock()
		if !failed {
			continue
		}
		if err := p.bar(ctx, pkg.Item, f); err != nil {
			j.note(unbarred, err)
		}
	}
}
