package suite

import (
	"fmt"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// openContact is the rows of Eu.P.6797 that have one contact of an end position open, and mean no end position.
var openContact = map[abi.Side][]abi.Detection{
	abi.Left:   {0b1000, 0b0010},
	abi.Right:  {0b0100, 0b0001},
	abi.NoSide: {0b1000, 0b0010, 0b0100, 0b0001},
}

// patterns gives each of eight 4-wire machines every row of the three detection tables.
func patterns(g *generator) {
	cfg := plain(abi.FourWire, abi.MaxMachines)
	for i := range abi.MaxMachines {
		for _, commanded := range []abi.Side{abi.Left, abi.Right, abi.NoSide} {
			lies := pick(commanded == abi.NoSide, sides[i%2], commanded)
			s := g.begin(fmt.Sprintf("machine %d, last commanded %v", i+1, commanded), cfg, lies)
			s.scenario.Given.LastCommanded, s.point.lastCommanded = commanded, commanded
			defined := append([]abi.Detection{0b0000, 0b1001, abi.PatternLeft, abi.PatternRight}, openContact[commanded]...)
			for _, pattern := range defined {
				s.do(detect(i, pattern))
			}
			for pattern := range abi.Detection(16) {
				if !slices.Contains(defined, pattern) {
					s.scenario.Steps = append(s.scenario.Steps, scenario.Step{Line: s.scenario.Line, Stimulus: detect(i, pattern), OneOf: supplierSpecific(i)})
				}
			}
		}
	}
}

func detect(machine int, pattern abi.Detection) scenario.Stimulus {
	s := scenario.Stimulus{Kind: scenario.Detect}
	s.Detect[machine] = scenario.Some(pattern)
	return s
}

// supplierSpecific is the readings that R7 allows. The display of the machine must agree with that of the point.
func supplierSpecific(machine int) []scenario.Alternative {
	allowed := []scenario.Alternative{{Expect: scenario.Expect{AnySent: true, State: scenario.Some(abi.FallbackMode)}, End: true}}
	for _, position := range []abi.Position{abi.UnintendedPosition, abi.NoEndPosition} {
		e := scenario.Expect{AnySent: true, Observed: scenario.Observed{Position: scenario.Some(position)}}
		e.Observed.Machines[machine] = scenario.Some(position)
		allowed = append(allowed, scenario.Alternative{Expect: e})
	}
	return allowed
}
