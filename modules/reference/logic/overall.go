package logic

import "example.org/pointhost/abi"

// This file is F_Observe_Overall_Point_Position (subsystem STD 2).

// overallPosition is an end position only if every machine, crucial or not, shows it.
func (p *point) overallPosition() abi.Position {
	left, right, unintended := true, true, false
	for _, m := range p.machines() {
		left = left && m == abi.PositionLeft
		right = right && m == abi.PositionRight
		unintended = unintended || m == abi.UnintendedPosition
	}
	switch {
	case left:
		return abi.PositionLeft
	case right:
		return abi.PositionRight
	case unintended && p.cfg.UnintendedPosition:
		return abi.UnintendedPosition
	default:
		return abi.NoEndPosition
	}
}
