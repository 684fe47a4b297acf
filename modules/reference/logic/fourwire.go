package logic

import "example.org/pointhost/abi"

// This file is F_Control_And_Observe_4W_PM (subsystem STD 7).

// observeFourWire reads the patterns with a detection table only while the whole
// point is at rest. Until then they can mean "reached" at most, which is no end position.
func (p *point) observeFourWire() {
	resting := p.running == 0 && !p.begun && p.settled()
	for i := range p.machines() {
		p.out.Machine[i] = abi.NoEndPosition
		if resting {
			p.out.Machine[i] = detected(p.in.Detect[i], p.out.LastCommanded)
		}
	}
}

func (p *point) settled() bool {
	for i := range p.machines() {
		if !p.in.Settled[i] {
			return false
		}
	}
	return true
}

// controlFourWire starts every driven machine when a movement begins, and stops
// each on its own "reached" (EUP-576). Only a new movement starts it again.
func (p *point) controlFourWire() {
	var running machineSet
	for i := range p.machines() {
		starts := p.begun && p.cfg.Driven[i]
		if p.moving() && (starts || p.running.has(i)) && !reached(p.in.Detect[i], p.required) {
			running |= 1 << i
			p.out.Drive[i] = p.required.Drive()
			continue
		}
		// A machine that has reached the end at its start gets no pulse on the motor,
		// but its detection is interrupted and must settle again like any other.
		p.out.DetectionVoltage[i] = !starts || !p.in.Settled[i]
	}
	p.running = running
}
