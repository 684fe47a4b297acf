package gpio

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// sense gives the input lines their meaning. A condition that is not wired is sound.
func (d *device) sense() hw.Inputs {
	in := hw.Inputs{NoVoltage: !d.powered(), Reset: d.line(Reset, 0).or(false), Hindrance: d.hindrance(), Warning: d.warning}
	in.InternalAble = d.line(InternalAble, 0).or(true)
	for i := range d.point.Machines {
		in.Able[i] = d.line(Able, i).or(true) && !d.line(CutOut, i).or(false)
		in.Detect[i], in.Settled[i] = d.detectors[i].shown, d.supplies[i].settled
	}
	return in
}

func (d *device) powered() bool { return d.line(PowerGood, 0).or(true) }

func (d *device) hindrance() hw.Hindrance {
	switch {
	case d.relay.stalled:
		return hw.Stall
	case d.atAnyMachine(CutOut):
		return hw.CutOut
	case d.atAnyMachine(Overload):
		return hw.Overload
	default:
		return hw.NoHindrance
	}
}

func (d *device) atAnyMachine(role Role) bool {
	for i := range d.point.Machines {
		if d.line(role, i).or(false) {
			return true
		}
	}
	return false
}

// wanted returns what an output line should show now.
func (d *device) wanted(s Signal) bool {
	if p := &d.proofs[lampProof]; p.phase != idle && s.Role.is(lamp) {
		return p.applies(s)
	}
	switch present := d.supplies[s.Machine].present; s.Role {
	case Heartbeat:
		return d.relay.beat
	case ContactSupply:
		return !d.proofs[contactProof].applies(s)
	case ResetTest:
		return d.proofs[resetProof].applies(s)
	case DriveLeft:
		return present == feedLeft
	case DriveRight:
		return present == feedRight
	case DriveEnable: // it waits until the right contactor, and no other, is seen to be closed
		return present.drives() && d.line(readBack[present], s.Machine).shows(true) && d.othersOpen(s.Machine, present)
	case DetectionVoltage:
		return present == feedDetection
	case LampMachineMoving: // P3_Moving_N shows the physical output
		return present.drives()
	case LampChannel1, LampChannel2:
		return d.channels[s.Role-LampChannel1]
	default:
		return lit(s, &d.outputs)
	}
}

// othersOpen reports whether no contactor of a machine reads as closed, but for that of the given feed.
func (d *device) othersOpen(machine uint8, but feed) bool {
	for f := feedLeft; f <= feedDetection; f++ {
		if f != but && !d.line(readBack[f], machine).shows(false) {
			return false
		}
	}
	return true
}

// lit says whether a lamp of the maintainer's display is on (Eu.Doc.36, 3.4.6).
func lit(s Signal, out *hw.Outputs) bool {
	switch machine := out.Observed.Machine[s.Machine]; s.Role {
	case LampMoving: // Point_Moving
		return out.Observed.Required != abi.NoSide || out.Driving()
	case LampLeft: // End_Position_L
		return out.Observed.Position == abi.PositionLeft
	case LampRight: // End_Position_R
		return out.Observed.Position == abi.PositionRight
	case LampUnintended: // Point_Unintended_Position
		return out.Observed.Position == abi.UnintendedPosition
	case LampMachineEnd: // P3_Status_N, as are the next two
		return machine == abi.PositionLeft || machine == abi.PositionRight
	case LampMachineNoEnd:
		return machine == abi.NoEndPosition
	case LampMachineUnintended:
		return machine == abi.UnintendedPosition
	case LampBooting:
		return out.Operation == abi.Booting
	case LampInitialising:
		return out.Operation == abi.Initialising
	case LampOperational:
		return out.Operation == abi.Operational
	case LampFallbackMode:
		return out.Operation == abi.FallbackMode
	default:
		return false
	}
}
