package explore

import (
	"slices"

	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

// scenario spells the path, with no expectations.
func (p *path) scenario(space *space) *scenario.Scenario {
	s := &scenario.Scenario{Point: *space.cfg, Given: p.given}
	from := p.start
	for i, m := range p.moves {
		s.Steps = append(s.Steps, unchecked(space.stimulus(m, from, p.inputs[i])))
		from = p.inputs[i]
	}
	return s
}

func unchecked(stimulus scenario.Stimulus) scenario.Step {
	return scenario.Step{Stimulus: stimulus, Expect: scenario.Expect{AnySent: true}}
}

// joinWaits adds a wait in which nothing is sent to a wait that follows it. The
// search stops at every timer, which a scenario need not.
func joinWaits(s *scenario.Scenario, module harness.Module) {
	records := harness.Run(s, module).Steps
	for i := len(records) - 2; i >= 0; i-- {
		first, second := &s.Steps[i], &s.Steps[i+1]
		if first.Kind == scenario.Wait && second.Kind == scenario.Wait &&
			len(records[i].Sent) == 0 && first.Duration+second.Duration <= scenario.MaxWait {
			second.Duration += first.Duration
			s.Steps = slices.Delete(s.Steps, i, i+1)
		}
	}
}

// failsAtEnd reports whether the scenario fails on the real controller, and only at its last step.
func failsAtEnd(s *scenario.Scenario, module harness.Module) bool {
	failure := harness.Run(s, module).Failure
	return failure != nil && failure.Step == len(s.Steps)
}
