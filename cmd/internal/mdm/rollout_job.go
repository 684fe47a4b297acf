package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"syscall"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/signing"
)

// The pause before a point is dialled again grows from the first of these to the second.
const minRedial, maxRedial = 500 * time.Millisecond, 4 * time.Second

// job is a rollout's work on one point. Its result always says how far it has got.
type job struct {
	*run
	// It brings packages, or returns items to their previous version.
	packages []Package
	returns  []goal

	result               Result
	cuts                 cutLog
	transfer, activation turn
	inWave               bool
	reached              bool  // it has been connected
	waited               bool  // it has had to wait for its release
	served               bool  // it has been seen in service, or released from it
	begun                bool  // an activation or a judgement has begun, which a new visit could not take up
	pardoned             bool  // it has been told to forget the packages' failures
	err                  error // why it has ended before its time
}

func (u *run) newJob(p inventory.Point) *job {
	j := &job{
		run: u, result: Result{Point: p, Outcome: Skipped}, cuts: newCutLog(u.Config.Cuts),
		transfer: turn{slots: u.transfers}, activation: turn{slots: u.activations},
	}
	u.jobs = append(u.jobs, j)
	return j
}

func (j *job) isCanary() bool { return j.result.Canary && len(j.packages) > 0 && !j.PreloadOnly }

func (j *job) items() []signing.Item {
	items := itemsOf(j.packages)
	for _, g := range j.returns {
		items = append(items, g.Item)
	}
	return items
}

func (j *job) note(format string, args ...any) {
	j.result.Notes = append(j.result.Notes, fmt.Sprintf(format, args...))
}

func (j *job) do(ctx context.Context) {
	defer j.transfer.yield()
	defer j.activation.yield()
	if j.err == nil {
		j.err = j.update(ctx)
	}
	if j.err != nil {
		j.result.Reason = j.err.Error()
		switch end := context.Cause(j.wait); {
		case end == nil || !errors.Is(j.err, end):
			j.result.Outcome = Failed
		case j.begun && j.result.Outcome != Staged:
			j.result.Outcome = Unproven
		case j.waited:
			j.result.Reason = "not released for maintenance: " + j.result.Reason
		}
	}
	j.tally(j)
	j.leaveWave(j.begun)
}

func (j *job) update(ctx context.Context) error {
	if len(j.items()) == 0 {
		j.result.Outcome = Untargeted
		return nil
	}
	if !j.DespiteFailure {
		j.cuts.recall(j.result.Name, j.packages)
	}
	if j.PreloadOnly {
		return j.redial(func() error { return j.visit(ctx, false) })
	}
	if j.isCanary() || j.canariesPassed() && j.waves == nil {
		return j.redial(func() error { return j.visit(ctx, true) })
	}
	// The point gets its packages now, but is not kept waiting by an MDM that would not activate them.
	preloaded := dialsIn(j.result.Point)
	return j.redial(func() error {
		if !preloaded {
			if err := j.visit(ctx, false); err != nil || j.result.Outcome == Current {
				return err
			}
			preloaded = true
			j.transfer.yield()
		}
		if err := j.awaitItsWave(); err != nil {
			return err
		}
		return j.visit(ctx, true)
	})
}

func (j *job) awaitItsWave() (err error) {
	select {
	case <-j.proven:
	case <-j.wait.Done():
		return fmt.Errorf("it waited for the canaries: %w", context.Cause(j.wait))
	}
	if j.waves == nil {
		return nil
	}
	if j.result.Wave, err = j.waves.enter(j.wait); err != nil {
		return fmt.Errorf("it waited for its wave: %w", err)
	}
	j.inWave = true
	return nil
}

func (j *job) leaveWave(used bool) {
	if j.inWave {
		j.inWave = false
		j.waves.leave(used)
	}
}

