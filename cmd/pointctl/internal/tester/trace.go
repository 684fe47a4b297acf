package tester

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
)

// Traceability returns a Markdown table with a row for each ID and each scenario that covers it.
func (r *Report) Traceability() []byte {
	covering := map[string][]*Case{}
	for i := range r.Cases {
		for _, id := range r.Cases[i].Scenario.Covers {
			covering[id] = append(covering[id], &r.Cases[i])
		}
	}
	table := []byte("| ID | Scenario | File | Result |\n|---|---|---|---|\n")
	for _, id := range slices.SortedFunc(maps.Keys(covering), CompareIDs) {
		for _, c := range covering[id] {
			s := c.Scenario
			table = fmt.Appendf(table, "| %s | %s | %s:%d | %s |\n", markdown(id), markdown(s.Name), markdown(s.File), s.Line, c.Verdict)
		}
	}
	return table
}

var digits = regexp.MustCompile(`\d+`)

// CompareIDs puts 2.1.9 before 2.1.10.
func CompareIDs(a, b string) int {
	padded := func(id string) string {
		return digits.ReplaceAllStringFunc(id, func(n string) string { return fmt.Sprintf("%010s", n) })
	}
	return cmp.Or(strings.Compare(padded(a), padded(b)), strings.Compare(a, b))
}

var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>|&~$]")

// markdown keeps text from a file as text.
func markdown(s string) string { return markup.ReplaceAllString(cli.Text(s), `\$0`) }
