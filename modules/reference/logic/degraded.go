package logic

import "example.org/pointhost/abi"

// This file is F_Observe_Degraded_Point_Position (subsystem STD 3).

// degradedPosition depends on the present positions alone. The standard's exits
// from DEGRADED_x overlook the loss of a sole crucial machine (P SD 2.1.2.4.12).
func (p *point) degradedPosition() abi.Degraded {
	switch {
	case p.allCrucial(): // DEGRADED_DENIED
		return abi.DegradedNotApplicable
	case p.degradedAt(abi.Left):
		return abi.DegradedLeft
	case p.degradedAt(abi.Right):
		return abi.DegradedRight
	default:
		return abi.NotDegraded
	}
}

func (p *point) allCrucial() bool {
	for i := range p.machines() {
		if !p.cfg.Crucial[i] {
			return false
		}
	}
	return true
}

// degradedAt reports whether only non-crucial machines keep the point from side,
// and none of those lies at the other end (P SD 1.3.1.2.2, 2.1.2.4.13).
func (p *point) degradedAt(side abi.Side) bool {
	missing := false
	for i, m := range p.machines() {
		if m == side.Position() {
			continue
		}
		if p.cfg.Crucial[i] || m == side.Opposite().Position() {
			return false
		}
		missing = true
	}
	return missing
}
