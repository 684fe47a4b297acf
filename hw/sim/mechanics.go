package sim

import (
	"math"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

const (
	never = time.Duration(math.MaxInt64)
	// shortestStroke leaves room for the places between the end positions.
	shortestStroke = 10 * time.Nanosecond
	// A bouncing contact closes for one period, opens for one, and does so twice.
	bouncePeriod = 2 * time.Millisecond
	bounceTime   = 4 * bouncePeriod
)

// machine is the mechanical state of one machine. Places are given as the time that
// the motor needs to get there from the left end position.
type machine struct {
	travel   time.Duration
	heading  abi.Side      // the side that it was last driven to
	settling time.Duration // what remains of the settling time
	bouncing time.Duration // what remains of the contact bounce
}

func (p *Point) end(side abi.Side) time.Duration {
	switch side {
	case abi.Left:
		return 0
	case abi.Right:
		return p.stroke
	default:
		return p.stroke / 2
	}
}

func (p *Point) place(side abi.Side) {
	for i := range p.machines {
		p.machines[i].travel = p.end(side)
	}
}

// turning reports whether the motor of a machine is on and has power.
func (p *Point) turning(i int) bool {
	return p.outputs.Drive[i] != abi.Stop && !p.faults.DrivePowerLost[i] && !p.faults.VoltageLost && p.hindrance() == hw.NoHindrance
}

// goal returns where a machine comes to rest if nothing changes.
func (p *Point) goal(i int) time.Duration {
	m := &p.machines[i]
	switch gap := p.stroke / 10; {
	case !p.turning(i):
		return m.travel
	case m.heading != p.blocked:
		return p.end(m.heading)
	case m.heading == abi.Left:
		return min(m.travel, gap)
	default:
		return max(m.travel, p.stroke-gap)
	}
}

func (p *Point) advance(elapsed time.Duration) {
	var sum, driven time.Duration
	for i := range p.machines {
		m := &p.machines[i]
		m.settling, m.bouncing = max(m.settling-elapsed, 0), max(m.bouncing-elapsed, 0)
		if p.config.Driven[i] {
			p.moveTo(i, m.travel+min(max(p.goal(i)-m.travel, -elapsed), elapsed))
			sum, driven = sum+m.travel, driven+1
		}
	}
	blades := sum / driven
	if blades == 0 && sum > 0 {
		blades = 1 // rounding must not put the blades in an end position
	}
	for i := range p.machines {
		if !p.config.Driven[i] {
			p.moveTo(i, blades)
		}
	}
	if side := p.sideAt(blades); side != abi.NoSide {
		p.lay = side
	}
}

func (p *Point) moveTo(i int, travel time.Duration) {
	m := &p.machines[i]
	if travel == m.travel {
		return
	}
	m.travel, p.faults.Trailed[i] = travel, false
	if p.faults.Bouncing[i] && p.sideAt(travel) != abi.NoSide {
		m.bouncing = bounceTime
	}
}

func (p *Point) sideAt(travel time.Duration) abi.Side {
	switch travel {
	case 0:
		return abi.Left
	case p.stroke:
		return abi.Right
	default:
		return abi.NoSide
	}
}

// nextChange returns the time until an input may change by itself.
func (p *Point) nextChange() time.Duration {
	next := never
	for i := range int(p.config.Machines) {
		m := &p.machines[i]
		for _, wait := range [...]time.Duration{(p.goal(i) - m.travel).Abs(), m.settling, (m.bouncing-1)%bouncePeriod + 1} {
			if wait > 0 {
				next = min(next, wait)
			}
		}
	}
	return next
}
