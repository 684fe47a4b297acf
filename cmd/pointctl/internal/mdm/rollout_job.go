package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/cmd/pointctl/internal/inventory"
	"example.org/pointhost/cmd/pointctl/internal/uaclient"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// pause lies between attempts to get a lost connection back, and between looks at a canary.
const pause = time.Second

// job is a rollout's work on one point. Its result always says how far it has got.
type job struct {
	*run
	result               Result
	transfer, activation turn
	waited               bool // the point has had to wait for its release
	inService            bool // it has been seen with a PDI
}

func (u *run) newJob(p inventory.Point) *job {
	return &job{
		run: u, result: Result{Point: p, Outcome: Skipped},
		transfer: turn{slots: u.transfers}, activation: turn{slots: u.activations},
	}
}

func (j *job) do(ctx context.Context) Result {
	defer j.transfer.yield()
	defer j.activation.yield()
	if err := j.update(ctx); err != nil {
		j.result.Reason = err.Error()
		if end := context.Cause(j.wait); end == nil || !errors.Is(err, end) {
			j.result.Outcome = Failed
		} else if j.waited {
			j.result.Reason = "not released for maintenance: " + j.result.Reason
		}
	}
	j.tally(j.result)
	return j.result
}

func (j *job) update(ctx context.Context) error {
	if j.PreloadOnly {
		return j.visit(ctx, false)
	}
	if !j.result.Canary && !j.canariesPassed() {
		// The point gets its packages now, but is not kept waiting by an MDM that would not activate them.
		if j.result.Endpoint != "" {
			if err := j.visit(ctx, false); err != nil || j.result.Outcome == Current {
				return err
			}
			j.transfer.yield()
		}
		select {
		case <-j.proven:
		case <-j.wait.Done():
			return fmt.Errorf("it waited for the canaries: %w", context.Cause(j.wait))
		}
	}
	err := j.visit(ctx, true)
	// A wait may last for days, and outlasts a broken network or a restart of the point.
	for j.waited && !j.activation.held && (errors.Is(err, uaclient.ErrDisconnected) || errors.Is(err, errUnreachable)) {
		j.transfer.yield()
		if stopped := sleep(j.wait, pause); stopped != nil {
			return fmt.Errorf("%w; %w", stopped, err)
		}
		err = j.visit(ctx, true)
	}
	return err
}

func (j *job) canariesPassed() bool {
	select {
	case <-j.proven:
		return true
	default:
		return false
	}
}

var errUnreachable = errors.New("cannot connect")

func (j *job) connect() (*Point, error) {
	if j.result.Endpoint == "" {
		return j.listener.Accept(j.wait, j.result.Name) // its time in Maintenance runs, so it does not queue
	}
	if err := j.transfer.take(j.wait); err != nil {
		return nil, err
	}
	cfg := j.Config
	cfg.Endpoint, cfg.Name = j.result.Endpoint, j.result.Name
	p, err := Connect(j.wait, cfg)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errUnreachable, cmp.Or(context.Cause(j.wait), err))
	}
	return p, nil
}

// visit connects, preloads what is missing and, if told to, activates.
func (j *job) visit(ctx context.Context, activate bool) error {
	p, err := j.connect()
	if err != nil {
		return err
	}
	defer p.Close()
	p.OnProgress = j.notice
	due, err := j.stage(p)
	if err != nil {
		return p.finish(j.wait, err)
	}
	j.transfer.yield()
	if len(due) == 0 || !activate {
		err = p.finish(j.wait, nil)
	} else {
		var changes []Change
		changes, err = p.activateInTurn(ctx, j.wait, Options{Wait: true, ReleasedOnly: j.ReleasedOnly}, due, &j.activation)
		if len(changes) == len(due) {
			j.result.Outcome = Updated
		}
	}
	if status, lost := j.look(ctx, p); err == nil && lost == nil && j.result.Outcome != Staged {
		err = status.Fault()
	}
	if err != nil || !activate || !j.result.Canary {
		return err
	}
	j.activation.yield()
	return j.soak(p)
}

func (j *job) notice(progress Progress) {
	if progress.Step != Waiting || j.waited {
		return
	}
	j.waited = true
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.OnWait != nil {
		j.OnWait(j.result.Point)
	}
}

// stage preloads the packages that the point neither runs nor holds, and returns the items that it does not run.
func (j *job) stage(p *Point) (due []signing.Item, err error) {
	if j.result.Endpoint == "" {
		if err := p.register(j.wait); err != nil { // so that finishing hands the point back at once
			return nil, err
		}
	}
	status, err := j.look(j.wait, p)
	if err != nil {
		return nil, err
	}
	var missing []Package
	for _, pkg := range j.Packages {
		if has := status.Items[pkg.Item]; has.Current.Digest != pkg.Digest || j.Again {
			due = append(due, pkg.Item)
			if has.Preloaded.Digest != pkg.Digest || j.Again && j.result.Outcome == Skipped {
				missing = append(missing, pkg)
			}
		}
	}
	if len(missing) > 0 {
		if err := p.preload(j.wait, missing); err != nil {
			return nil, err
		}
	}
	if j.result.Outcome = Staged; len(due) == 0 {
		j.result.Outcome = Current
	}
	return due, nil
}

func (j *job) look(ctx context.Context, p *Point) (*Status, error) {
	status, err := p.Status(ctx)
	if err == nil {
		j.inService = j.inService || status.Element == model.Operational
		j.result.Element, j.result.Versions = status.Element, map[signing.Item]string{}
		for _, pkg := range j.Packages {
			j.result.Versions[pkg.Item] = status.Items[pkg.Item].Current.Version
		}
	}
	return status, err
}

// soak watches a canary. New safety data that the interlocking does not expect causes no
// fallback, but keeps the point out of service, so that must be seen to end as well.
func (j *job) soak(p *Point) error {
	j.waited = false
	for end, first := time.Now().Add(j.Soak), true; ; first = false {
		status, err := j.look(j.wait, p)
		if err == nil {
			err = status.Fault()
		}
		if err != nil {
			return err
		}
		unused := !j.inService && !first && status.Element == model.WaitingForPDIOrMaintenance
		if (unused || status.Element == model.Operational) && !time.Now().Before(end) {
			return nil
		}
		if err := sleep(j.wait, pause); err != nil {
			return fmt.Errorf("it has not passed as a canary, in service and for the whole soak: %w", err)
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return context.Cause(ctx)
}
