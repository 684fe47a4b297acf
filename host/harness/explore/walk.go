package explore

import (
	"math/rand/v2"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// stimuli lists the events and the changes of one input.
func (s *space) stimuli() []scenario.Stimulus {
	cfg := s.cfg
	list := []scenario.Stimulus{
		{Kind: scenario.Command, Side: abi.Left}, {Kind: scenario.Command, Side: abi.Right},
		{Kind: scenario.Wait, Duration: operationTime(cfg)}, {Kind: scenario.MovementFailed},
		{Kind: scenario.ClosePDI}, {Kind: scenario.ConnectPDI}, {Kind: scenario.ReleasePDI},
		{Kind: scenario.InternalAble}, {Kind: scenario.InternalAble, On: true},
	}
	for i := range cfg.Machines {
		for _, d := range s.detections {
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
func (s *space) walk(length int) *scenario.Scenario {
	cfg, random := s.cfg, rand.New(rand.NewPCG(uint64(length), 0))
	all := s.stimuli()
	usual := []scenario.Stimulus{
		{Kind: scenario.Command, Side: abi.Left}, {Kind: scenario.Command, Side: abi.Right},
		{Kind: scenario.Wait, Duration: operationTime(cfg)}, {Kind: scenario.ConnectPDI}, {Kind: scenario.InternalAble, On: true},
		{Kind: scenario.Able, Able: scenario.Each(slices.Repeat([]bool{true}, int(cfg.Machines))...)},
	}
	for _, d := range s.detections[:3] {
		usual = append(usual, scenario.Stimulus{Kind: scenario.Detect, Detect: scenario.Each(slices.Repeat([]abi.Detection{d}, int(cfg.Machines))...)})
	}
	walk := &scenario.Scenario{Point: *cfg, Given: s.given(0)}
	for range length {
		from := usual
		if random.IntN(4) == 0 {
			from = all
		}
		walk.Steps = append(walk.Steps, unchecked(from[random.IntN(len(from))]))
	}
	return walk
}
