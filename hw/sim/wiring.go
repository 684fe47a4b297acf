package sim

import (
	"errors"
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// This file is the faults of the wiring. The simulated point has the recommended circuit of
// docs/wiring.md, and its device answers each fault as package gpio does, but without the delays.

// SetCutOut puts the crank handle into a machine, or takes it out. With it no motor runs, and the machine is unable to move.
func (p *Point) SetCutOut(machine int, on bool) { p.set(&p.faults.CutOut, machine, on) }

// SetOverloaded trips or resets the motor protection of a machine. While it is tripped every movement fails.
func (p *Point) SetOverloaded(machine int, on bool) { p.set(&p.faults.Overloaded, machine, on) }

// SetSpiking leaves the contacts of a machine open but for spikes, which give no end position.
func (p *Point) SetSpiking(machine int, on bool) { p.set(&p.faults.Spiking, machine, on) }

// WeldContact welds the contact of the end position in which the blades last lay. That is
// a contradiction as soon as they are anywhere else.
func (p *Point) WeldContact(machine int) {
	if machine >= 0 && machine < abi.MaxMachines {
		p.change(func() { p.faults.ContactWelded[machine] = p.lay })
	}
}

// SetAntivalenceLost breaks or mends the wire of an antivalent contact, which is a contradiction at once.
func (p *Point) SetAntivalenceLost(machine int, on bool) {
	p.set(&p.faults.AntivalenceLost, machine, on)
}

// SetContactorWelded makes a direction contactor stay closed when its motor is next switched off.
// The drive enable stops the motor, and the device fails.
func (p *Point) SetContactorWelded(machine int, on bool) {
	p.set(&p.faults.ContactorWelded, machine, on)
}

// SetEnableWelded is the same for the drive enable. The direction contactor stops the motor.
func (p *Point) SetEnableWelded(machine int, on bool) { p.set(&p.faults.EnableWelded, machine, on) }

// SetOutputShorted closes a direction contactor with no command. The motor lacks its drive enable, and the device fails.
func (p *Point) SetOutputShorted(machine int, on bool) { p.set(&p.faults.OutputShorted, machine, on) }

// SetRelayWelded keeps the safety relay closed, which fails the device after the next movement.
func (p *Point) SetRelayWelded(on bool) { p.change(func() { p.faults.RelayWelded = on }) }

// SetInputStuck makes a tested input stick or its contact weld, which fails the device after the next movement.
func (p *Point) SetInputStuck(on bool) { p.change(func() { p.faults.InputStuck = on }) }

// SetLampDead breaks or mends a lamp, which gives a warning after the next movement.
func (p *Point) SetLampDead(on bool) { p.change(func() { p.faults.LampDead = on }) }

// SetResetDead breaks or mends the wire of the local reset. No press is heard, and the next movement ends with a warning.
func (p *Point) SetResetDead(on bool) { p.change(func() { p.faults.ResetDead = on }) }

// RefuseWrite loses the next change of a motor's outputs, which fails the device.
func (p *Point) RefuseWrite() { p.change(func() { p.faults.WriteRefused = true }) }

// SetInterruptsLost leaves the inputs to the poll, which gives a warning.
func (p *Point) SetInterruptsLost(on bool) { p.change(func() { p.faults.InterruptsLost = on }) }

// Stall drops the safety relay as a gap in the heartbeat does, which fails the present movement.
func (p *Point) Stall() { p.change(func() { p.stalled = moves(&p.outputs) }) }

func moves(out *hw.Outputs) bool { return out.Observed.Required != abi.NoSide || out.Driving() }

func (p *Point) hindrance() hw.Hindrance {
	found := hw.NoHindrance
	for i := range p.config.Machines {
		switch {
		case p.stalled:
			return hw.Stall
		case p.config.Driven[i] && p.faults.CutOut[i]:
			return hw.CutOut
		case p.config.Driven[i] && p.faults.Overloaded[i]:
			found = hw.Overload
		}
	}
	return found
}

var (
	errNoInterrupt = errors.New("an input has changed without an interrupt, so only the poll finds its changes")
	errLampDead    = fmt.Errorf("%w: a lamp draws no current", hw.ErrPanel)
	errResetDead   = fmt.Errorf("%w: the reset does not follow its bridge", hw.ErrPanel)
)

func (p *Point) warning() error {
	if p.panelFault == nil && p.faults.InterruptsLost {
		return errNoInterrupt
	}
	return p.panelFault
}

// supervise fails the device for the faults that show at any time.
func (p *Point) supervise() {
	if p.device == nil || p.device.err != nil || p.faults.VoltageLost {
		return
	}
	for i := range int(p.config.Machines) {
		switch welded := p.faults.ContactWelded[i]; {
		case welded != abi.NoSide && (p.sideAt(p.machines[i].travel) != welded || p.unlocked(i)):
			p.device.fail(fmt.Errorf("%w at machine %d: the contact for %v stays closed", hw.ErrContradiction, i+1, welded))
		case p.faults.AntivalenceLost[i]:
			p.device.fail(fmt.Errorf("%w at machine %d: the two contacts of an end position show the same", hw.ErrContradiction, i+1))
		case p.faults.OutputShorted[i]:
			p.device.fail(fmt.Errorf("a contactor of machine %d is closed with no command", i+1))
		}
	}
}

// superviseWrite fails the device for the faults that show when its outputs change.
func (p *Point) superviseWrite(d *device, out *hw.Outputs) {
	if p.faults.WriteRefused && out.Actuators != p.outputs.Actuators {
		p.faults.WriteRefused = false
		d.fail(errors.New("an output does not read back as it was set"))
	}
	for i, drive := range p.outputs.Drive {
		if drive != abi.Stop && out.Drive[i] != drive && (p.faults.ContactorWelded[i] || p.faults.EnableWelded[i]) {
			d.fail(fmt.Errorf("a contactor of machine %d does not open; it may be welded", i+1))
		}
	}
	if !moves(&p.outputs) || moves(out) {
		return
	}
	switch p.stalled, p.panelFault = false, nil; {
	case p.faults.RelayWelded:
		d.fail(errors.New("the safety relay does not open; it may be welded"))
	case p.faults.InputStuck:
		d.fail(errors.New("an input does not follow the contact supply"))
	case p.faults.LampDead:
		p.panelFault = errLampDead
	case p.faults.ResetDead:
		p.panelFault = errResetDead
	}
}
