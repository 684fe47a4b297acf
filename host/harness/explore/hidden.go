package explore

import (
	"context"
	"errors"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/guard"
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
	if way == nil && w.pure && w.err == nil && space.sampled {
		return nil, nil // The walk would take longer than the search.
	}
	h := &hunt{ctx: ctx, space: space, module: harness.Pure(w.module), fault: harness.ErrHiddenState}
	// A search never runs one history in order, as a point does. This walk does.
	probe := space.walk(probeSteps)
	if way == nil && w.repeatsAgree() {
		w.steps = 0
		failure := harness.Run(probe, func() (abi.Logic, error) { return w, nil }).Failure
		if w.repeatsAgree() && failure != nil && errors.Is(failure, guard.Restless) {
			h.module, h.fault = w.module, guard.Restless
			return h.find(NoFault, probe), context.Cause(ctx)
		}
	}
	switch {
	case w.repeatsAgree() && way == nil:
		return nil, nil
	case w.err != nil && !errors.Is(w.err, harness.ErrHiddenState):
		return nil, w.err
	}
	candidates := []*scenario.Scenario{space.walk(50), probe, space.walk(longestWalk)}
	if way != nil {
		candidates = slices.Insert(candidates, 1, way.scenario(space))
	}
	finding := h.find(NoHiddenState, candidates...)
	if finding.Scenario != nil {
		finding.Scenario.Pure = true
	} else if w.err == nil {
		finding = nil
	}
	return finding, context.Cause(ctx)
}

// find shortens the first of the candidates that shows the fault.
func (h *hunt) find(property Property, candidates ...*scenario.Scenario) *Finding {
	finding := &Finding{Property: property, Reason: h.fault.Error()}
	if slices.ContainsFunc(candidates, h.shows) {
		h.shrink()
		finding.Shortest = h.exhaust()
		finding.Scenario = h.best
		h.best.Name = "Violation of: " + string(property)
	}
	return finding
}

// hunt looks for a short scenario that fails with one fault. No two histories
// can be taken as equal here, so it runs each from the start.
type hunt struct {
	ctx    context.Context
	space  *space
	module harness.Module
	fault  error
	cost   int
	best   *scenario.Scenario
}

func (h *hunt) spent() bool { return h.cost >= huntBudget || h.ctx.Err() != nil }

// shows runs a scenario. If that shows the fault, the steps up to there become the best.
func (h *hunt) shows(s *scenario.Scenario) bool {
	result := harness.Run(s, h.module)
	h.cost += runCost + len(result.Steps)
	if result.Failure == nil || !errors.Is(result.Failure, h.fault) {
		return false
	}
	best := *s
	if result.Failure.Step == 0 && !s.Given.PowerOff {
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
// Short runs are tried at every place, since steps such as a release and the next connect go only together.
func (h *hunt) shrink() {
	const short = 6
	for size := len(h.best.Steps) / 2; size > short; size /= 2 {
		h.leaveOut(size, size)
	}
	for size := short; size > 0; size-- {
		h.leaveOut(size, 1)
	}
}

func (h *hunt) leaveOut(size, stride int) {
	for at := 0; at+size < len(h.best.Steps) && !h.spent(); {
		shorter := *h.best
		shorter.Steps = slices.Concat(shorter.Steps[:at], shorter.Steps[at+size:])
		if !h.shows(&shorter) {
			at += stride
		}
	}
}

// exhaust tries every shorter sequence of single stimuli from the same start, and
// reports whether it got to the end of them.
func (h *hunt) exhaust() bool {
	stimuli := h.space.stimuli()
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
