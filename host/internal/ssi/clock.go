package ssi

import (
	"errors"
	"sync"
	"time"

	"example.org/pointhost/host/store"
)

const (
	clockNote = "time.json"
	// saveStep is how far the known time moves between two writes, and so what a power cut can lose of it.
	saveStep = time.Hour
	// maxJump is the longest step forward that is believed at once. A time that has been
	// kept is never taken back, so one wrong answer of a time server must not become it.
	maxJump = 366 * 24 * time.Hour
	// tolerance is how far the system's clock may be behind the known time and still count as right.
	tolerance = 10 * time.Minute
)

// unset is later than any time that a board without a clock reaches by itself.
var unset = time.Date(2010, 1, 1, 0, 0, 0, 0, time.UTC)

// SystemClock returns the system's time, and whether that is synchronised.
type SystemClock func() (now time.Time, synchronised bool)

// clock gives the time by which certificates are judged. That is never before the last known time, which moves with
// a synchronised clock up to the horizon, with the time that the point runs, and to the time by which a maintainer has
// been let in.
type clock struct {
	system SystemClock
	note   store.Note[time.Time]

	mu           sync.Mutex // never held during I/O
	known, saved time.Time
	readAt       time.Time // only its monotonic reading is used
	// horizon is the last time at which an MDM could still connect. A wrong step past it, once kept, would need a visit.
	horizon time.Time
}

type reading struct {
	now time.Time
	// sure says that the true time is not later either.
	sure  bool
	fault error
}

var (
	errBehind = errors.New("the system's time is earlier than the last known one, by which certificates are judged instead")
	errAhead  = errors.New("the system's time is not synchronised and over a year past the last known one, by which certificates are judged instead")
	errUnset  = errors.New("the system's time is not set and none is known, so no certificate counts as expired")
)

func (c *clock) read() reading {
	wall, synchronised := c.system()
	wall = wall.Round(0).UTC()
	c.mu.Lock()
	defer c.mu.Unlock()
	ran := time.Since(c.readAt)
	c.readAt = c.readAt.Add(ran)
	jumped := c.known.After(unset) && wall.Sub(c.known) > maxJump
	if synchronised && !jumped && wall.Before(c.horizon) {
		c.known = later(c.known, wall) // a known time that has drifted ahead waits here
	} else if c.known.After(unset) {
		c.known = c.known.Add(ran)
	}
	switch {
	case wall.Before(c.known.Add(-tolerance)):
		return reading{now: c.known, fault: errBehind}
	case jumped && !synchronised:
		return reading{now: c.known, fault: errAhead}
	case wall.Before(unset):
		return reading{now: wall, fault: errUnset}
	default:
		return reading{now: later(c.known, wall), sure: synchronised}
	}
}

// vouch makes the present time a known one. A maintainer's certificate is valid at it, so it shuts nobody out for good.
func (c *clock) vouch() {
	now := c.read().now
	c.mu.Lock()
	defer c.mu.Unlock()
	c.known = later(c.known, now)
}

func (c *clock) setHorizon(horizon time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.horizon = horizon
}

// save writes the known time if that has moved by step. It is for one goroutine at a time.
func (c *clock) save(step time.Duration) error {
	c.read()
	c.mu.Lock()
	known := c.known
	c.mu.Unlock()
	if known.Before(unset) || known.Sub(c.saved) < step {
		return nil
	}
	err := c.note.Write(known)
	if err == nil {
		c.saved = known
	}
	return err
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
