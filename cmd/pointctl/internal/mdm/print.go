package mdm

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"example.org/pointhost/cmd/pointctl/internal/cli"
	"example.org/pointhost/host/audit"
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
func PrintResults(w io.Writer, packages []Package, results []Result) error {
	t, count := newTable(w), map[Outcome]int{}
	head := []string{"POINT", "CANARY"}
	for _, pkg := range packages {
		head = append(head, strings.ToUpper(pkg.Item.String()))
	}
	t.row(append(head, "STATE", "OUTCOME", "REASON")...)
	for _, r := range results {
		cells := []string{r.Name, ""}
		if r.Canary {
			cells[1] = "yes"
		}
		for _, pkg := range packages {
			cells = append(cells, r.Versions[pkg.Item])
		}
		t.row(append(cells, r.Element.String(), string(r.Outcome), r.Reason)...)
		count[r.Outcome]++
	}
	fmt.Fprintf(t, "\n%d updated, %d current, %d preloaded, %d skipped, %d failed\n",
		count[Updated], count[Current], count[Staged], count[Skipped], count[Failed])
	return t.Flush()
}
