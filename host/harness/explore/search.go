package explore

import (
	"context"
	"math"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// model is what a search explores. A state is a core and a vector of inputs.
//
// A module gets all inputs in every step, so the result of a change of inputs
// depends on the core and the new inputs only, and is computed once for each such pair.
type model[Core comparable] interface {
	unpowered(lastCommanded abi.Side, w world) Core
	world(*Core) world
	events(moves []move, core *Core) []move
	apply(core *Core, m move, in *inputs) verdict
}

// verdict says how the search goes on after a move.
type verdict uint8

const (
	goOn verdict = iota
	// deadEnd is a FALLBACK_MODE that is no finding.
	deadEnd
	found
)

// node is a state, and the move by which it was first reached.
type node struct {
	core   uint32
	inputs vector
	// parent is negative for a start. Then move holds the retained side and whether the point is unpowered,
	// and its kind is Activate if the point has an MDM.
	parent int32
	move   uint32
}

// A core takes about as much memory as this many nodes.
const coreWeight = 32

// search is a breadth-first search, so the first finding has the shortest path.
type search[Core comparable] struct {
	model   model[Core]
	space   *space
	options Options

	cores table[Core]
	moves table[move]
	nodes []node
	// reached holds the states, and tried the changes of inputs that have been computed.
	reached, tried pairSet
	// Two sweeps over space.together try them all, since each leaves out only its own start.
	swept [2]pairSet

	scratch Core
	inputs  inputs
	events  []move
	result  Result
	last    *node // the step to the finding
}

// path is the way to a finding.
type path struct {
	given  scenario.Given
	start  vector
	moves  []move
	inputs []vector // after each move
}

func run[Core comparable](ctx context.Context, m model[Core], space *space, options Options) (Result, *path, error) {
	if options.MaxStates <= 0 {
		options.MaxStates = DefaultMaxStates
	}
	s := &search[Core]{
		model: m, space: space, options: options, result: Result{Reduced: space.reduced || space.grouped(), Grouped: space.grouped()},
		reached: pairSet{}, tried: pairSet{}, swept: [2]pairSet{{}, {}},
	}
	s.starts(ctx)
	for i := 0; i < len(s.nodes) && s.running(); i++ {
		if i%1024 == 0 && s.pause(ctx) != nil {
			break
		}
		s.expand(int32(i))
	}
	err := s.pause(ctx)
	if s.last == nil {
		return s.result, nil, err
	}
	s.result.Incomplete = false
	return s.result, s.path(), err
}

func (s *search[Core]) running() bool { return s.last == nil && !s.result.Incomplete }

// pause reports the progress.
func (s *search[Core]) pause(ctx context.Context) error {
	if s.options.Progress != nil {
		s.options.Progress(len(s.nodes) - s.result.States)
	}
	s.result.States = len(s.nodes)
	return context.Cause(ctx)
}

var startUp = [...]move{{kind: scenario.Power, on: true}, {kind: scenario.ConnectPDI}}

// starts adds every situation that a scenario can be given. One whose start-up goes
// wrong is left out: the unpowered start leads to the same finding in steps of its own.
func (s *search[Core]) starts(ctx context.Context) {
	starts := []move{{}, {on: true}, {on: true, kind: scenario.Activate}}
	if s.space.sampled {
		starts = starts[:2]
	}
	for _, start := range starts {
		unpowered := start.on
		for _, side := range []abi.Side{abi.NoSide, abi.Right, abi.Left} {
			for v := vector(0); v < s.space.size() && s.running() && ctx.Err() == nil; v++ {
				if !s.space.admits(v, false) {
					continue
				}
				s.scratch, s.inputs = s.model.unpowered(side, world{mayActivate: start.kind == scenario.Activate}), s.space.inputs(v)
				fails := func(m move) bool { return s.model.apply(&s.scratch, m, &s.inputs) != goOn }
				if unpowered || !slices.ContainsFunc(startUp[:], fails) {
					s.add(node{core: s.cores.intern(&s.scratch), inputs: v, parent: -1}, move{kind: start.kind, side: side, on: unpowered})
				}
			}
		}
	}
}

func (s *search[Core]) expand(at int32) {
	n := s.nodes[at]
	w := s.model.world(&s.cores.values[n.core])
	s.events = s.model.events(s.events[:0], &s.cores.values[n.core])
	for _, m := range s.events {
		if s.space.admits(n.inputs, w.after(m).unsettled) {
			s.follow(at, m, n.inputs)
		}
	}
	if w.operation != abi.NoOperatingVoltage {
		s.changeInputs(at, w.unsettled)
	}
}

func (s *search[Core]) changeInputs(at int32, unsettled bool) {
	n, space := s.nodes[at], s.space
	change := func(kind scenario.Kind, bits, to vector) {
		if v := n.inputs&^bits | to; v != n.inputs && space.admits(v, unsettled) && s.tried.add(n.core, v) {
			s.follow(at, move{kind: kind}, v)
		}
	}
	// Changes of one machine come first, as they make the plainer scenarios.
	for i := range space.groups {
		for index := range vector(len(space.detections)) {
			change(scenario.Detect, space.groupBits(i), index<<(space.width*i))
		}
	}
	if abilities := n.inputs &^ space.detectBits; s.swept[0].add(n.core, abilities) || s.swept[1].add(n.core, abilities) {
		for _, to := range space.together {
			change(scenario.Detect, space.detectBits, to)
		}
	}
	for to := vector(0); to <= space.ableBits; to += space.detectBits + 1 {
		change(scenario.Able, space.ableBits, to)
	}
	change(scenario.InternalAble, space.internalBit, ^n.inputs&space.internalBit)
}

func (s *search[Core]) follow(from int32, m move, v vector) {
	if !s.running() {
		return
	}
	next := node{core: s.nodes[from].core, inputs: v, parent: from}
	if s.scratch = s.cores.values[next.core]; s.inputs.vector != v {
		s.inputs = s.space.inputs(v)
	}
	s.result.Transitions++
	switch s.model.apply(&s.scratch, m, &s.inputs) {
	case goOn:
		if s.scratch != s.cores.values[next.core] {
			next.core = s.cores.intern(&s.scratch)
		}
		s.add(next, m)
	case deadEnd:
	case found:
		s.last = &node{inputs: v, parent: from, move: s.moves.intern(&m)}
	}
}

func (s *search[Core]) add(n node, m move) {
	if !s.reached.add(n.core, n.inputs) {
		return
	}
	limit := min(s.options.MaxStates, math.MaxInt32)
	if len(s.nodes) >= limit || len(s.cores.values) > max(limit, DefaultMaxStates)/coreWeight {
		s.result.Incomplete = true
		return
	}
	n.move = s.moves.intern(&m)
	s.nodes = append(s.nodes, n)
}

func (s *search[Core]) path() *path {
	p, n := new(path), *s.last
	for ; n.parent >= 0; n = s.nodes[n.parent] {
		p.moves, p.inputs = append(p.moves, s.moves.values[n.move]), append(p.inputs, n.inputs)
	}
	slices.Reverse(p.moves)
	slices.Reverse(p.inputs)
	p.start, p.given = n.inputs, s.space.given(n.inputs)
	start := s.moves.values[n.move]
	p.given.LastCommanded, p.given.PowerOff, p.given.MDM = start.side, start.on, start.kind == scenario.Activate
	return p
}

// pairSet is a set of cores with vectors, in words of 64 neighbouring vectors.
type pairSet map[uint64]uint64

// add reports whether the pair is new.
func (p pairSet) add(core uint32, v vector) bool {
	key, bit := uint64(core)<<32|uint64(v/64), uint64(1)<<(v%64)
	word := p[key]
	if word&bit != 0 {
		return false
	}
	p[key] = word | bit
	return true
}