// redial repeats work for as long as the point is out of reach: a wait may last for days, and
// outlasts a broken network or a restart of the point. Meanwhile the point holds no place.
func (j *job) redial(work func() error) error {
	var lost error
	for pause := minRedial; ; pause = min(2*pause, maxRedial) {
		err := work()
		end := context.Cause(j.wait)
		switch {
		case lost != nil && end != nil && errors.Is(err, end) && errors.Is(err, errUnreachable):
			err = lost // the attempt that was cut short tells nothing new
		case j.begun || !errors.Is(err, errUnreachable) && (!errors.Is(err, uaclient.ErrDisconnected) || !isCut(err)):
			return err
		case lost == nil && end == nil:
			j.notice(Progress{Step: Retrying, Left: pause, Note: err.Error()})
		}
		lost = err
		j.transfer.yield()
		j.activation.yield()
		j.leaveWave(false)
		if end := sleep(j.wait, pause+rand.N(pause/4)); end != nil {
			return giveUp(lost, end)
		}
	}
}

// giveUp makes it the point's failure that it was out of reach until the timeout, but not until another point's failure.
func giveUp(lost, end error) error {
	if !errors.Is(end, errTimedOut) {
		return fmt.Errorf("%w; %w", end, lost)
	}
	return fmt.Errorf("%w: %s; %s", errGivenUp, lost.Error(), end.Error())
}

func (j *job) canariesPassed() bool {
	select {
	case <-j.proven:
		return true
	default:
		return false
	}
}

var (
	errUnreachable = errors.New("out of reach")
	errGivenUp     = errors.New("gave up")
	errTimedOut    = errors.New("ran out")
)

// mayPass tells a fault of the network, or a point that is starting, from a peer that has answered and is the wrong one.
func mayPass(err error) bool {
	return isCut(err) || errors.Is(err, uaclient.ErrHungUp) || errors.As(err, new(syscall.Errno)) || errors.As(err, new(*net.OpError))
}

func (j *job) connect() (p *Point, err error) {
	if dialsIn(j.result.Point) {
		// Its time in Maintenance runs, so it does not queue.
		accept := func(ctx context.Context) (*Point, error) { return j.listener.Accept(ctx, j.result.Name) }
		if p, err = accept(j.wait); err == nil {
			p.retry, p.redial = j.Config.Retry, accept
		}
		return p, err
	}
	if j.result.Outcome == Staged && !j.waited {
		_ = j.transfer.take(j.wait) // so that the points that waited for the canaries do not all dial at once
	}
	if err := context.Cause(j.wait); err != nil {
		return nil, err
	}
	p, err = j.dial.inTurn(j.wait, j.result.Point, &j.transfer)
	if end := context.Cause(j.wait); err != nil && (end != nil || mayPass(err)) {
		err = fmt.Errorf("%w: %w", errUnreachable, cmp.Or(end, err))
	}
	return p, err
}

// visit connects, preloads what is missing and, if told to, activates.
func (j *job) visit(ctx context.Context, activate bool) error {
	p, err := j.connect()
	if err != nil {
		return err
	}
	defer p.Close()
	defer func() { j.served = p.served }()
	j.reached, p.served, p.OnProgress = true, j.served, j.notice
	p.cuts = j.cuts
	due, err := j.stage(p)
	if err != nil {
		return p.finish(j.wait, err)
	}
	if j.transfer.yield(); len(due) == 0 || !activate {
		err = p.finish(j.wait, nil)
	} else {
		err = j.activate(ctx, p, due)
	}
	if err == nil && j.result.Outcome != Staged {
		err = j.judge(ctx, p)
	}
	if j.blame(err); dialsIn(j.result.Point) && err != nil {
		j.barFailed(ctx, p) // it cannot be dialled later
	}
	if j.result.Outcome != Staged || len(j.result.Activated) > 0 {
		j.record(ctx, p)
	}
	_, _ = j.look(ctx, p) // the outcome stands without a last reading
	return err
}

