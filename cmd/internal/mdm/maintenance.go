package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/smi/model"
)

// maxRefusals is how often the point's state may change between a reading and the request that it led to.
const maxRefusals = 5

// ErrNotReleased means that the wait for Maintenance ran out. What was preloaded stays so.
var ErrNotReleased = errors.New("the point was not released for maintenance")

// Options says how an activation gets the point into Maintenance.
type Options struct {
	// Wait waits for the interlocking's release. Without it, a point in service refuses.
	Wait bool
	// Timeout bounds that wait; 0 is no bound.
	Timeout time.Duration
	// ReleasedOnly leaves a point alone that merely has no PDI or has just booted, though SMI allows an activation then.
	ReleasedOnly bool
	// Reset resets a point that is in FALLBACK_MODE, whose boot then leads into Maintenance.
	Reset bool

	// Trial is how long a point waits for a config item to be confirmed, before it takes that back; 0 is no trial.
	Trial time.Duration
	// BackWithin is how long a point that was in service may take to be so again; left out, DefaultBackWithin.
	BackWithin time.Duration
	// Ledger bars packages beside those that the point bars. DespiteFailure has both forget the failure instead.
	Ledger         Ledger
	DespiteFailure bool
}

// The defaults of [Options].
const (
	DefaultBackWithin = 30 * time.Second
	DefaultTrial      = 2 * time.Minute
)

// bound returns the context in which to wait.
func (o Options) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if o.Timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, o.Timeout, fmt.Errorf("%w within %v", ErrNotReleased, o.Timeout))
}

// available reports whether there is anything to do but wait.
func (o Options) available(s *Status) bool {
	return s.Updating || !s.MDMUsed || s.Element == model.FallbackMode || o.mayCommand(s)
}

// mayCommand reports whether MDM_Safe_Maintenance is both allowed and due.
func (o Options) mayCommand(s *Status) bool {
	return s.Element == model.WaitingForPDIOrMaintenance && !o.ReleasedOnly
}

// enterMaintenance does what the options allow. If that is not enough and they do not
// say to wait, it leaves the refusal to the point, which also records it.
func (p *Point) enterMaintenance(ctx context.Context, o Options, t *turn) error {
	if err := p.register(ctx); err != nil {
		return err
	}
	for refusals := 0; ; {
		status, err := p.awaitAvailable(ctx, o, t)
		switch {
		case err != nil:
			return err
		case status.Updating && !status.inMaintenance():
			err = p.endAsyncPreload(ctx, status.MDMUsed && o.mayCommand(status) && t.takeIfFree())
		case o.ReleasedOnly && status.inMaintenance() && !status.Released:
			if err = p.call(ctx, model.MaintainingFinished); err == nil && !o.Wait {
				return ErrNotReleased
			}
		case o.ReleasedOnly && status.Fault() != nil:
			return fmt.Errorf("%w; no interlocking can release it, so it needs --reset without --released-only", status.Fault())
		case !status.MDMUsed || !o.available(status):
			return nil
		case status.Fault() != nil && !o.Reset:
			return fmt.Errorf("%w; 'pointctl mdm activate --reset' resets it and activates", status.Fault())
		case !t.held:
			err = t.take(ctx) // which may take long, so the state is read again
		case status.inMaintenance():
			return nil
		case status.Fault() != nil:
			o.Reset = false // once is enough to know
			err = p.call(ctx, model.RequestReset)
		default:
			err = p.call(ctx, model.SafeMaintenance) // SMI-XX IF SD 1.5.1
		}
		if errors.As(err, new(*RefusalError)) && refusals < maxRefusals {
			refusals++
		} else if err != nil {
			return err
		}
	}
}

// endAsyncPreload can ask for Maintenance in the same round trip.
func (p *Point) endAsyncPreload(ctx context.Context, thenMaintenance bool) error {
	if !thenMaintenance || ctx.Err() != nil {
		return p.call(ctx, model.MaintainingFinished)
	}
	finished := p.start(model.MaintainingFinished)
	commanded := p.start(model.SafeMaintenance)
	return cmp.Or(finished(ctx), commanded(ctx))
}

func (p *Point) awaitAvailable(ctx context.Context, o Options, t *turn) (*Status, error) {
	status, err := p.await(ctx, (*Status).settled)
	if err != nil || !o.Wait || o.available(status) {
		return status, err
	}
	t.yield()
	p.report(Progress{Step: Waiting})
	return p.await(ctx, func(s *Status) bool { return s.settled() && o.available(s) })
}
