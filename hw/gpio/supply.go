package gpio

import (
	"time"

	"example.org/pointhost/abi"
)

// feed is what the wires of a machine are connected to. They take one at a time.
type feed uint8

const (
	feedNone feed = iota
	feedLeft
	feedRight
	feedDetection
)

// readBack is the input that shows the contactor of each feed.
var readBack = [...]Role{feedLeft: DriveLeftClosed, feedRight: DriveRightClosed, feedDetection: DetectionVoltageClosed}

func (f feed) drives() bool { return f == feedLeft || f == feedRight }

func feedOf(a *abi.Actuators, machine int) feed {
	switch {
	case a.Drive[machine] == abi.DriveLeft:
		return feedLeft
	case a.Drive[machine] == abi.DriveRight:
		return feedRight
	case a.DetectionVoltage[machine]:
		return feedDetection
	default:
		return feedNone
	}
}

// supply sequences the feeds of one machine. Its zero value has been off since time
// zero, after an unknown feed: a process that died may have left any of them on.
type supply struct {
	wanted   feed
	present  feed
	previous feed
	since    time.Duration // when present took effect
	switched bool          // present has changed, and since is still to be set
	settled  bool
}

// demand asks for a feed, and drops any other at once.
func (s *supply) demand(f feed) {
	s.wanted = f
	if s.present != feedNone && s.present != f {
		s.previous, s.present, s.switched, s.settled = s.present, feedNone, true, false
	}
}

// connect takes up the wanted feed once the contactor of another has had time to open.
func (s *supply) connect(now, deadTime time.Duration, othersOpen bool) {
	s.connected(now)
	if s.present != s.wanted && othersOpen && (s.wanted == s.previous || now >= s.since+deadTime) {
		s.present, s.switched = s.wanted, true
	}
}

// connected notes that the lines now show the present feed.
func (s *supply) connected(now time.Duration) {
	if s.switched {
		s.since, s.switched = now, false
	}
}

// sampled notes that the inputs were read at or after now. Only a pattern that was
// read after the settling time counts as settled.
func (s *supply) sampled(now, settlingTime time.Duration) {
	s.settled = s.present == feedDetection && now >= s.since+settlingTime
}

// deadline returns when the supply next needs attention.
func (s *supply) deadline(now, deadTime, settlingTime time.Duration) time.Duration {
	switch {
	case s.present != s.wanted && now < s.since+deadTime: // past that it waits for an input
		return s.since + deadTime
	case s.present == feedDetection && !s.settled:
		return s.since + settlingTime
	default:
		return never
	}
}
