package tester

import (
	"fmt"
	"io"
	"strings"

	"example.org/pointhost/cmd/pointctl/internal/cli"
	"example.org/pointhost/host/harness/explore"
)

type conclusion string

const (
	safe       conclusion = "safe"
	violation  conclusion = "violation"
	alike      conclusion = "alike"
	different  conclusion = "different"
	incomplete conclusion = "incomplete"
)

// summary is a survey in numbers, as --json prints it.
type summary struct {
	Format         int          `json:"format"`
	Modules        []string     `json:"modules"`
	Verdict        conclusion   `json:"verdict"`
	Configurations int          `json:"configurations"`
	Reduced        int          `json:"reduced"`
	Incomplete     int          `json:"incomplete"`
	Skipped        int          `json:"skipped"`
	States         int64        `json:"states"`
	Transitions    int64        `json:"transitions"`
	Finding        *jsonFinding `json:"finding,omitempty"`
}

type jsonFinding struct {
	Property explore.Property `json:"property"`
	Reason   string           `json:"reason"`
	Shortest bool             `json:"shortest"`
	Scenario string           `json:"scenario,omitempty"`
}

func (s *Survey) finding() *explore.Finding { return s.searches[len(s.searches)-1].Finding }

func (s *Survey) summary() summary {
	sum := summary{Format: jsonFormat, Modules: s.modules, Configurations: len(s.searches), Skipped: s.skipped}
	for i := range s.searches {
		result := &s.searches[i].Result
		sum.States, sum.Transitions = sum.States+int64(result.States), sum.Transitions+int64(result.Transitions)
		if result.Reduced {
			sum.Reduced++
		}
		if result.Incomplete {
			sum.Incomplete++
		}
	}
	f := s.finding()
	switch {
	case f != nil && f.Property == explore.SameBehaviour:
		sum.Verdict = different
	case f != nil:
		sum.Verdict = violation
	case sum.Incomplete > 0:
		sum.Verdict = incomplete
	case len(s.modules) == 1:
		sum.Verdict = safe
	default:
		sum.Verdict = alike
	}
	if f != nil {
		sum.Finding = &jsonFinding{Property: f.Property, Reason: f.Reason, Shortest: f.Shortest}
		if f.Scenario != nil {
			sum.Finding.Scenario = string(f.Scenario.Marshal())
		}
	}
	return sum
}

// Held reports whether every search ran to its end and found nothing.
func (s *Survey) Held() bool {
	verdict := s.summary().Verdict
	return verdict == safe || verdict == alike
}

// WriteJSON prints the survey for --json.
func (s *Survey) WriteJSON(w io.Writer) error { return cli.JSON(w, s.summary()) }

// WriteText prints the verdict. That of a finding is a scenario file as it stands.
func (s *Survey) WriteText(w io.Writer) {
	sum := s.summary()
	if sum.Finding != nil {
		fmt.Fprint(w, sum.scenarioFile())
		return
	}
	fmt.Fprintf(w, "Scope: %s.\n", cli.Text(s.subject))
	if s.skipped > 0 {
		fmt.Fprintf(w, "Skipped %s for functional packages that are not declared: %v.\n", count(s.skipped, "configuration"), s.missing)
	}
	if sum.Reduced > 0 {
		fmt.Fprintf(w, "Inputs were reduced in %s (--full explores all):\n  - %s.\n",
			count(sum.Reduced, "configuration"), strings.ReplaceAll(explore.Reduction, "; ", ";\n  - "))
	}
	size := fmt.Sprintf("%d states, %d transitions, %s", sum.States, sum.Transitions, count(sum.Configurations, "configuration"))
	switch sum.Verdict {
	case incomplete:
		fmt.Fprintf(w, "INCOMPLETE: the state limit (--max-states) ended %d of the searches, so nothing is proven: %s\n", sum.Incomplete, size)
	case alike:
		fmt.Fprintf(w, "The modules behave alike: %s\n", size)
	default:
		fmt.Fprintf(w, "All properties hold: %s\n", size)
	}
}

func (sum *summary) scenarioFile() string {
	f, which := sum.Finding, "The shortest scenario"
	if !f.Shortest {
		which = "A scenario, perhaps not the shortest,"
	}
	lines := []string{"VIOLATION of: " + string(f.Property), "Module: " + strings.Join(sum.Modules, " and "), f.Reason, which + " that shows it:"}
	if sum.Verdict == different {
		lines = []string{"The modules DIFFER: " + f.Reason, "A: " + sum.Modules[0], "B: " + sum.Modules[1], which + " that passes on A and fails on B:"}
	}
	if f.Scenario == "" {
		lines[len(lines)-1] = "No scenario was found that shows it."
	}
	var file strings.Builder
	for _, line := range lines {
		file.WriteString("# " + cli.Text(line) + "\n")
	}
	return file.String() + f.Scenario
}

// Save writes the scenario of the finding, if there is one.
func (s *Survey) Save(name string) error {
	sum := s.summary()
	if sum.Finding == nil || sum.Finding.Scenario == "" {
		return nil
	}
	return writeFile(name, []byte(sum.scenarioFile()))
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
