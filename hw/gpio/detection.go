package gpio

import (
	"fmt"
	"math/bits"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// confirmTime is how much longer than their debounce time the contacts of a machine must be
// still before they give an end position.
const confirmTime = 40 * time.Millisecond

// detector turns the contacts of one machine into its detection.
type detector struct {
	contacts []*line // all that have a say in an end position
	shown    abi.Detection
	// end is the end position that is shown, if any, and confirmAt is when one that is not yet may be.
	end       abi.Side
	confirmAt time.Duration
	// lastEnd is the latest end position to have been shown, until leftAt.
	lastEnd      abi.Side
	leftAt       time.Duration
	contradicted stopwatch
}

// claim is what the contacts of a machine say, before time has had its say.
type claim struct {
	end abi.Side
	// otherwise is the detection while no end position is shown.
	otherwise abi.Detection
	// contradiction describes contacts that no position of the blades explains.
	contradiction string
}

var notAt = [...]Role{abi.Left: DetectNotLeft, abi.Right: DetectNotRight}

// unlessCranked excuses an antivalent pair while a crank handle is in, since a hand takes its time over the changeover.
func (d *device) unlessCranked(contradiction string) string {
	if d.atAnyMachine(CutOut) {
		return ""
	}
	return contradiction
}

func (d *device) claimOfContacts(machine uint8) claim {
	c := claim{otherwise: abi.Detection(abi.NoEndPosition)}
	left, right := d.line(DetectLeft, machine).value, d.line(DetectRight, machine).value
	switch {
	case left && right:
		c.contradiction = "detect_left and detect_right are both active"
	case !d.line(DetectNotLeft, machine).shows(!left):
		c.contradiction = d.unlessCranked("detect_left and detect_not_left show the same")
	case !d.line(DetectNotRight, machine).shows(!right):
		c.contradiction = d.unlessCranked("detect_right and detect_not_right show the same")
	case left:
		c.end = abi.Left
	case right:
		c.end = abi.Right
	}
	if d.line(DetectUnintended, machine).or(false) || !d.line(DetectNotUnintended, machine).or(true) {
		c.end, c.otherwise = abi.NoSide, abi.Detection(abi.UnintendedPosition)
	}
	return c
}

// claimOfPattern asks the antivalent contacts only about a pattern that shows an end position,
// since a pattern is dark while the machine has no feed.
func (d *device) claimOfPattern(machine uint8) (c claim) {
	var pattern abi.Detection
	for role := PatternA; role <= PatternD; role++ {
		if d.line(role, machine).value {
			pattern |= 1 << (PatternD - role)
		}
	}
	for _, side := range [...]abi.Side{abi.Left, abi.Right} {
		if pattern != side.Pattern() {
			continue
		}
		if !d.line(notAt[side], machine).shows(false) || !d.line(notAt[side.Opposite()], machine).shows(true) {
			return claim{contradiction: d.unlessCranked("detect_not_left or detect_not_right denies the end position of the pattern")}
		}
		return claim{end: side}
	}
	if c.otherwise = pattern; bits.OnesCount8(uint8(pattern)) > 2 {
		c.contradiction = "the pattern has an end position and a contact of the other"
	}
	return c
}

// detect judges the contacts of a machine after a reading.
func (d *device) detect(machine uint8, at reading) error {
	t := &d.detectors[machine]
	var c claim
	if d.point.Interface == abi.FourWire {
		c = d.claimOfPattern(machine)
	} else {
		c = d.claimOfContacts(machine)
	}
	var stillAt time.Duration
	changing := false
	for _, l := range t.contacts {
		changing = changing || l.changing()
		if stillAt = max(stillAt, l.since+l.Debounce+confirmTime); l.restless {
			c.end, c.contradiction = abi.NoSide, ""
		}
	}
	if t.confirmAt = never; c.end != abi.NoSide && c.end != t.end && at.began < stillAt {
		c.end, t.confirmAt = abi.NoSide, stillAt
	}
	if t.end != abi.NoSide {
		t.lastEnd, t.leftAt = t.end, at.began
	}
	if took := at.ended - t.leftAt; c.end != abi.NoSide && c.end == t.lastEnd.Opposite() && took < d.config.MinThrowTime {
		return fmt.Errorf("%w at machine %d: it went from %v to %v in %v, and min_throw_time is %v",
			hw.ErrContradiction, machine+1, t.lastEnd, c.end, took.Round(time.Millisecond), d.config.MinThrowTime)
	}
	// Without the supply every contact reads as open.
	if t.contradicted.run(c.contradiction != "" && d.powered(), at.ended); !changing && at.began >= t.contradicted.reaches(d.config.DiscrepancyTime) {
		return fmt.Errorf("%w at machine %d: %s", hw.ErrContradiction, machine+1, c.contradiction)
	}
	switch t.end = c.end; {
	case c.end == abi.NoSide:
		t.shown = c.otherwise
	case d.point.Interface == abi.FourWire:
		t.shown = c.end.Pattern()
	default:
		t.shown = abi.Detection(c.end.Position())
	}
	return nil
}
