package explore

import (
	"math/bits"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// vector packs the inputs that a scenario sets. From the lowest bit on it has an
// index into space.detections for each group of machines, a bit for each group with
// a driven machine that is unable, and one for the internal trigger. Zero lies right and is able.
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
	cfg    *abi.Config
	groups []machineSet
	// sampled leaves out the patterns past the principal ones, most inputs with an inability, and the end of the PDI.
	sampled    bool
	detections []abi.Detection
	width      int // of one group's index, in bits
	reduced    bool

	detectBits, ableBits, internalBit vector
	rareBits                          vector // those that are set only in an index past the principal ones
	// together lists the detect bits that the inputs may jump to in one step.
	together []vector
}

func newSpace(cfg *abi.Config, groups []machineSet, options Options) *space {
	s := &space{cfg: cfg, groups: groups, width: 2, sampled: options.Sample != NoSample && options.Sample != AsOneMachine}
	s.reduced = options.Sample != NoSample || !options.Full && cfg.Machines > 1 && (cfg.Interface == abi.FourWire || !cfg.AbilityToMove)
	for _, p := range [principal]abi.Position{abi.PositionRight, abi.PositionLeft, abi.NoEndPosition, abi.UnintendedPosition} {
		s.detections = append(s.detections, scenario.Detection(cfg, p))
	}
	if cfg.Interface == abi.FourWire && !s.sampled {
		s.width = 4
		for pattern := range abi.Detection(16) {
			if !slices.Contains(s.detections, pattern) {
				s.detections = append(s.detections, pattern)
			}
		}
	}
	s.internalBit = 1 << (s.width * len(groups))
	s.detectBits = s.internalBit - 1
	for i, group := range groups {
		s.rareBits |= s.groupBits(i) &^ ((principal - 1) << (s.width * i))
		if group&setOf(&cfg.Driven) != 0 {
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

func (s *space) grouped() bool { return len(s.groups) < int(s.cfg.Machines) }

func (s *space) groupBits(i int) vector { return (1<<s.width - 1) << (s.width * i) }

// admits is the rule of [Reduction] for the inputs that may stand.
func (s *space) admits(v vector, unsettled bool) bool {
	switch rare, able := v&s.rareBits, v <= s.detectBits; {
	case !s.reduced:
		return true
	case rare != 0:
		lowest := bits.TrailingZeros32(uint32(rare)) / s.width
		return able && !unsettled && rare&^s.groupBits(lowest) == 0
	default:
		detect := v & s.detectBits
		alike := detect>>s.width == detect&(s.detectBits>>s.width)
		return able || s.cfg.AbilityToMove && !s.sampled || alike
	}
}

func (s *space) inputs(v vector) inputs {
	sensors := abi.Sensors{InternalAble: v&s.internalBit == 0}
	unableBit := s.detectBits + 1
	for g, group := range s.groups {
		detection, driven := s.detections[v&s.groupBits(g)>>(s.width*g)], false
		for rest := group; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros8(uint8(rest))
			sensors.Detect[i], sensors.Able[i] = detection, !s.cfg.Driven[i] || v&unableBit == 0
			driven = driven || s.cfg.Driven[i]
		}
		if driven {
			unableBit <<= 1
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
		stimulus.Settle[i] = m.machines.has(int(i))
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
