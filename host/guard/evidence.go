package guard

import "example.org/pointhost/abi"

// evidence is the end position and the degraded position that the raw inputs show, if any.
type evidence struct{ end, degraded abi.Side }

func observe(cfg *abi.Config, in *abi.Input, out *abi.Output) evidence {
	first := detectedSide(cfg, in, out, 0)
	if first == abi.NoSide {
		return evidence{}
	}
	seen := evidence{end: first}
	for i := 1; i < int(cfg.Machines); i++ {
		switch side := detectedSide(cfg, in, out, i); {
		case side == first:
		case side == abi.NoSide && !cfg.Crucial[i]:
			seen = evidence{degraded: first}
		default:
			return evidence{}
		}
	}
	return seen
}

// detectedSide returns the end position in which a machine is reliably detected. A
// 4-wire pattern counts only when settled, with no motor running, and not against
// the last command, which would mean that the point was trailed.
func detectedSide(cfg *abi.Config, in *abi.Input, out *abi.Output, machine int) abi.Side {
	side := rawSide(cfg, in.Detect[machine])
	if cfg.Interface == abi.FourWire &&
		(!in.Settled[machine] || !out.DetectionVoltage[machine] || out.Driving() || side == out.LastCommanded.Opposite()) {
		return abi.NoSide
	}
	return side
}

func rawSide(cfg *abi.Config, d abi.Detection) abi.Side {
	if cfg.Interface == abi.Non4Wire {
		return endSide(abi.Position(d))
	}
	return sideOf(d, abi.PatternLeft, abi.PatternRight)
}

func endSide(p abi.Position) abi.Side { return sideOf(p, abi.PositionLeft, abi.PositionRight) }

func sideOf[T comparable](v, left, right T) abi.Side {
	switch v {
	case left:
		return abi.Left
	case right:
		return abi.Right
	default:
		return abi.NoSide
	}
}

// supports reports whether the evidence bears out a claim. Claiming less is always safe.
func (e evidence) supports(p abi.Position, d abi.Degraded) bool {
	end, degraded := endSide(p), sideOf(d, abi.DegradedLeft, abi.DegradedRight)
	return (end == abi.NoSide || end == e.end) && (degraded == abi.NoSide || degraded == e.degraded)
}
