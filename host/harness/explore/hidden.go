package explore

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

const (
	// probeSteps is the length of the walk that every module takes after a search.
	probeSteps = 1000
	// longestWalk keeps a scenario within the limits of a file.
	longestWalk = 16_000
	// huntBudget bounds the search for a scenario, in steps. A run costs runCost more, for its instance.
	huntBudget = 500_000
	runCost    = 250
)

// hiddenState returns a finding if the module has shown hidden state. way is the
// path of a finding that could not be confirmed, or nil.
func hiddenState(ctx context.Context, space *space, way *path, w *witness) (*Finding, error) {
	h := &hunt{ctx: ctx, space: space, module: harness.Pure(w.module), budget: huntBudget}
	// A search never runs one history in order, as a point does. This walk does.
	probe := h.walk(probeSteps)
	if way == nil && w.sound() {
		w.steps = 0
		harness.Run(probe, func() (abi.Logic, error) { return w, nil })
	}
	if !w.sound() && !errors.Is(w.err, harness.ErrHiddenState) {
		return nil, w.err
	}
	if w.err == nil && way == nil {
		return nil, nil
	}
	finding := &Finding{Property: NoHiddenState, Reason: harness.ErrHiddenState.Error()}
	shown := h.shows(h.walk(50)) || h.shows(probe) || way != nil && h.shows(way.scenario(space)) || h.shows(h.walk(longestWalk))
	if shown {
		h.shrink()
		finding.Shortest = h.exhaust()
		finding.Scenario = h.best
		h.best.Name, h.best.Pure = "Violation of: "+string(NoHiddenState), true
	} else if w.err == nil {
		finding = nil
	}
	return finding, context.Cause(ctx)
}

// hunt looks for a short scenario that fails with ErrHiddenState. No two histories
// can be taken as equal here, so it runs each from the start.
type hunt struct {
	ctx    context.Context
	space  *space
	module harness.Module
	budget int
	best   *scenario.Scenario
}

func (h *hunt) spent() bool { return h.budget <= 0 || h.ctx.Err() != nil }

// shows runs a scenario. If that shows hidden state, the steps up to there become the best.
func (h *hunt) shows(s *scenario.Scenario) bool {
	result := harness.Run(s, h.module)
	h.budget -= runCost + len(result.Steps)
	if result.Failure == nil || !errors.Is(result.Failure, harness.ErrHiddenState) {
		return false
	}
	best := *s
	if result.Failure.Step == 0 {
		best.Given.PowerOff, best.Steps = true, nil
		for _, m := range startUp {
			best.Steps = append(best.Steps, unchecked(h.space.stimulus(m, 0, 0)))
		}
		return h.shows(&best)
	}
	best.Steps = s.Steps[:result.Failure.Step]
	h.best = &best
	return true
}

// shrink leaves out ever smaller runs of steps, for as long as the scenario still fails.
func (h *hunt) shrink() {
	for size := (len(h.best.Steps) + 1) / 2; size > 0; size /= 2 {
		for at := 0; at+size < len(h.best.Steps) && !h.spent(); {
			shorter := *h.best
			shorter.Steps = slices.Concat(shorter.Steps[:at], shorter.Steps[at+size:])
			if !h.shows(&shorter) {
				at += size
			}
		}
	}
}

// exhaust tries every shorter sequence of single stimuli from the same start, and
// reports whether it got to the end of them.
func (h *hunt) exhaust() bool {
	stimuli := h.stimuli()
	for length := 1; length < len(h.best.Steps); length++ {
		s := *h.best
		for n := 0; ; n++ {
			rest := n
			for s.Steps = nil; len(s.Steps) < length; rest /= len(stimuli) {
				s.Steps = append(s.Steps, unchecked(stimuli[rest%len(stimuli)]))
			}
			if rest > 0 || h.shows(&s) {
				break
			}
			if h.spent() {
				return false
			}
		}
	}
	return true
}

// stimuli lists the events and the changes of one input.
func (h *hunt) stimuli() []scenario.Stimulus {
	cfg := h.space.cfg
	list := []scenario.Stimulus{
		{Kind: scenario.Command, Side: abi.Left}, {Kind: scenario.Command, Side: abi.Right},
		{Kind: scenario.Wait, Duration: operationTime(cfg)}, {Kind: scenario.MovementFailed},
		{Kind: scenario.ClosePDI}, {Kind: scenario.ConnectPDI}, {Kind: scenario.ReleasePDI},
		{Kind: scenario.InternalAble}, {Kind: scenario.InternalAble, On: true},
	}
	for i := range cfg.Machines {
		for _, d := range h.space.detections {
			list = append(list, scenario.Stimulus{Kind: scenario.Detect})
			list[len(list)-1].Detect[i] = scenario.Some(d)
		}
		for _, able := range []bool{false, true} {
			list = append(list, scenario.Stimulus{Kind: scenario.Able})
			list[len(list)-1].Able[i] = scenario.Some(able)
		}
	}
	return list
}

// walk returns a seeded random scenario. Most of its steps are those of a day in
// service, which keep the point connected, able and moving.
func (h *hunt) walk(length int) *scenario.Scenario {
	cfg, random := h.space.cfg, rand.New(rand.NewPCG(uint64(length), 0))
	all := h.stimuli()
	usual := []scenario.Stimulus{
		{Kind: scenario.Command, Side: abi.Left}, {Kind: scenario.Command, Side: abi.Right},
		{Kind: scenario.Wait, Duration: operationTime(cfg)}, {Kind: scenario.ConnectPDI}, {Kind: scenario.InternalAble, On: true},
		{Kind: scenario.Able, Able: scenario.Each(slices.Repeat([]bool{true}, int(cfg.Machines))...)},
	}
	for _, d := range h.space.detections[:3] {
		usual = append(usual, scenario.Stimulus{Kind: scenario.Detect, Detect: scenario.Each(slices.Repeat([]abi.Detection{d}, int(cfg.Machines))...)})
	}
	s := &scenario.Scenario{Point: *cfg, Given: h.space.given(0)}
	for range length {
		from := usual
		if random.IntN(4) == 0 {
			from = all
		}
		s.Steps = append(s.Steps, unchecked(from[random.IntN(len(from))]))
	}
	return s
}
