package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

const (
	// glance lies between looks at a point that is on its way back into service.
	glance = 100 * time.Millisecond
	// lostLimit is how long a point that has just been updated may be out of reach. A handshake on slow radio takes half of it.
	lostLimit = 2 * time.Minute
)

// MisconductError says that a point has not done its job with what it now runs.
type MisconductError struct{ Cause error }

func (e *MisconductError) Error() string { return e.Cause.Error() }
func (e *MisconductError) Unwrap() error { return e.Cause }

func misconduct(format string, args ...any) error {
	return &MisconductError{fmt.Errorf(format, args...)}
}

// observer follows a point after an activation.
type observer struct {
	*Point
	first  *session
	bootID string
}

func (p *Point) observe() *observer { return &observer{Point: p, first: p.session} }

// look reads the point, on a new connection if need be, and fails if the point has misbehaved since its last activation.
func (o *observer) look(ctx context.Context) (status *Status, c model.Conduct, err error) {
	defer func(retry Retry) { o.retry = retry }(o.retry)
	o.retry.Timeout = lostLimit
	err = o.persist(ctx, func() (err error) {
		r := &reading{}
		r.addStates(o.Point)
		if o.overseen {
			add(r, &c.BootID, model.BootID)
			add(r, &c.GoodTurns, model.GoodTurns)
			add(r, &c.FailedTurns, model.FailedTurns)
			add(r, &c.Fallbacks, model.Fallbacks)
		}
		if status, err = o.read(ctx, r); err == nil && status.Updating && o.registered {
			// After a further release the point would wait for this MDM, which has nothing more for it.
			if err := o.call(ctx, model.MaintainingFinished); !errors.As(err, new(*RefusalError)) {
				return err
			}
		}
		return err
	})
	if o.bootID == "" {
		o.bootID = c.BootID
	}
	switch {
	case err != nil && (isCut(err) || o.closed) && !errors.Is(context.Cause(ctx), context.Canceled):
		err = misconduct("it went out of reach: %s", err.Error())
	case err != nil:
	case status.Fault() != nil:
		err = &MisconductError{status.Fault()}
	case c.Fallbacks > 0:
		err = misconduct("it fell back, and has been reset")
	case c.FailedTurns > 0:
		err = misconduct("%d of its %d turns failed", c.FailedTurns, c.FailedTurns+c.GoodTurns)
	case c.BootID != o.bootID:
		err = misconduct("it restarted")
	case !o.overseen && o.session != o.first:
		err = misconduct("its connection was lost, and a point of its release cannot tell whether it restarted")
	}
	return status, c, err
}

// awaitService fails unless the point is OPERATIONAL in time. New safety data that the
// interlocking does not expect, or a wrong address, causes no fallback but keeps the point out of service.
func (o *observer) awaitService(ctx context.Context, options Options) error {
	within := cmp.Or(options.BackWithin, DefaultBackWithin)
	for end := time.Now().Add(within); ; {
		status, _, err := o.look(ctx)
		switch {
		case err != nil || status.Element == model.Operational:
			return err
		case time.Now().After(end):
			return misconduct("it is not back in service after %v, but %v", within, status.Element)
		}
		if err := sleep(ctx, glance); err != nil {
			return fmt.Errorf("it is not back in service yet: %w", err)
		}
	}
}

// awaitNewCall ends the connection, which is older than the config item and so does not prove that the point can still dial.
func (o *observer) awaitNewCall(ctx context.Context, options Options) error {
	limit := cmp.Or(options.Trial, DefaultTrial)
	if o.retry.Timeout > 0 {
		limit = min(limit, o.retry.Timeout)
	}
	wait, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	o.Close()
	next, err := o.redial(wait)
	switch {
	case err == nil:
		o.session = next.session
	case ctx.Err() == nil && wait.Err() != nil:
		err = misconduct("it has not dialled this MDM again within %v", limit)
	}
	return err
}

// settleTrial confirms the config item on trial, once a point that was in service is so again.
func (o *observer) settleTrial(ctx context.Context, options Options) error {
	var err error
	if o.served {
		err = o.awaitService(ctx, options)
	}
	if err == nil && o.calledIn && o.redial != nil {
		err = o.awaitNewCall(ctx, options)
	}
	if err != nil {
		return fmt.Errorf("%w; the config item is not confirmed, so the point takes it back by itself", err)
	}
	config := nameOf(signing.Config)
	err = o.persist(ctx, func() error {
		if o.calledIn { // at the end of its trial the point hangs up on all but its registered MDM
			if err := o.register(ctx); err != nil {
				return err
			}
		}
		_, err := o.client.Call(ctx, node(config), node(config, model.Confirm), o.seen.Items[signing.Config].Current.Digest)
		return explain(err, config, model.Confirm)
	})
	o.seen.OnTrial = err != nil
	return err
}
