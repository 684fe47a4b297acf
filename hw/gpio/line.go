package gpio

import "time"

// reading is when the lines were read: at some instant between the two times.
type reading struct{ began, ended time.Duration }

// line is the state of one line. Its methods or and shows also take nil, for a line that is not wired.
type line struct {
	Line
	// value is the debounced level of an input, or what an output was last set to.
	value bool
	// since is when an input last stirred, or when an output was set.
	since time.Duration

	// unchecked says that an output has not been read back since it was set.
	unchecked bool

	// The rest is for inputs.
	level bool // as last read
	// edge says that there has been an interrupt since the last reading began, and edgeBefore
	// that there was one before the reading that is under way.
	edge, edgeBefore bool
	// unsteady runs from a stir until the level has stood for the debounce time.
	unsteady stopwatch
	// restless says that the input has been unsteady for too long, so that value is the safe one.
	restless bool
	// unannounced runs from a change that a poll has found until the next interrupt.
	unannounced stopwatch
	// proof is the one that the input is a witness of, if any.
	proof *proof
	// expected is what a read-back contact should show, and astray runs while it does not.
	expected bool
	astray   stopwatch
}

func (l *line) or(absent bool) bool {
	if l == nil {
		return absent
	}
	return l.value
}

// shows reports whether an input, if it is wired, has the value beyond doubt.
func (l *line) shows(value bool) bool { return l == nil || l.value == value && !l.restless }

// changing reports whether the value may be about to change. After a stall it is as old as the stall is long.
func (l *line) changing() bool { return l.unsteady.running && !l.restless }

// hear takes the level of an input, and reports whether it has stirred. An interrupt with no change
// of level is a pulse that ended before the reading.
func (l *line) hear(level bool, at reading) (stirred bool) {
	stirred = l.edgeBefore || level != l.level
	if stirred {
		l.unannounced.run(!l.edgeBefore, at.ended)
	}
	l.level, l.edgeBefore = level, false
	return stirred
}

// debounce lets the value follow a level that has stood for the debounce time. An input that finds
// no such level in twice that time takes its safe value, so spikes cannot keep the old one alive.
func (l *line) debounce(stirred bool, at reading) {
	if stirred {
		l.since = at.ended
		l.unsteady.run(true, at.ended)
	}
	switch {
	case !l.unsteady.running:
	case l.Debounce == 0 || at.began >= l.since+l.Debounce:
		l.value, l.restless, l.unsteady = l.level, false, stopwatch{}
	case at.began >= l.unsteady.reaches(2*l.Debounce):
		l.value, l.restless = l.Role.is(safeActive), true
	}
}

// deadline returns when the line must next be read.
func (l *line) deadline() time.Duration {
	switch {
	case l.unchecked:
		return l.since + outputRiseTime
	case !l.unsteady.running:
		return never
	case l.restless:
		return l.since + l.Debounce
	default:
		return min(l.since+l.Debounce, l.unsteady.reaches(2*l.Debounce))
	}
}

// stopwatch measures how long a condition has held without a break.
type stopwatch struct {
	running bool
	started time.Duration
}

func (s *stopwatch) run(holds bool, now time.Duration) {
	if holds && !s.running {
		s.started = now
	}
	s.running = holds
}

// reaches returns when the condition will have held for the given time.
func (s *stopwatch) reaches(d time.Duration) time.Duration {
	if !s.running {
		return never
	}
	return s.started + d
}
