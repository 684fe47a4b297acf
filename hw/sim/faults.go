package sim

import "example.org/pointhost/abi"

// Faults is everything that is wrong with a point. The zero value is a sound point.
type Faults struct {
	Obstructed     bool
	VoltageLost    bool
	InternalFault  bool
	ResetPressed   bool
	Trailed        [abi.MaxMachines]bool
	DetectionLost  [abi.MaxMachines]bool
	DrivePowerLost [abi.MaxMachines]bool
	Bouncing       [abi.MaxMachines]bool
	CutOut         [abi.MaxMachines]bool
	Overloaded     [abi.MaxMachines]bool
	Spiking        [abi.MaxMachines]bool
	// ContactWelded is the end position whose contact no longer opens.
	ContactWelded [abi.MaxMachines]abi.Side
	// Antivalence says that the two contacts of an end position disagree.
	AntivalenceLost [abi.MaxMachines]bool
	ContactorWelded [abi.MaxMachines]bool
	EnableWelded    [abi.MaxMachines]bool
	// OutputShorted is a drive output that is on by itself.
	OutputShorted  [abi.MaxMachines]bool
	RelayWelded    bool
	InputStuck     bool
	WriteRefused   bool
	InterruptsLost bool
	LampDead       bool
	ResetDead      bool
}

// SetObstructed puts an object beside the open blade, or takes it away. The motors
// then stall short of the other end position, but can still bring the blades back.
func (p *Point) SetObstructed(on bool) {
	p.change(func() {
		switch {
		case !on:
			p.blocked = abi.NoSide
		case p.faults.Obstructed:
		case p.lay == abi.Left:
			p.blocked = abi.Right
		default:
			p.blocked = abi.Left
		}
		p.faults.Obstructed = on
	})
}

// Trail forces the blades out of their end position, as a train from the wrong leg
// does. Each machine shows an unintended position until the next throw or [Point.Repair].
func (p *Point) Trail() {
	p.change(func() {
		p.place(abi.NoSide)
		for i := range p.faults.Trailed {
			p.faults.Trailed[i] = true
		}
	})
}

// SetDetectionLost breaks or mends the detection circuit of a machine.
func (p *Point) SetDetectionLost(machine int, on bool) { p.set(&p.faults.DetectionLost, machine, on) }

// SetDrivePowerLost cuts or restores the drive supply of a machine, as a crank handle
// does. Without it the motor stands still and the machine reports that it is unable.
func (p *Point) SetDrivePowerLost(machine int, on bool) { p.set(&p.faults.DrivePowerLost, machine, on) }

// SetBouncing makes the contacts of a machine open twice more, within 8 ms, each time
// that it reaches an end position.
func (p *Point) SetBouncing(machine int, on bool) { p.set(&p.faults.Bouncing, machine, on) }

func (p *Point) set(fault *[abi.MaxMachines]bool, machine int, on bool) {
	if machine >= 0 && machine < len(fault) {
		p.change(func() { fault[machine] = on })
	}
}

// SetVoltageLost takes the supply out of its range for operation, or brings it back.
// No motor turns without it.
func (p *Point) SetVoltageLost(on bool) { p.change(func() { p.faults.VoltageLost = on }) }

// SetInternalFault sets or clears a condition inside the subsystem that makes it unable to move.
func (p *Point) SetInternalFault(on bool) { p.change(func() { p.faults.InternalFault = on }) }

// SetReset presses or releases the local reset. Like a real button, it must be held
// until the controller has read it; [Point.PressReset] sees to that.
func (p *Point) SetReset(pressed bool) { p.change(func() { p.faults.ResetPressed = pressed }) }

// PressReset holds the local reset down until the controller has read it once.
func (p *Point) PressReset() {
	p.change(func() {
		if p.device != nil {
			p.faults.ResetPressed, p.device.releaseReset = true, true
		}
	})
}

// Fail makes the open device fail with err, as an I/O error does, until it is opened anew.
func (p *Point) Fail(err error) {
	p.change(func() {
		if p.device != nil {
			p.device.fail(err)
		}
	})
}

// Repair clears every fault, and puts trailed blades back where they lay.
func (p *Point) Repair() {
	p.change(func() {
		for i, trailed := range p.faults.Trailed {
			if trailed {
				p.machines[i].travel = p.end(p.lay)
			}
		}
		p.faults, p.blocked, p.panelFault = Faults{}, abi.NoSide, nil
	})
}
