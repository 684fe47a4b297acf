package mdm

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/uaclient"
)

const minBackOff, maxBackOff = time.Second, 30 * time.Second

// Retry says whether work is started again when its connection is cut.
type Retry struct {
	Enabled bool
	// Timeout counts from the first cut; 0 is no bound. It does not end an attempt that is under way.
	Timeout time.Duration
}

// persist does work that is safe to repeat, on a new connection each time that one is cut.
func (p *Point) persist(ctx context.Context, work func() error) error {
	err := work()
	if !p.retry.Enabled || !isCut(err) || ctx.Err() != nil {
		return err
	}
	window := ctx
	if p.retry.Timeout > 0 {
		var cancel context.CancelFunc
		window, cancel = context.WithTimeoutCause(ctx, p.retry.Timeout, fmt.Errorf("the timeout of %v ran out", p.retry.Timeout))
		defer cancel()
	}
	for backOff := minBackOff; window.Err() == nil; backOff = min(2*backOff, maxBackOff) {
		p.Close()
		pause := backOff + rand.N(backOff/4) // so that the points behind one link do not come back in step
		p.report(Progress{Step: Retrying, Left: pause, Note: err.Error()})
		if sleep(window, pause) != nil {
			break
		}
		next, dialErr := p.redial(window)
		if dialErr != nil {
			if window.Err() == nil {
				err = dialErr
			}
			continue
		}
		p.session = next.session
		// A point of an earlier release that has not noticed the cut keeps its place for the old session until that times out.
		if err = work(); !isCut(err) && !isLocked(err) {
			return err
		}
	}
	return fmt.Errorf("%w; gave up because %s", err, context.Cause(window).Error())
}

// isCut also holds for an answer that never came, which is how a link that drops everything first shows.
// An MDM whose place the same certificate has taken must not take it back.
func isCut(err error) bool {
	if errors.Is(err, ua.StatusBadLocked) {
		return false
	}
	return errors.Is(err, uaclient.ErrDisconnected) || errors.Is(err, context.DeadlineExceeded)
}

func isLocked(err error) bool {
	refusal, ok := errors.AsType[*RefusalError](err)
	return ok && refusal.locked
}
