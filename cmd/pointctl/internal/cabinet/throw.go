package cabinet

import (
	"errors"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// A terminal does not tell when a key is released, but it repeats one that is held.
const (
	// releaseTime is the longest pause between two repeats, and so how long a motor runs on after the release.
	releaseTime = 150 * time.Millisecond
	// Keys that come quicker than minRepeat were pasted or held up, and do not count.
	minRepeat = 5 * time.Millisecond
	// repeats is how many must come before a key counts as held, so that a tap moves nothing.
	repeats = 3
)

// hold follows the space bar.
type hold struct {
	count int
	last  time.Time
}

func (h *hold) held(key byte, now time.Time) bool {
	gap := now.Sub(h.last)
	if gap > releaseTime || key != 0 && key != ' ' {
		h.count = 0
	}
	if key == ' ' {
		if h.last = now; gap >= minRepeat {
			h.count++
		}
	}
	return h.count >= repeats
}

// Ending is why a movement has ended.
type Ending string

const (
	reached    Ending = "end position"
	timedOut   Ending = "operation time"
	overloaded Ending = "overload"
)

type movement struct {
	end Ending
	// took is the time for which a drive was asked for, in all. It includes the dead time, as the operation time does.
	took time.Duration
}

// throw drives while the key is held. Letting go pauses the movement, but buys no time.
func (s *session) throw(side abi.Side) (m movement, err error) {
	limit := time.Duration(s.Point.MaxOperationMillis)*time.Millisecond - tick
	var key hold
	var arrived [abi.MaxMachines]bool
	var driving, stalled bool
	last := time.Now()
	err = s.until(func(k byte) bool {
		now := time.Now()
		if driving {
			m.took += now.Sub(last)
		}
		last, stalled = now, s.inputs.Hindrance == hw.Stall
		all := true
		for i := range s.Point.Machines {
			// A 4-wire pattern goes dark between the drive and the detection voltage.
			arrived[i] = s.at(i, side) || arrived[i] && s.Point.Interface == abi.FourWire
			all = all && (arrived[i] || !s.Point.Driven[i])
		}
		switch {
		case all:
			m.end = reached
		case driving && s.inputs.Hindrance == hw.Overload:
			m.end = overloaded
		case m.took >= limit:
			m.end = timedOut
		}
		driving = key.held(k, now) && m.end == "" && s.inputs.Hindrance == hw.NoHindrance && !s.inputs.NoVoltage
		for i := range s.Point.Machines {
			if s.drive[i] = abi.Stop; driving && s.Point.Driven[i] && (!arrived[i] || s.Point.CommonDrive) {
				s.drive[i] = side.Drive()
			}
		}
		return m.end != "" || stalled
	})
	if m.took = m.took.Round(time.Millisecond); err == nil && stalled {
		err = errors.New("this program stood still during the throw, so the safety relay may have dropped")
	}
	return m, err
}
