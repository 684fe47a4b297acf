package explore

import (
	"math/bits"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// vector packs the inputs that a scenario sets. From the lowest bit on it has an
// index into space.detections for each machine, a bit for each driven machine
// that is unable, and one for the internal trigger. Zero lies right and is able.
type vector uint32

// vectorBits is the width of the widest vector.
const vectorBits = MaxMachines*(4+1) + 1

// inputs is a vector with what it stands for, but for Settled.
type inputs struct {
	vector vector
	abi.Sensors
}

// principal is the number of detections that come first: one for each position.
const principal = 4

// space is the inputs of one configuration.
type space struct {
	cfg        *abi.Config
	detections []abi.Detection
	width      int // of one machine's index, in bits
	reduced    bool

	detectBits, ableBits, internalBit vector
	rareBits                          vector // those that are set only in an index past the principal ones
	// together lists the detect bits that the inputs may jump to in one step.
	together []vector
}

func newSpace(cfg *abi.Config, full bool) *space {
	s := &space{cfg: cfg, width: 2}
	s.reduced = !full && cfg.Machines > 1 && (cfg.Interface == abi.FourWire || !cfg.AbilityToMove)
	for _, p := range [principal]abi.Position{abi.PositionRight, abi.PositionLeft, abi.NoEndPosition, abi.UnintendedPosition} {
		s.detections = append(s.detections, scenario.Detection(cfg, p))
	}
	if cfg.Interface == abi.FourWire {
		s.width = 4
		for pattern := range abi.Detection(16) {
			if !slices.Contains(s.detections, pattern) {
				s.detections = append(s.detections, pattern)
			}
		}
	}
	s.internalBit = 1 << (s.width * int(cfg.Machines))
	s.detectBits = s.internalBit - 1
	for i := range int(cfg.Machines) {
		s.rareBits |= s.machineBits(i) &^ ((principal - 1) << (s.width * i))
		if cfg.Driven[i] {
			s.ableBits, s.internalBit = s.ableBits|s.internalBit, s.internalBit<<1
		}
	}
	for v := range s.detectBits + 1 {
		if !s.reduced || v&s.rareBits == 0 {
			s.together = append(s.together, v)
		}
	}
	return s
}

func (s *space) size() vector { return 2 * s.internalBit }

func (s *space) machineBits(i int) vector { return (1<<s.width - 1) << (s.width * i) }

// admits is the rule of [Reduction] for the inputs that may stand.
func (s *space) admits(v vector, unsettled bool) bool {
	switch rare, able := v&s.rareBits, v <= s.detectBits; {
	case !s.reduced:
		return true
	case rare != 0:
		lowest := bits.TrailingZeros32(uint32(rare)) / s.width
		return able && !unsettled && rare&^s.machineBits(lowest) == 0
	default:
		detect := v & s.detectBits
		alike := detect>>s.width == detect&(s.detectBits>>s.width)
		return able || s.cfg.AbilityToMove || alike
	}
}

func (s *space) inputs(v vector) inputs {
	sensors := abi.Sensors{InternalAble: v&s.internalBit == 0}
	unableBit := s.detectBits + 1
	for i := range int(s.cfg.Machines) {
		sensors.Detect[i], sensors.Able[i] = s.detections[v&s.machineBits(i)>>(s.width*i)], true
		if s.cfg.Driven[i] {
			sensors.Able[i], unableBit = v&unableBit == 0, unableBit<<1
		}
	}
	return inputs{v, sensors}
}

// given spells a vector as the situation at boot.
func (s *space) given(v vector) scenario.Given {
	sensors, n := s.inputs(v), s.cfg.Machines
	g := scenario.Given{Detect: scenario.Each(sensors.Detect[:n]...)}
	if v&s.ableBits != 0 {
		g.Able = scenario.Each(sensors.Able[:n]...)
	}
	if !sensors.InternalAble {
		g.InternalAble = scenario.Some(false)
	}
	return g
}

// stimulus spells a move that takes the inputs from one vector to another.
func (s *space) stimulus(m move, from, to vector) scenario.Stimulus {
	stimulus := scenario.Stimulus{Kind: m.kind, Side: m.side, On: m.on, Duration: m.wait}
	before, after := s.inputs(from), s.inputs(to)
	for i := range s.cfg.Machines {
		if before.Detect[i] != after.Detect[i] {
			stimulus.Detect[i] = scenario.Some(after.Detect[i])
		}
		if before.Able[i] != after.Able[i] {
			stimulus.Able[i] = scenario.Some(after.Able[i])
		}
	}
	if m.kind == scenario.InternalAble {
		stimulus.On = after.InternalAble
	}
	return stimulus
}
