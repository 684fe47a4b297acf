// Package wait is the core's clock, and the one place where its goroutines sleep.
package wait

import (
	"math"
	"time"
)

// Forever is the deadline of a goroutine that only waits to be woken.
const Forever = time.Duration(math.MaxInt64)

// Waiter puts one goroutine to sleep. Wake may be called from any goroutine.
type Waiter interface {
	// Now returns the time since the waiter was made.
	Now() time.Duration
	// Wait returns at the deadline, after a Wake since the last Wait, or when one of the
	// sockets has a datagram. It may also return for no reason.
	Wait(deadline time.Duration, sockets []int)
	Wake()
	// Polls reports whether Wait takes sockets. If not, it must be given none.
	Polls() bool
	Close() error
}

// portable waits through Go's runtime, so its time is virtual under testing/synctest.
type portable struct {
	origin time.Time
	woken  chan struct{}
	timer  *time.Timer
}

// Portable returns a waiter for any system. Its clock may stand still while the system is suspended.
func Portable() Waiter {
	return &portable{origin: time.Now(), woken: make(chan struct{}, 1), timer: time.NewTimer(Forever)}
}

func (p *portable) Now() time.Duration { return time.Since(p.origin) }
func (p *portable) Polls() bool        { return false }
func (p *portable) Close() error       { return nil }

func (p *portable) Wait(deadline time.Duration, _ []int) {
	p.timer.Reset(deadline - p.Now())
	select {
	case <-p.woken:
	case <-p.timer.C:
	}
}

func (p *portable) Wake() {
	select {
	case p.woken <- struct{}{}:
	default:
	}
}
