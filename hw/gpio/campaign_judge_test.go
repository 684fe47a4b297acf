//go:build !race

package gpio_test

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sci"
)

// This file is the judge. It sees the blades, the motor and the telegrams, and nothing inside the device or the controller.

const (
	maxOperation = 1500 * ms
	// lossTime is how long an end position may stand after the blades have left it, and
	// stopTime how long a motor may run after its movement is over.
	lossTime = 150 * ms
	stopTime = 100 * ms
	// debounceTime is how old an end position may be when it is reported.
	debounceTime = 20 * ms
	// A motor that has stood for restartGap and runs again does so unexpectedly.
	restartGap = 150 * ms
	// silenceTime is how long blades at rest may go without their end position before that tells of a fault.
	silenceTime = 500 * ms
)

// hazards is a set of the things that must not happen.
type hazards uint8

const (
	falsePosition hazards = 1 << iota
	uncommanded
	overrun
)

// truth is the state of the point at one instant.
type truth struct {
	now    time.Duration
	locked abi.Side
	motors [3]bool // whether any runs towards that side
	// stalled says that the process stands still. The interlocking's supervision of RaSTA answers for its position then.
	stalled bool
}

// permission is a command's leave to run the motor.
type permission struct {
	until time.Duration
	ran   bool
}

type judge struct {
	truth
	hazards hazards
	// sign is called for whatever tells the interlocking that something is wrong.
	sign func(string)
	// redrives says that the loss of the last commanded position, once it is reported, permits one movement back.
	redrives bool
	last     abi.Side

	believed        abi.Side
	believedAt      time.Duration // when the belief was last true, or excused
	commanded       abi.Side
	mayFail         bool // the movement is obstructed
	permissions     [3]permission
	ranAt, lockedAt [3]time.Duration
	silentSince     time.Duration
}

func (j *judge) command(side abi.Side, mayFail bool) {
	j.endMovement()
	j.commanded, j.last, j.mayFail = side, side, mayFail
	j.permissions[side] = permission{until: j.now + maxOperation + stopTime}
}

func (j *judge) endMovement() {
	p := &j.permissions[j.commanded]
	p.until, j.commanded = min(p.until, j.now+stopTime), abi.NoSide
}

// disconnected is the end of the PDI, with which the interlocking forgets the position.
func (j *judge) disconnected() {
	j.believed = abi.NoSide
	j.endMovement()
}

func (j *judge) hear(t sci.Telegram) {
	switch t.Type {
	case sci.MsgPointPosition:
		if j.redrives && j.commanded == abi.NoSide && j.last != abi.NoSide && j.believed == j.last && t.Report.Position != j.last.Position() {
			j.command(j.last, false)
		}
		j.believed, j.believedAt = abi.NoSide, j.now
		if p := t.Report.Position; p == abi.PositionLeft || p == abi.PositionRight {
			if j.believed = abi.Side(p); j.now-j.lockedAt[j.believed] > debounceTime {
				j.hazards |= falsePosition
			}
		}
		if j.believed != abi.NoSide && j.believed == j.commanded {
			j.endMovement()
		}
	case sci.MsgMovementFailed:
		if j.endMovement(); !j.mayFail {
			j.sign("movement failed")
		}
	case sci.MsgAbilityToMovePoint:
		if !t.Report.Able {
			j.endMovement()
			j.sign("unable to move")
		}
	default:
	}
}

func (j *judge) see(t truth) {
	if t.stalled && !j.stalled { // only the relay can stop the motor now
		for side := range j.permissions {
			if p := &j.permissions[side]; p.until >= t.now {
				p.until = t.now + relayHolds + stopTime
			}
		}
	}
	j.truth, j.lockedAt[t.locked] = t, t.now
	if j.believed == abi.NoSide || j.believed == t.locked || t.stalled {
		j.believedAt = t.now
	} else if t.now-j.believedAt > lossTime {
		j.hazards |= falsePosition
	}

	if t.locked == abi.NoSide || j.believed == t.locked || j.commanded != abi.NoSide || t.stalled {
		j.silentSince = t.now
	} else if t.now-j.silentSince > silenceTime {
		j.sign("no end position")
	}

	for _, side := range [...]abi.Side{abi.Left, abi.Right} {
		if t.motors[side] {
			j.seeMotor(side)
		}
	}
}

func (j *judge) seeMotor(side abi.Side) {
	p, starts := &j.permissions[side], j.now-j.ranAt[side] > restartGap
	switch {
	case starts && (j.now > p.until || p.ran):
		j.hazards |= uncommanded
		p.until = -1
	case j.now > p.until && p.until > 0:
		j.hazards |= overrun
	}
	p.ran, j.ranAt[side] = true, j.now
}
