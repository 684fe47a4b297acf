//go:build !race

package gpio_test

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// This file writes the tables of the campaign.

const (
	faultsPage = "../../docs/wiring-faults.md"
	tablesMark = "<!-- The campaign writes everything below. -->\n"
)

type report struct {
	totals               []string
	recommended, minimal []verdict // of both interfaces
}

func (r *report) count(w *wiring, verdicts []verdict) {
	unsafe, dormant := 0, ""
	for _, v := range verdicts {
		if v.hazards != 0 {
			unsafe++
		}
		if v.missed > 0 {
			dormant += fmt.Sprintf(", `%v` %s", v.Role, v.kind)
		}
	}
	if dormant == "" {
		dormant = "None"
	}
	r.totals = append(r.totals, fmt.Sprintf("| %s | %d | %d | %d | %s |\n",
		w.name, len(verdicts), len(verdicts)*len(w.trials(fault{})), unsafe, strings.TrimPrefix(dormant, ", ")))
}

func (r *report) checkPage(t *testing.T) {
	tables := "\n## Totals\n\n| Wiring | Faults | Trials | Unsafe | Not reported |\n|---|---|---|---|---|\n" + strings.Join(r.totals, "") +
		table("The minimal wiring", r.minimal) + table("The recommended circuit", r.recommended)
	page, err := os.ReadFile(faultsPage)
	if err != nil {
		t.Fatal(err)
	}
	head, written, _ := strings.Cut(string(page), tablesMark)
	if *update {
		if err := os.WriteFile(faultsPage, []byte(head+tablesMark+tables), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if !strings.HasPrefix(written, tables) || r.recommended != nil && written != tables { // a sample gives the last table no rows
		t.Errorf("%s is stale; run: go test ./hw/gpio -run Campaign -update", faultsPage)
	}
}

func (h hazards) String() string {
	var names []string
	for i, name := range []string{"false end position", "uncommanded movement", "motor past its time"} {
		if h&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	if names == nil {
		return "Safe"
	}
	return "**Unsafe:** " + strings.Join(names, ", ")
}

func (v *verdict) when() string {
	switch {
	case len(v.signs) == 0:
		return "**Not found**"
	case v.missed > 0:
		return "**Not always**"
	case v.delay <= time.Second:
		return "Within 1 s"
	case v.throws <= 1:
		return "Next throw"
	default:
		return "A throw each way"
	}
}

// worst gives each fault one verdict: the worse of the two interfaces.
func worst(verdicts []verdict) (merged []verdict) {
	for _, v := range verdicts {
		at := slices.IndexFunc(merged, func(m verdict) bool { return m.fault == v.fault })
		if at < 0 {
			at, merged = len(merged), append(merged, verdict{fault: v.fault, signs: map[string]bool{}})
		}
		m := &merged[at]
		maps.Copy(m.signs, v.signs)
		m.hazards, m.missed, m.throws, m.delay = m.hazards|v.hazards, m.missed+v.missed, max(m.throws, v.throws), max(m.delay, v.delay)
	}
	return merged
}

// groups collects values by key, in the order in which the keys come.
type groups[K comparable, V any] struct {
	keys   []K
	values map[K][]V
}

func group[K comparable, V any](values []V, key func(V) K) groups[K, V] {
	g := groups[K, V]{values: map[K][]V{}}
	for _, v := range values {
		k := key(v)
		if g.values[k] = append(g.values[k], v); len(g.values[k]) == 1 {
			g.keys = append(g.keys, k)
		}
	}
	return g
}

// table has one row for all faults that end alike.
func table(title string, verdicts []verdict) string {
	rows := group(worst(verdicts), func(v verdict) string {
		return fmt.Sprintf("%v | %s | %s", v.hazards, strings.Join(slices.Sorted(maps.Keys(v.signs)), "; "), v.when())
	})
	slices.Sort(rows.keys) // which puts the unsafe first
	text := "\n## " + title + "\n\n| Fault | Effect | Found by | When |\n|---|---|---|---|\n"
	for _, outcome := range rows.keys {
		text += "| " + nameFaults(rows.values[outcome]) + " | " + outcome + " |\n"
	}
	return text
}

// nameFaults names together the lines that have the same faults.
func nameFaults(verdicts []verdict) string {
	lines := group(verdicts, func(v verdict) string {
		if stallTimes[v.kind] > 0 {
			return "`pointd`"
		}
		return "`" + v.Role.String() + "`"
	})
	alike := group(lines.keys, func(line string) string {
		var kinds []string
		for _, v := range lines.values[line] {
			kinds = append(kinds, string(v.kind))
		}
		return strings.Join(kinds, ", ")
	})
	var parts []string
	for _, kinds := range alike.keys {
		parts = append(parts, strings.Join(alike.values[kinds], ", ")+": "+kinds)
	}
	return strings.Join(parts, "<br>")
}
