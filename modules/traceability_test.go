package modules_test

import (
	"flag"
	"fmt"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.org/pointhost/host/harness/scenario"
)

var update = flag.Bool("update", false, "rewrite docs/traceability.md")

// The numbers of readings of Eu.Doc.36, and of cases that no diagram shows, in docs/conformance.md.
const pointReadings, cases = 13, 6

// numbered returns prefix1 to prefixN.
func numbered(prefix string, n int) []string {
	ids := make([]string, n)
	for i := range ids {
		ids[i] = prefix + strconv.Itoa(i+1)
	}
	return ids
}

// diagrams lists the sequence diagrams of Eu.Doc.36 v4.4.
var diagrams = slices.Concat(
	[]string{"P SD 1.3.1", "P SD 1.3.1.1"}, numbered("P SD 1.3.1.1.", 2),
	[]string{"P SD 1.3.1.2"}, numbered("P SD 1.3.1.2.", 3), numbered("P SD 1.4.", 2),
	numbered("P SD 2.1.1.1.", 6), numbered("P SD 2.1.1.2.", 1), numbered("P SD 2.1.1.3.", 10),
	numbered("P SD 2.1.2.1.", 1), numbered("P SD 2.1.2.2.", 1), numbered("P SD 2.1.2.3.", 2), numbered("P SD 2.1.2.4.", 17),
	numbered("P SD 2.2.1.1.", 6), numbered("P SD 2.2.1.2.", 10),
	numbered("P SD 2.2.2.1.", 1), numbered("P SD 2.2.2.2.", 17),
	numbered("P SD 2.3.", 6),
)

var (
	tables = []string{
		"Table at-rest-right", "Table at-rest-left", "Table at-rest-none", "Table moving-right", "Table moving-left", "Eu.P.6803",
	}
	readings = slices.Concat([]string{"EUP-516", "EUP-576"}, numbered("R", pointReadings), numbered("C", cases))
)

func covering(scenarios []*scenario.Scenario, id string) []*scenario.Scenario {
	return slices.DeleteFunc(slices.Clone(scenarios), func(s *scenario.Scenario) bool { return !slices.Contains(s.Covers, id) })
}

func TestEveryIDIsCovered(t *testing.T) {
	if len(diagrams) != 88 {
		t.Errorf("%d diagrams are listed, but Eu.Doc.36 has 88", len(diagrams))
	}
	known := slices.Concat(diagrams, tables, readings)
	for _, id := range known {
		if len(covering(suite(t), id)) == 0 {
			t.Errorf("no scenario covers %s", id)
		}
	}
	for _, s := range suite(t) {
		if len(s.Covers) == 0 || slices.ContainsFunc(s.Covers, func(id string) bool { return !slices.Contains(known, id) }) {
			t.Errorf("%s:%d: covers is empty or has an unknown ID: %q", s.File, s.Line, s.Covers)
		}
	}
}

func TestEveryReadingIsStated(t *testing.T) {
	page := readText(t, "../docs/conformance.md")
	for _, id := range readings {
		if !strings.Contains(page, "\n| "+id+" | ") {
			t.Errorf("docs/conformance.md has no row for %s", id)
		}
	}
}

const traceabilityHead = `# Traceability

<!-- Generated from covers: by "go test ./modules -run Traceability -update". -->

The conformance suite has %d scenarios, counting each direction as one. A scenario may cover several IDs.
`

func traceability(scenarios []*scenario.Scenario) string {
	var page strings.Builder
	fmt.Fprintf(&page, traceabilityHead, len(scenarios))
	for _, section := range []struct {
		title, note string
		ids         []string
	}{
		{"Sequence diagrams", "All 88 of Eu.Doc.36 v4.4.", diagrams},
		{"4-wire tables", "The five tables of section 3.4.7.1, and the rule that the last commanded position is retained.", tables},
		{"Corrections, readings and cases", "[conformance.md](conformance.md) states them.", readings},
	} {
		fmt.Fprintf(&page, "\n## %s\n\n%s\n\n| ID | Scenarios | Files |\n|---|--:|---|\n", section.title, section.note)
		for _, id := range section.ids {
			found := covering(scenarios, id)
			var links []string
			for _, s := range found {
				links = append(links, fmt.Sprintf("[%s](../modules/%s)", strings.TrimSuffix(path.Base(s.File), ".yaml"), s.File))
			}
			fmt.Fprintf(&page, "| %s | %d | %s |\n", id, len(found), strings.Join(slices.Compact(links), ", "))
		}
	}
	return page.String()
}

func TestTraceabilityIsCurrent(t *testing.T) {
	const file = "../docs/traceability.md"
	want := traceability(suite(t))
	if *update {
		if err := os.WriteFile(file, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if readText(t, file) != want {
		t.Error(`docs/traceability.md is out of date; run "go test ./modules -run Traceability -update"`)
	}
}
