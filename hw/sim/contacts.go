package sim

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// The 4-wire patterns outside the end positions (Eu.Doc.36, 3.4.7.1).
const (
	patternOpen         abi.Detection = 0b0000
	patternTowardsLeft  abi.Detection = 0b1000
	patternTowardsRight abi.Detection = 0b0100
	patternTrailed      abi.Detection = 0b1001
)

// sense derives the inputs from the mechanics, and signals a change.
func (p *Point) sense() {
	in := hw.Inputs{NoVoltage: p.faults.VoltageLost, Reset: p.faults.ResetPressed && !p.faults.ResetDead}
	in.InternalAble = !p.faults.InternalFault
	in.Hindrance, in.Warning = p.hindrance(), p.warning()
	p.supervise()
	for i := range int(p.config.Machines) {
		in.Able[i] = !p.config.Driven[i] || !p.faults.DrivePowerLost[i] && !p.faults.CutOut[i]
		if p.config.Interface == abi.FourWire {
			in.Detect[i] = p.pattern(i)
			in.Settled[i] = p.outputs.DetectionVoltage[i] && p.machines[i].settling == 0
		} else {
			in.Detect[i] = abi.Detection(p.position(i))
		}
	}
	if in != p.inputs && p.device != nil {
		p.device.signal()
	}
	p.inputs = in
}

// position is what the contacts of a machine show. They open as soon as a motor
// starts to unlock the blades.
func (p *Point) position(i int) abi.Position {
	m := &p.machines[i]
	side := p.sideAt(m.travel)
	switch {
	case p.faults.DetectionLost[i] || p.faults.Spiking[i] || p.unlocked(i):
		return abi.NoEndPosition
	case p.faults.Trailed[i]:
		return abi.UnintendedPosition
	case side == abi.NoSide || m.bouncing > 0 && (m.bouncing-1)/bouncePeriod%2 == 0:
		return abi.NoEndPosition
	default:
		return side.Position()
	}
}

// unlocked reports whether a motor is moving the blades at a machine. A detector
// feels every motor.
func (p *Point) unlocked(i int) bool {
	for j := range int(p.config.Machines) {
		if (j == i || !p.config.Driven[i]) && p.goal(j) != p.machines[j].travel {
			return true
		}
	}
	return false
}

// pattern is what the four wires show. Contacts can be read only while the drive
// or the detection voltage sends a current through them.
func (p *Point) pattern(i int) abi.Detection {
	if p.faults.DetectionLost[i] || !p.outputs.DetectionVoltage[i] && !p.turning(i) {
		return patternOpen
	}
	switch position, heading := p.position(i), p.machines[i].heading; {
	case position == abi.PositionLeft:
		return abi.PatternLeft
	case position == abi.PositionRight:
		return abi.PatternRight
	case position == abi.UnintendedPosition:
		return patternTrailed
	case heading == abi.Left:
		return patternTowardsLeft
	case heading == abi.Right:
		return patternTowardsRight
	default:
		return patternOpen
	}
}
