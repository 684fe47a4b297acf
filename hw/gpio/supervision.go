package gpio

import (
	"fmt"
	"time"
)

const (
	// outputRiseTime is how long after it was set an output is read back.
	outputRiseTime = 2 * time.Millisecond
	// interruptTime is how long after a change its interrupt may arrive.
	interruptTime = 500 * time.Millisecond
	// chatterTime is how long an input may find no steady level before that gives a warning.
	chatterTime = 500 * time.Millisecond
	// warningTime is how long a warning stands after its cause.
	warningTime = time.Hour
)

var activity = map[bool]string{true: "active", false: "inactive"}

// checkOutput compares an output with its level. A driver cannot tell of a write that its expander has refused.
func (l *line) checkOutput(level bool, at reading) error {
	if l.NoReadBack || at.began < l.since+outputRiseTime {
		return nil
	}
	if l.unchecked = false; level != l.value {
		return fmt.Errorf("%v (%v) was set %s, but reads back %s", l.Signal, l.Address, activity[l.value], activity[level])
	}
	return nil
}

// expect says what a read-back contact, if it is wired, should show from now on.
func (l *line) expect(closed bool) {
	if l != nil && l.expected != closed {
		l.expected, l.astray = closed, stopwatch{}
	}
}

func (d *device) expectContactors() {
	for i := range d.point.Machines {
		for _, c := range contactors {
			d.line(c.closed, i).expect(d.line(c.coil, i).or(false))
		}
	}
}

// followTime returns how long a read-back contact may take to show what is expected.
func (d *device) followTime(l *line) time.Duration {
	if l.Role == RelayClosed && l.expected { // its circuit may want several edges
		return d.config.ContactorTime + d.config.RelayDropTime
	}
	return d.config.ContactorTime
}

func (d *device) checkReadBack(l *line, at reading) error {
	if l.astray.run(!l.shows(l.expected) && d.powered(), at.ended); l.changing() || at.began < l.astray.reaches(d.followTime(l)) {
		return nil
	}
	switch {
	case l.restless:
		return fmt.Errorf("%v (%v) chatters", l.Signal, l.Address)
	case l.expected:
		return fmt.Errorf("%v (%v) shows a contact that does not close", l.Signal, l.Address)
	default:
		return fmt.Errorf("%v (%v) shows a contact that does not open; it may be welded", l.Signal, l.Address)
	}
}

func (d *device) warn(now time.Duration, warning error) { d.warning, d.warnedAt = warning, now }

// mayRemind reports whether a fault that every reading shows is due for another warning.
func (d *device) mayRemind(now time.Duration) bool {
	return d.warning == nil || now > d.warnedAt+time.Minute
}

// relay is the heartbeat, and what follows from it for the safety relay.
type relay struct {
	beat bool
	// calledAt and toggledAt are the last call of Heartbeat and its last edge, or never.
	calledAt, toggledAt time.Duration
	// The heartbeat pauses until resumeAt, and while the relay is being proved.
	resumeAt time.Duration
	proving  bool
	// stalled holds from a gap in the heartbeat until the controller has ended its movement.
	stalled bool
}

// watchHeartbeat ends a movement during which the relay may have dropped. The heartbeat would
// otherwise start the motor again, at a time when nobody expects it.
func (d *device) watchHeartbeat(now time.Duration) {
	r := &d.relay
	d.line(RelayClosed, 0).expect(r.toggledAt != never && now-r.toggledAt <= d.config.RelayDropTime)
	switch gap := now - r.calledAt; {
	case r.calledAt == never:
	case !d.moving() && !d.logicRuns(): // no heartbeat is owed
		r.calledAt = now
	case gap > d.config.RelayDropTime:
		d.warn(now, fmt.Errorf("the controller has stood still for longer than relay_drop_time, %v", d.config.RelayDropTime))
		if r.calledAt = now; d.moving() {
			r.stalled, r.resumeAt = true, now+d.config.DeadTime // the contactors open first
		}
	}
}

// relayDropped reports whether the heartbeat has lapsed. One more edge, even that of switching
// it off, could then close the relay again before the contactors have opened.
func (d *device) relayDropped() bool {
	return d.relay.toggledAt != never && d.now()-d.relay.toggledAt > d.config.RelayDropTime
}

// toggle gives the heartbeat an edge, unless it is pausing.
func (r *relay) toggle(now time.Duration) {
	if !r.proving && now >= r.resumeAt {
		r.beat, r.toggledAt = !r.beat, now
	}
}
