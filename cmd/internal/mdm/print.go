package mdm

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/signing"
)

// table lines up cells, each of which stays text whatever a point has put into it.
type table struct{ *tabwriter.Writer }

func newTable(w io.Writer) table { return table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)} }

func (t table) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = cmp.Or(cli.Text(cell), "-")
	}
	fmt.Fprintln(t, strings.Join(cells, "\t"))
}

// fact prints a label and a value, if there is one.
func (t table) fact(label, value string) {
	if value != "" {
		t.row(label, value)
	}
}

// PrintStatus prints a status for people.
func PrintStatus(w io.Writer, s *Status) error {
	t := newTable(w)
	t.fact("point", s.Point)
	t.fact("state", s.Element.String())
	t.fact("fallback cause", s.FallbackCause)
	for _, warning := range s.Warnings {
		t.fact("warning", warning)
	}
	if s.OnTrial {
		t.fact("on trial", "the config item, which the point takes back unless an MDM confirms it")
	}
	for _, f := range s.Failures {
		t.fact("failed package", f.String())
	}
	t.fact("operation", s.Operation.String())
	t.fact("connected MDM", s.ConnectedMDM)
	t.fact("last refusal", s.LastRefusal)
	fmt.Fprintln(t)
	t.row("ITEM", "CURRENT", "PRELOADED", "PREVIOUS", "PRELOAD", "ACTIVATION")
	for _, i := range s.Items {
		t.row(i.Item.String(), i.Current.Version, i.Preloaded.Version, i.Previous.Version, i.Preload.String(), i.Activation.String())
	}
	fmt.Fprintln(t)
	for _, i := range s.Items {
		t.fact(i.Item.String()+" digest", i.Current.Digest)
		t.fact(i.Item.String()+" signers", strings.Join(i.Current.Signers, ", "))
		t.fact(i.Item.String()+" aborted", i.AbortReason)
	}
	return t.Flush()
}

// PrintAudit prints an audit log for people.
func PrintAudit(w io.Writer, entries []audit.Entry) error {
	t := newTable(w)
	t.row("TIME", "OUTCOME", "ACTION", "ITEM", "VERSION", "WHO", "REASON")
	for _, e := range entries {
		t.row(e.Time.Format(time.RFC3339), string(e.Outcome), e.Action, e.Item, e.Version, e.Who, e.Reason)
	}
	return t.Flush()
}

// PrintResults prints the end of a rollout for people.
func (r *Rollout) PrintResults(w io.Writer, results []Result) error {
	t, count := newTable(w), map[Outcome]int{}
	var items []signing.Item
	for _, pkg := range r.Packages {
		if !slices.Contains(items, pkg.Item) {
			items = append(items, pkg.Item)
		}
	}
	if len(items) == 0 {
		items = append(items, r.Back.Item)
	}
	head := []string{"POINT", "CANARY"}
	for _, item := range items {
		head = append(head, strings.ToUpper(item.String()))
	}
	t.row(append(head, "STATE", "OUTCOME", "REASON")...)
	for _, result := range results {
		cells := []string{result.Name, ""}
		if result.Canary {
			cells[1] = "yes"
		}
		for _, item := range items {
			cells = append(cells, result.Versions[item])
		}
		t.row(append(cells, result.Element.String(), string(result.Outcome), result.Reason)...)
		count[result.Outcome]++
	}
	fmt.Fprintln(t)
	for _, result := range results {
		for _, note := range result.Notes {
			fmt.Fprintln(t, cli.Text(result.Name+": "+note))
		}
	}
	usual, rare := []Outcome{Updated, Current, Staged, Skipped, Failed}, []Outcome{Unproven, Reverted, Untargeted}
	if len(r.Packages) == 0 {
		usual[0], rare = Reverted, rare[:1]
	}
	var sums []string
	for _, outcome := range slices.Concat(usual, rare) {
		if count[outcome] > 0 || slices.Contains(usual, outcome) {
			sums = append(sums, fmt.Sprint(count[outcome], " ", outcome))
		}
	}
	fmt.Fprintln(t, strings.Join(sums, ", "))
	return t.Flush()
}
