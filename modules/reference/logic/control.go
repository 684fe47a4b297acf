package logic

import "example.org/pointhost/abi"

// This file is F_Control_Point (subsystem STD 1).

// redriveState stands for Mem_Last_Required_Point_Position and the edge on it.
// The side itself is the last commanded position.
type redriveState uint8

const (
	// redriveOff: redrive is not configured, or there has been no command since the boot.
	redriveOff redriveState = iota
	// redriveIdle: the point is not where it was last commanded.
	redriveIdle
	// redriveArmed: the point is where it was last commanded, and leaving starts a redrive.
	redriveArmed
)

// begin enters MOVING_LEFT or MOVING_RIGHT.
func (p *point) begin(side abi.Side) {
	p.required, p.begun = side, true
	p.startTimer()
}

// stop enters STOPPED.
func (p *point) stop() {
	if p.moving() {
		p.required, p.commanded, p.begun = abi.NoSide, false, false
		p.stopTimer()
	}
}

func (p *point) moving() bool { return p.required != abi.NoSide }

func (p *point) liesAt(side abi.Side) bool { return p.out.Position == side.Position() }

// endMovement takes the transitions to STOPPED that the inputs cause.
func (p *point) endMovement() {
	arrived := p.liesAt(p.required) // P SD 2.1.1.1.1, 2.2.1.1.1
	unable := !p.out.Able           // P SD 2.1.1.3.7, 2.2.1.2.5
	if arrived || unable || p.withdrawn() {
		p.stop()
	}
}

// move acts on an accepted Cd_Move_Point.
func (p *point) move(side abi.Side) {
	if p.cfg.Redrive {
		p.redriving = redriveIdle
	}
	if p.liesAt(side) { // P SD 2.3.6, 2.1.1.1.6
		p.stop()
		return
	}
	if p.required != side { // A repeat changes nothing: P SD 2.1.1.1.4, 2.2.1.1.6.
		p.begin(side)
	}
	p.commanded = true
}

// redrive makes one attempt, at the moment when the point leaves the commanded
// position (P SD 2.1.1.2.1, 2.1.1.3.9, 2.1.1.3.10).
func (p *point) redrive() {
	lost := p.redriving == redriveArmed && !p.liesAt(p.in.LastCommanded)
	if lost && p.out.Able {
		p.begin(p.in.LastCommanded)
	}
}

func (p *point) armRedrive() {
	switch {
	case p.redriving == redriveOff:
	case p.liesAt(p.out.LastCommanded):
		p.redriving = redriveArmed
	default:
		p.redriving = redriveIdle
	}
}
