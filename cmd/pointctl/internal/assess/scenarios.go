package assess

import (
	"fmt"
	"maps"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/pointctl/internal/tester"
)

// maxFailures is how many failures are described. One fault can fail thousands of scenarios.
const maxFailures = 25

// Counts is a number of scenarios, by verdict.
type Counts struct {
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Skipped int `json:"skipped"`
}

func (c *Counts) add(v tester.Verdict) {
	switch v {
	case tester.Passed:
		c.Passed++
	case tester.Failed:
		c.Failed++
	case tester.Skipped:
		c.Skipped++
	}
}

// Scenarios is a run of scenarios.
type Scenarios struct {
	Counts
	// Missing is the functional packages for lack of which scenarios were skipped.
	Missing      []string      `json:"missing_packages,omitempty"`
	Requirements []Requirement `json:"by_id,omitempty"`
	Failures     []Failure     `json:"first_failures,omitempty"`
}

// Requirement is the scenarios that cover one ID.
type Requirement struct {
	ID string `json:"id"`
	Counts
}

// Failure is a failed scenario, as pointctl test describes it.
type Failure struct {
	Name    string `json:"name"`
	Details string `json:"details"`
}

func summarise(cases []tester.Case) *Scenarios {
	s, byID := new(Scenarios), map[string]Counts{}
	var missing abi.Packages
	for i := range cases {
		c := &cases[i]
		s.add(c.Verdict)
		missing |= c.Missing
		for _, id := range c.Scenario.Covers {
			counts := byID[id]
			counts.add(c.Verdict)
			byID[id] = counts
		}
		if c.Verdict == tester.Failed && len(s.Failures) < maxFailures {
			s.Failures = append(s.Failures, Failure{c.Scenario.Name, c.Details()})
		}
	}
	s.Missing = missing.Names()
	for _, id := range slices.SortedFunc(maps.Keys(byID), tester.CompareIDs) {
		s.Requirements = append(s.Requirements, Requirement{id, byID[id]})
	}
	return s
}

func (s *Scenarios) check(name string) Check {
	c := Check{name, statusOf(s.Failed == 0), fmt.Sprintf("%d passed, %d failed", s.Passed, s.Failed)}
	if s.Skipped > 0 {
		c.Summary += fmt.Sprintf(", %d skipped for other functional packages", s.Skipped)
	}
	if s.Passed+s.Failed == 0 {
		c.Status, c.Summary = Failed, "nothing was tested: "+c.Summary
	}
	return c
}
