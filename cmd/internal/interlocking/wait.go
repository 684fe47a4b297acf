package interlocking

import (
	"context"
	"errors"
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sci/primary"
)

// Condition reports whether a wait is over, or with an error that it is hopeless.
type Condition func(Status) (bool, error)

type waiter struct {
	condition Condition
	result    chan error
}

func (x *Interlocking) wake() {
	for w := range x.waiters {
		if met, err := w.condition(x.status); met || err != nil {
			w.result <- err
			delete(x.waiters, w)
		}
	}
}

// Wait tests the present status and every later one, until the condition is met or ctx ends.
func (x *Interlocking) Wait(ctx context.Context, what string, condition Condition) error {
	w := &waiter{condition, make(chan error, 1)}
	x.mu.Lock()
	x.waiters[w] = struct{}{}
	x.wake()
	x.mu.Unlock()

	var err error
	select {
	case err = <-w.result:
	case <-x.stopped:
		err = errors.New("the interlocking is closed")
	case <-ctx.Done():
		x.mu.Lock()
		delete(x.waiters, w)
		x.mu.Unlock()
		err = fmt.Errorf("%w; %s", context.Cause(ctx), x.describe())
	}
	if err != nil {
		return fmt.Errorf("waiting for %s: %w", what, err)
	}
	return nil
}

// describe names the likeliest reason why a wait has not ended.
func (x *Interlocking) describe() string {
	s, d := x.Status(), x.Diagnostics()
	x.mu.Lock()
	search, names := x.search, x.pdi.Config.Config
	x.mu.Unlock()
	switch {
	case search.found.Found():
		return search.found.String()
	case s.Unanswered:
		return fmt.Sprintf("the point has not answered Cd_Move_Point, and last reported %v", s.Position)
	case s.PDI == primary.Established:
		return fmt.Sprintf("the position is %v", s.Position)
	case s.RaSTA.Connected() && s.Cause != "":
		return fmt.Sprintf("the PDI is %v (%s)", s.PDI, s.Cause)
	case s.PDI == primary.WaitingForVersionCheck:
		return fmt.Sprintf("the point does not answer the version check from %q to %q: compare the SCI identifiers", names.Interlocking, names.Technical)
	case s.RaSTA.Connected():
		return fmt.Sprintf("the PDI is %v", s.PDI)
	case d.Connections > 0:
		return s.Cause
	}
	for i, channel := range x.network.Status() {
		if channel.LastError != nil {
			return fmt.Sprintf("channel %d: %v", i+1, channel.LastError)
		}
	}
	if search.probed {
		return fmt.Sprintf("no RaSTA connection with %v, with any length of the safety code: check that the point runs, and compare the addresses, IDs, MD4 words and check code", x.ends[0].Remote)
	}
	return fmt.Sprintf("no RaSTA connection with %v: check that the point runs, and compare the addresses, IDs and codes", x.ends[0].Remote)
}

// WaitEstablished waits for the PDI. It fails at once on a mismatch or an error.
func (x *Interlocking) WaitEstablished(ctx context.Context) error {
	return x.WaitState(ctx, primary.Established)
}

// WaitState waits for a state of the PDI.
func (x *Interlocking) WaitState(ctx context.Context, state primary.State) error {
	return x.Wait(ctx, "the PDI to be "+state.String(), func(s Status) (bool, error) {
		if s.Refused && state.Active() {
			return false, errors.New(s.Cause)
		}
		return s.PDI == state, nil
	})
}

// WaitPosition waits for a position, and takes none from before a command that is still unanswered.
// It fails at once if the PDI is not established, or if an end position is wanted and the movement has failed.
func (x *Interlocking) WaitPosition(ctx context.Context, position abi.Position) error {
	end := position == abi.PositionLeft || position == abi.PositionRight
	return x.Wait(ctx, "position "+position.String(), func(s Status) (bool, error) {
		switch {
		case s.PDI != primary.Established:
			return false, fmt.Errorf("the PDI is %v", Event{Kind: PDIChanged, State: s.PDI, Text: s.Cause})
		case s.Position != position && end && s.MovementFailed:
			return false, errors.New("the point reports that the movement failed")
		default:
			return s.Position == position && !s.Unanswered, nil
		}
	})
}

// Throw is Move, then WaitPosition. It takes a command back only once that has been answered,
// since until then nobody could tell whether the point has come back or has yet to leave.
func (x *Interlocking) Throw(ctx context.Context, side abi.Side) error {
	err := x.Wait(ctx, "the answer to the command before", func(s Status) (bool, error) { return !s.Unanswered || s.Position != side.Position(), nil })
	if err != nil {
		return err
	}
	if err := x.Move(side); err != nil {
		return err
	}
	return x.WaitPosition(ctx, side.Position())
}

// settle waits until the point has confirmed all that was sent and has then had nothing more to say, which its next
// heartbeat shows. If none comes, RaSTA times out.
func (x *Interlocking) settle(ctx context.Context) error {
	x.mu.Lock()
	before, silent := x.heartbeats, x.allCut() || !x.options.Diagnose
	x.mu.Unlock()
	bounded, cancel := context.WithTimeout(ctx, x.config.Tmax+x.config.Th)
	defer cancel()
	_ = x.Wait(bounded, "a heartbeat", func(s Status) (bool, error) { // a point that never pauses sends none
		return silent || !s.RaSTA.Connected() || x.heartbeats > before && x.scp.Unconfirmed() == 0, nil
	})
	return context.Cause(ctx)
}