func (j *job) activate(ctx context.Context, p *Point, due []signing.Item) error {
	o := j.Options
	if o.Wait = true; len(j.returns) > 0 {
		o.Trial, o.Reset = 0, o.Reset || j.runsBarred(p)
	}
	if err := p.enterMaintenance(j.wait, o, &j.activation); err != nil {
		return p.finish(ctx, err)
	}
	j.begun = true // from here on the end of the wait does not disturb it
	if p.served && len(j.packages) > 0 {
		if err := j.Probation.begin(p.Name, j.packages); err != nil {
			j.note("a later run will not know that it was in service: %v", err)
		}
	}
	changes, err := p.activateAll(ctx, o, due)
	if j.result.Activated = changes; len(changes) == len(due) {
		if j.result.Outcome = Updated; len(j.returns) > 0 {
			j.result.Outcome = Reverted
		}
	}
	if o.Trial > 0 && !p.overseen && slices.Contains(due, signing.Config) {
		j.note("its config item was not on trial, since it runs an earlier release of pointd")
	}
	if len(changes) > 0 && p.seen.Fault() != nil {
		err = &MisconductError{p.seen.Fault()}
	}
	return err
}

func (j *job) record(ctx context.Context, p *Point) {
	if j.Records == nil || !p.overseen || p.closed {
		return
	}
	p.retry.Enabled = false
	if err := j.Records.Save(ctx, p); err != nil {
		j.note("its record is not up to date: %v", err)
	}
}

func (j *job) notice(progress Progress) {
	j.mu.Lock()
	defer j.mu.Unlock()
	switch progress.Step {
	case Waiting:
		if !j.waited && j.OnWait != nil {
			j.OnWait(j.result.Point)
		}
		j.waited = true
	case Sending, TooSlow, Retrying:
		if progress.Step == Sending && j.Patient {
			j.moved = time.Now()
		}
		if j.OnProgress != nil {
			j.OnProgress(j.result.Point, progress)
		}
	default:
	}
}

// stage preloads what the point neither runs nor holds, and returns the items that are due for activation.
func (j *job) stage(p *Point) (due []signing.Item, err error) {
	if dialsIn(j.result.Point) {
		if err := p.register(j.wait); err != nil { // so that finishing hands the point back at once
			return nil, err
		}
	}
	status, err := j.look(j.wait, p)
	if err != nil {
		return nil, err
	}
	if len(j.returns) > 0 {
		due, err = j.stageReturns(p)
	} else if err = j.checkFailures(p); err == nil {
		due, err = j.stagePackages(p, status)
	}
	if errors.Is(err, ErrEnded) && len(j.packages) > 0 && !j.DespiteFailure {
		return nil, fmt.Errorf("%w; --despite-failure overrides that", err)
	}
	if err != nil {
		return nil, err
	}
	if j.result.Outcome = Staged; len(due) == 0 {
		j.result.Outcome = Current
	}
	return due, nil
}

func (j *job) stagePackages(p *Point, status *Status) (due []signing.Item, err error) {
	var missing []Package
	for _, pkg := range j.packages {
		has := status.Items[pkg.Item]
		if has.Current.Digest == pkg.Digest && !j.Again {
			j.cuts.forget(p.Name, cargo{pkg.Item, pkg.Digest})
			continue
		}
		due = append(due, pkg.Item)
		if has.Preloaded.Digest != pkg.Digest || j.Again && j.result.Outcome == Skipped {
			missing = append(missing, pkg)
		} else if err := p.acceptHeld(pkg); err != nil {
			return nil, err
		}
	}
	if len(missing) == 0 {
		return due, nil
	}
	// Only a transfer queues again after a slow handshake. The others would all sit connected until the last had dialled.
	if !dialsIn(j.result.Point) {
		if err := j.transfer.take(j.wait); err != nil {
			return nil, err
		}
	}
	return due, p.preload(j.wait, missing)
}

func (j *job) look(ctx context.Context, p *Point) (*Status, error) {
	status, err := p.readBriefStatus(ctx, j.items()...)
	if err == nil || j.begun { // what was last seen is then newer than the result
		j.result.Element, j.result.Versions = p.seen.Element, map[signing.Item]string{}
		for _, item := range j.items() {
			j.result.Versions[item] = p.seen.Items[item].Current.Version
		}
	}
	return status, err
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return context.Cause(ctx)
}
