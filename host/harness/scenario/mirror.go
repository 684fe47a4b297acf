package scenario

import (
	"math/bits"

	"example.org/pointhost/abi"
)

// mirrored returns the scenario with left and right swapped.
func (s *Scenario) mirrored() *Scenario {
	m := *s
	m.Name += " (mirrored)"
	for i := range s.Point.Machines {
		lies := s.Given.Detect[i].Or(Detection(&s.Point, abi.PositionRight))
		m.Given.Detect[i] = Some(s.mirrorDetection(lies))
	}
	m.Given.LastCommanded = s.Given.LastCommanded.Opposite()
	m.Steps = mapped(s.Steps, s.mirrorStep)
	return &m
}

func (s *Scenario) mirrorStep(step Step) Step {
	step.Side = step.Side.Opposite()
	step.Detect = step.Detect.mapped(s.mirrorDetection)
	step.Expect = mirrorExpect(step.Expect)
	step.OneOf = mapped(step.OneOf, func(a Alternative) Alternative {
		return Alternative{mirrorExpect(a.Expect), mapped(a.Then, s.mirrorStep), a.End}
	})
	return step
}

// mirrorDetection reverses a pattern, which maps each table of Eu.P.6797 to that of the other side.
func (s *Scenario) mirrorDetection(d abi.Detection) abi.Detection {
	if s.Point.Interface == abi.FourWire {
		return abi.Detection(bits.Reverse8(uint8(d)) >> 4)
	}
	return abi.Detection(mirrorPosition(abi.Position(d)))
}

func mirrorExpect(e Expect) Expect {
	e.Sent = mapped(e.Sent, func(r abi.Report) abi.Report {
		r.Position, r.Degraded = mirrorPosition(r.Position), mirrorDegraded(r.Degraded)
		return r
	})
	e.Drive = e.Drive.mapped(swap(abi.DriveLeft, abi.DriveRight))
	e.LastCommanded.Value = e.LastCommanded.Value.Opposite()
	o := &e.Observed
	o.Position.Value, o.Degraded.Value = mirrorPosition(o.Position.Value), mirrorDegraded(o.Degraded.Value)
	o.Required.Value, o.Machines = o.Required.Value.Opposite(), o.Machines.mapped(mirrorPosition)
	return e
}

var (
	mirrorPosition = swap(abi.PositionLeft, abi.PositionRight)
	mirrorDegraded = swap(abi.DegradedLeft, abi.DegradedRight)
)

func swap[T comparable](a, b T) func(T) T {
	return func(v T) T {
		switch v {
		case a:
			return b
		case b:
			return a
		default:
			return v
		}
	}
}

func (p PerMachine[T]) mapped(f func(T) T) PerMachine[T] {
	for i := range p {
		if p[i].Set {
			p[i].Value = f(p[i].Value)
		}
	}
	return p
}

func mapped[From, To any](list []From, f func(From) To) []To {
	var result []To
	for _, v := range list {
		result = append(result, f(v))
	}
	return result
}
