package wait

import (
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// maxDrift is how far the wall clock may move against Go's monotonic one before a suspend is suspected.
const maxDrift = time.Millisecond

// clock is CLOCK_BOOTTIME, which unlike Go's monotonic clock goes on while the system is suspended.
// Reading it takes a system call, which would be a good part of a round trip. So it is Go's clock plus the time
// in suspend, and that is read again only when the wall clock, which also goes on, has jumped against Go's.
type clock struct {
	origin time.Duration // on CLOCK_BOOTTIME
	start  time.Time
	// Both are durations: the time in suspend since the start, and the wall clock's lead when that was read.
	suspended, lead atomic.Int64
}

func (c *clock) reset() { c.origin, c.start = sinceBoot(), time.Now() }

func sinceBoot() time.Duration {
	var now unix.Timespec
	must(unix.ClockGettime(unix.CLOCK_BOOTTIME, &now))
	return time.Duration(now.Nano())
}

func (c *clock) Now() time.Duration {
	now := time.Now()
	awake := now.Sub(c.start)
	if lead := now.Round(0).Sub(c.start.Round(0)) - awake; (lead - time.Duration(c.lead.Load())).Abs() > maxDrift {
		c.calibrate()
		c.lead.Store(int64(lead))
	}
	return awake + time.Duration(c.suspended.Load())
}

// calibrate can only underestimate, by the time between its two readings, so the clock never runs ahead or back.
func (c *clock) calibrate() {
	total := sinceBoot() - c.origin
	suspended := int64(total - time.Since(c.start))
	for known := c.suspended.Load(); suspended > known && !c.suspended.CompareAndSwap(known, suspended); {
		known = c.suspended.Load()
	}
}
