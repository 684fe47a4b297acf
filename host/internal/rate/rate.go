// Package rate limits how often something may happen.
package rate

import "time"

// Limit allows Burst events in a row, and after them one in each Interval. The zero value allows all.
type Limit struct {
	Burst    int
	Interval time.Duration
}

// Bucket remembers how much of a [Limit] has been used. The zero value has the whole burst left.
type Bucket struct {
	full time.Time // when the whole burst is allowed again
}

// Allow reports whether one more event is within the limit. An event that is refused costs nothing.
func (b *Bucket) Allow(limit Limit, now time.Time) bool {
	if b.full.Before(now) {
		b.full = now
	}
	if b.full.Sub(now) > time.Duration(limit.Burst-1)*limit.Interval {
		return false
	}
	b.full = b.full.Add(limit.Interval)
	return true
}
