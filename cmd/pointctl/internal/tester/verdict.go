package tester

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/harness/explore"
	"example.org/pointhost/host/sandbox/probe"
)

type conclusion string

const (
	safe       conclusion = "safe"
	violation  conclusion = "violation"
	alike      conclusion = "alike"
	different  conclusion = "different"
	incomplete conclusion = "incomplete"
)

// Summary is a survey in numbers, as --json prints it.
type Summary struct {
	Format         int        `json:"format"`
	Modules        []string   `json:"modules"`
	Verdict        conclusion `json:"verdict"`
	Configurations int        `json:"configurations"`
	// Exhaustive, Reduced and Grouped count among the configurations; a grouped one is reduced too. Samples are further ones.
	Exhaustive  int   `json:"exhaustive"`
	Reduced     int   `json:"reduced"`
	Grouped     int   `json:"grouped"`
	Samples     int   `json:"samples"`
	Incomplete  int   `json:"incomplete"`
	Skipped     int   `json:"skipped"`
	States      int64 `json:"states"`
	Transitions int64 `json:"transitions"`
	stepCount
	Finding *jsonFinding `json:"finding,omitempty"`
}

type jsonFinding struct {
	Property explore.Property `json:"property"`
	Reason   string           `json:"reason"`
	Shortest bool             `json:"shortest"`
	Scenario string           `json:"scenario,omitempty"`
	Trace    *probe.Trace     `json:"trace,omitempty"`
}

func (s *Survey) finding() *explore.Finding { return s.searches[len(s.searches)-1].Finding }

// Summary counts the searches, and draws the verdict.
func (s *Survey) Summary() Summary {
	sum := Summary{Format: jsonFormat, Modules: s.modules, Skipped: s.skipped, stepCount: s.steps}
	for i := range s.searches {
		result := &s.searches[i].Result
		sum.States, sum.Transitions = sum.States+int64(result.States), sum.Transitions+int64(result.Transitions)
		switch {
		case s.searches[i].Sample != explore.NoSample:
			sum.Samples++
		case result.Grouped:
			sum.Grouped, sum.Reduced = sum.Grouped+1, sum.Reduced+1
		case result.Reduced:
			sum.Reduced++
		case !result.Incomplete && result.Finding == nil:
			sum.Exhaustive++
		}
		if result.Incomplete {
			sum.Incomplete++
		}
	}
	sum.Configurations = len(s.searches) - sum.Samples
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
		sum.Finding = &jsonFinding{Property: f.Property, Reason: f.Reason, Shortest: f.Shortest, Trace: s.trace}
		if f.Scenario != nil {
			sum.Finding.Scenario = string(f.Scenario.Marshal())
		}
	}
	return sum
}

// Held reports whether every search ran to its end and found nothing.
func (s *Survey) Held() bool {
	verdict := s.Summary().Verdict
	return verdict == safe || verdict == alike
}

// WriteJSON prints the survey for --json.
func (s *Survey) WriteJSON(w io.Writer) error { return cli.JSON(w, s.Summary()) }

// WriteText prints the verdict. That of a finding is a scenario file as it stands.
func (s *Survey) WriteText(w io.Writer) {
	sum := s.Summary()
	if sum.Finding != nil {
		fmt.Fprint(w, sum.scenarioFile())
		return
	}
	fmt.Fprintf(w, "Scope: %s.\n", cli.Text(s.subject))
	if s.skipped > 0 {
		fmt.Fprintf(w, "Skipped %s for functional packages that are not declared: %v.\n", count(s.skipped, "configuration"), s.missing)
	}
	if sum.Grouped > 0 {
		fmt.Fprintf(w, "With more than %d machines, %s.\n", explore.MaxMachines, explore.Grouping)
	}
	if s.reducesInputs() {
		fmt.Fprintf(w, "Inputs were reduced in %s (--full explores all):\n  - %s.\n",
			count(sum.Reduced, "configuration"), strings.ReplaceAll(explore.Reduction, "; ", ";\n  - "))
	}
	if sum.Samples > 0 {
		fmt.Fprintf(w, "%d samples add each larger number of machines, one against the rest and all alike, and each operation time, with all machines alike.\n", sum.Samples)
	}
	if sum.Compiled > 0 {
		fmt.Fprintf(w, "%d steps ran as machine code. The interpreter, which a point uses, repeated %d of them and agreed.\n", sum.Compiled, sum.Repeated)
	} else {
		fmt.Fprintln(w, "Every step ran on the interpreter, which a point uses.")
	}
	fmt.Fprintln(w, s.VerdictLine())
}

// reducesInputs reports whether --full would explore more.
func (s *Survey) reducesInputs() bool {
	return !s.full && slices.ContainsFunc(s.searches, func(this search) bool { return this.Reduced && this.Sample == explore.NoSample })
}

// VerdictLine says what the survey has found, and how far that holds. It is not yet safe for a terminal.
func (s *Survey) VerdictLine() string {
	sum := s.Summary()
	size := fmt.Sprintf("%d states, %d transitions, %s", sum.States, sum.Transitions, count(sum.Configurations, "configuration"))
	switch sum.Verdict {
	case incomplete:
		return fmt.Sprintf("INCOMPLETE: the state limit (--max-states) ended %d of the searches, so nothing is proven: %s", sum.Incomplete, size)
	case alike:
		return "The modules behave alike: " + size + "; " + s.extent(&sum)
	case safe:
		return "All properties hold: " + size + "; " + s.extent(&sum)
	case different:
		return "The modules DIFFER: " + sum.Finding.Reason
	default:
		return fmt.Sprintf("VIOLATION of: %s: %s", sum.Finding.Property, sum.Finding.Reason)
	}
}

// extent says what was exhaustive and what was not.
func (s *Survey) extent(sum *Summary) string {
	var parts []string
	switch {
	case sum.Grouped > 0:
		parts = append(parts, "not exhaustive: machines in groups")
	case sum.Reduced == 0:
		parts = append(parts, "exhaustive")
	case sum.Exhaustive == 0:
		parts = append(parts, "not exhaustive: reduced inputs")
	default:
		parts = append(parts, fmt.Sprintf("exhaustive in %d, reduced inputs in %d", sum.Exhaustive, sum.Reduced))
	}
	if sum.Skipped > 0 {
		parts = append(parts, fmt.Sprintf("%d more skipped", sum.Skipped))
	}
	if sum.Samples > 0 {
		parts = append(parts, "more machines and other operation times only sampled")
	} else if !s.onePoint {
		parts = append(parts, "more machines and other operation times not tried")
	}
	return strings.Join(parts, "; ")
}

func (sum *Summary) scenarioFile() string {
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
	lines = slices.Insert(lines, len(lines)-1, TraceLines(f.Trace)...)
	var file strings.Builder
	for _, line := range lines {
		file.WriteString("# " + cli.Text(line) + "\n")
	}
	return file.String() + f.Scenario
}

// Save writes the scenario of the finding, if there is one.
func (s *Survey) Save(name string) error {
	sum := s.Summary()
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
