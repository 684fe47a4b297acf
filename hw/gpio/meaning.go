package gpio

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// contacts is the detection contacts of a non-4-wire machine.
type contacts struct{ left, right, unintended bool }

// position never takes contradictory contacts for an end position.
func (c contacts) position() abi.Position {
	switch {
	case c.unintended:
		return abi.UnintendedPosition
	case c.left == c.right:
		return abi.NoEndPosition
	case c.left:
		return abi.PositionLeft
	default:
		return abi.PositionRight
	}
}

// sense gives the input lines their meaning. A condition that is not wired is sound.
func (d *device) sense() hw.Inputs {
	var in hw.Inputs
	var machines [abi.MaxMachines]contacts
	in.InternalAble = true
	for i := range d.point.Machines {
		in.Able[i], in.Settled[i] = true, d.supplies[i].settled
	}
	for i, l := range d.config.Lines {
		switch on := d.values[i]; l.Role {
		case PowerGood:
			in.NoVoltage = !on
		case InternalAble:
			in.InternalAble = on
		case Reset:
			in.Reset = on
		case Able:
			in.Able[l.Machine] = on
		case DetectLeft:
			machines[l.Machine].left = on
		case DetectRight:
			machines[l.Machine].right = on
		case DetectUnintended:
			machines[l.Machine].unintended = on
		case PatternA, PatternB, PatternC, PatternD:
			if on {
				in.Detect[l.Machine] |= 1 << (PatternD - l.Role)
			}
		default:
		}
	}
	if d.point.Interface == abi.Non4Wire {
		for i := range d.point.Machines {
			in.Detect[i] = abi.Detection(machines[i].position())
		}
	}
	return in
}

// wanted returns what an output line should show now.
func (d *device) wanted(s Signal) bool {
	switch present := d.supplies[s.Machine].present; s.Role {
	case Heartbeat:
		return d.beat
	case DriveLeft:
		return present == feedLeft
	case DriveRight:
		return present == feedRight
	case DetectionVoltage:
		return present == feedDetection
	case LampMachineMoving: // P3_Moving_N shows the physical output
		return present == feedLeft || present == feedRight
	default:
		return lit(s, &d.outputs)
	}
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
