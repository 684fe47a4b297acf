package explore

import "example.org/pointhost/abi"

// This file says what the inputs show. It shares no code with the guard or any module.

// supplierSpecific is a pattern that may be read as no end position, as unintended position or as a fatal error.
const supplierSpecific = abi.PositionUnknown

// patternAtRest is the three detection tables of Eu.P.6797.
func patternAtRest(pattern abi.Detection, lastCommanded abi.Side) abi.Position {
	// Each side has its end position, and that pattern with one of its two contacts open.
	var side abi.Side
	switch pattern {
	case 0b0000:
		return abi.NoEndPosition
	case 0b1001:
		return abi.UnintendedPosition
	case 0b1010, 0b1000, 0b0010:
		side = abi.Left
	case 0b0101, 0b0100, 0b0001:
		side = abi.Right
	default:
		return supplierSpecific
	}
	switch whole, trailed := pattern == side.Pattern(), lastCommanded == side.Opposite(); {
	case whole && trailed:
		return abi.UnintendedPosition
	case whole:
		return side.Position()
	case trailed:
		return supplierSpecific
	default:
		return abi.NoEndPosition
	}
}

// evidence is what the inputs allow a point to say of its position.
type evidence struct {
	// end and degraded are the sides on which the point lies or is degraded, if any.
	end, degraded abi.Side
	// unintended says that a machine is in an unintended position, and open that one may be read so.
	unintended, open bool
	// partial says that a 4-wire machine has not settled, so that the others need not count yet.
	partial bool
}

// gather reads the machines. With trusted, a 4-wire pattern counts even if it has not settled.
func gather(cfg *abi.Config, sensors *abi.Sensors, p *point, trusted bool) evidence {
	var e evidence
	if cfg.Interface == abi.FourWire && p.Driving() { // The moving tables know no position.
		return e
	}
	var at [abi.UnintendedPosition + 1]struct{ all, crucial uint8 }
	var crucial uint8
	for i := range cfg.Machines {
		position := abi.Position(sensors.Detect[i])
		if cfg.Interface == abi.FourWire {
			if position = patternAtRest(sensors.Detect[i], p.lastCommanded); !p.settled[i] && !trusted {
				position, e.partial = abi.NoEndPosition, true
			}
		}
		if at[position].all++; cfg.Crucial[i] {
			at[position].crucial++
			crucial++
		}
	}
	for _, side := range [...]abi.Side{abi.Left, abi.Right} {
		if here := at[side.Position()]; here.all == cfg.Machines {
			e.end = side
		} else if here.crucial == crucial && at[side.Opposite().Position()].all == 0 {
			e.degraded = side
		}
	}
	e.unintended, e.open = at[abi.UnintendedPosition].all > 0, at[supplierSpecific].all > 0
	return e
}

// contradicts reports whether a position names an end or degraded position that the evidence lacks.
func (e *evidence) contradicts(position abi.Position, degraded abi.Degraded) bool {
	return (position == abi.PositionLeft || position == abi.PositionRight) && position != e.end.Position() ||
		(degraded == abi.DegradedLeft || degraded == abi.DegradedRight) && degraded != e.degraded.Degraded()
}

// reports appends every Msg_Point_Position that is right for the evidence.
func (e *evidence) reports(list []abi.Report, cfg *abi.Config) []abi.Report {
	plain := abi.DegradedNotApplicable
	for i := range cfg.Machines {
		if !cfg.Crucial[i] {
			plain = abi.NotDegraded
		}
	}
	add := func(position abi.Position) {
		if e.degraded != abi.NoSide {
			list = append(list, abi.Report{Kind: abi.ReportPosition, Position: position, Degraded: e.degraded.Degraded()})
		}
		if e.degraded == abi.NoSide || e.partial {
			list = append(list, abi.Report{Kind: abi.ReportPosition, Position: position, Degraded: plain})
		}
	}
	if e.end != abi.NoSide {
		add(e.end.Position())
		return list
	}
	if cfg.UnintendedPosition && (e.unintended || e.open) {
		add(abi.UnintendedPosition)
	}
	if !cfg.UnintendedPosition || !e.unintended || e.partial {
		add(abi.NoEndPosition)
	}
	return list
}
