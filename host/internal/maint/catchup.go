package maint

import "time"

// catchUpLimit bounds the wait for a side that hangs.
const catchUpLimit = 2 * time.Second

// CatchUp waits until SMI and SDI show all that the core has told so far, unless the side has failed.
func (m *Maintenance) CatchUp() {
	s, done, limit := m.current.Load(), make(chan struct{}), time.After(catchUpLimit)
	select {
	case s.work <- func(time.Duration) { close(done) }: // the loop takes the notes before any work
	default: // its queue is full
		return
	}
	select {
	case <-done:
	case <-s.ctx.Done():
	case <-limit:
	}
}
