package suite

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// script appends stimuli to a scenario, each with the outcome that an ideal point gives.
type script struct {
	scenario *scenario.Scenario
	point    *ideal
}

func (s *script) do(stimulus scenario.Stimulus) {
	step := s.point.answer(stimulus)
	step.Line = s.scenario.Line
	s.scenario.Steps = append(s.scenario.Steps, step)
}

func (s *script) event(kind scenario.Kind) { s.do(scenario.Stimulus{Kind: kind}) }

func (s *script) set(kind scenario.Kind, on bool) { s.do(scenario.Stimulus{Kind: kind, On: on}) }

func (s *script) command(side abi.Side) { s.do(scenario.Stimulus{Kind: scenario.Command, Side: side}) }

func (s *script) wait(d time.Duration) { s.do(scenario.Stimulus{Kind: scenario.Wait, Duration: d}) }

// runOut waits until just before the movement's time is over, and then for the rest.
func (s *script) runOut() {
	s.wait(max(s.point.timeLeft-time.Millisecond, 0))
	s.wait(time.Millisecond)
}

// show changes the detection of these machines at once.
func (s *script) show(position abi.Position, machines ...int) {
	stimulus := scenario.Stimulus{Kind: scenario.Detect}
	for _, i := range machines {
		stimulus.Detect[i] = scenario.Some(scenario.Detection(s.point.cfg, position))
	}
	s.do(stimulus)
}

func (s *script) showAll(position abi.Position) { s.show(position, s.machines(0)...) }

func (s *script) setAble(machine int, able bool) {
	stimulus := scenario.Stimulus{Kind: scenario.Able}
	stimulus.Able[machine] = scenario.Some(able)
	s.do(stimulus)
}

func (s *script) settle(machine int) {
	stimulus := scenario.Stimulus{Kind: scenario.Settle}
	stimulus.Settle[machine] = true
	s.do(stimulus)
}

// machines lists all machines in a ring, from first on.
func (s *script) machines(first int) []int {
	ring := make([]int, s.point.cfg.Machines)
	for i := range ring {
		ring[i] = (first + i) % len(ring)
	}
	return ring
}

// throw moves the point to a side without trouble.
func (s *script) throw(side abi.Side) {
	s.command(side)
	s.showAll(abi.NoEndPosition)
	s.showAll(side.Position())
}
