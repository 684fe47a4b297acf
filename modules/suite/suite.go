// Package suite is the whole conformance suite: the scenario files of [modules.Conformance], and
// the scenarios that are generated because there are too many of their kind to write down.
//
// No expectation comes from a module. Those of the generated scenarios are worked out here from
// Eu.Doc.36 and the readings of docs/conformance.md, with no code of a module, the guard or the explorer.
//
// Other programs are meant to import this package.
// It is a tool, not trusted code: pointd does not link it.
package suite

import (
	"fmt"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/modules"
)

// GeneratedFile is the file that a generated scenario names. Its line is its place in [Generated], from 1.
const GeneratedFile = "generated"

// All returns the scenario files, and then the generated scenarios.
func All() ([]*scenario.Scenario, error) {
	written, err := scenario.LoadFS(modules.Conformance())
	return append(written, Generated()...), err
}

// kinds has the IDs under which docs/conformance.md describes them.
var kinds = []struct {
	id, title string
	write     func(*generator)
}{
	{"G1", "Operation time", operationTimes},
	{"G2", "Arrival one by one", arrivals},
	{"G3", "Roles in every place", roles},
	{"G4", "Settling one by one", settling},
	{"G5", "Options that are off", optionsOff},
	{"G6", "A redrive meets a command", redriveAndCommand},
	{"G7", "Activation", activations},
	{"G8", "A day in service", walks},
	{"G9", "Patterns in every place", patterns},
}

// Generated returns the generated scenarios, which are the same each time.
func Generated() []*scenario.Scenario {
	var g generator
	for _, kind := range kinds {
		g.id, g.title = kind.id, kind.title
		kind.write(&g)
	}
	return g.scenarios
}

type generator struct {
	id, title string
	scenarios []*scenario.Scenario
}

// begin adds a scenario in which the point lies on a side, and has been commanded there before this boot.
func (g *generator) begin(detail string, cfg abi.Config, lies abi.Side) *script {
	given := scenario.Given{LastCommanded: lies}
	for i := range cfg.Machines {
		given.Detect[i] = scenario.Some(scenario.Detection(&cfg, lies.Position()))
	}
	return g.beginWith(detail, cfg, given)
}

func (g *generator) beginWith(detail string, cfg abi.Config, given scenario.Given) *script {
	s := &scenario.Scenario{
		Name:   fmt.Sprintf("%s: %s (%s)", g.title, detail, describe(&cfg)),
		Covers: []string{g.id}, File: GeneratedFile, Line: len(g.scenarios) + 1, Point: cfg, Given: given,
	}
	g.scenarios = append(g.scenarios, s)
	return &script{s, newIdeal(&s.Point, &given)}
}

// describe spells all of a configuration, since a generated scenario has no file in which to look it up.
func describe(cfg *abi.Config) string {
	machines := make([]string, cfg.Machines)
	for i := range machines {
		machines[i] = pick(cfg.Driven[i], "drive", "detector") + pick(cfg.Crucial[i], "", "*")
	}
	return fmt.Sprintf("%v, %v, %s", cfg.Interface, operationTime(cfg), strings.Join(machines, " ")) +
		pick(cfg.Redrive, ", redrive", "") + pick(cfg.CommonDrive, ", common drive", "") +
		pick(cfg.AbilityToMove, ", ability to move", "") + pick(cfg.UnintendedPosition, "", ", no unintended position")
}

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}
