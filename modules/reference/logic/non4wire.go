package logic

import "example.org/pointhost/abi"

// This file is F_Control_Non4W_PM (subsystem STD 6).

func (p *point) observeNon4Wire() {
	for i := range p.machines() {
		switch m := abi.Position(p.in.Detect[i]); m {
		case abi.PositionLeft, abi.PositionRight, abi.UnintendedPosition:
			p.out.Machine[i] = m
		default:
			p.out.Machine[i] = abi.NoEndPosition
		}
	}
}

// controlNon4Wire runs a machine until it has arrived itself (P SD 2.1.2.3.1) or,
// with common drive, until all have (P SD 2.1.2.3.2). It needs no memory, since
// the standard restarts a machine that loses its position during the movement.
func (p *point) controlNon4Wire() {
	for i, m := range p.machines() {
		if p.cfg.Driven[i] && (m != p.required.Position() || p.cfg.CommonDrive) {
			p.out.Drive[i] = p.required.Drive()
		}
	}
}
