package mdm

import "context"

// turn is one point's claim on a number of slots, which limit how many points are worked on at once.
type turn struct {
	slots chan struct{}
	held  bool
}

func (t *turn) take(ctx context.Context) error {
	if !t.held {
		select {
		case t.slots <- struct{}{}:
			t.held = true
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}

// takeIfFree reports whether the turn is held, and does not wait for it.
func (t *turn) takeIfFree() bool {
	if !t.held {
		select {
		case t.slots <- struct{}{}:
			t.held = true
		default:
		}
	}
	return t.held
}

func (t *turn) yield() {
	if t.held {
		t.held = false
		<-t.slots
	}
}
