package mdm

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/signing"
)

// PointStatus is one point in the status of a fleet.
type PointStatus struct {
	inventory.Point
	// Status is nil if Error says why.
	Status *Status `json:"status,omitempty"`
	Error  string  `json:"error,omitempty"`
	// Differs lists the items in which the point is unlike the largest group of points, or behind its record.
	Differs []signing.Item `json:"differs,omitempty"`
	// Forgotten holds the floors that the point's record has and the point lacks.
	Forgotten map[signing.Item]signing.Version `json:"forgotten,omitempty"`
}

// mark is what points are compared by. Each has safety and config packages of its own, so there it is the version.
func (i *ItemStatus) mark() string {
	if i.Item == signing.Safety || i.Item == signing.Config {
		return i.Current.Version
	}
	return i.Current.Digest
}

// forgotten finds a new board that was not restored, which may well run the same versions as the others.
// A floor is always the current or the previous version, so a read-only client can tell too.
func (r *Records) forgotten(s *Status) map[signing.Item]signing.Version {
	floors := map[signing.Item]signing.Version{}
	record, err := r.Load(s.Point)
	if err != nil {
		return nil // a point need not have a record
	}
	for _, has := range s.Items {
		floor := record.Items[has.Item].Floor.Version
		if floor.Compare(signing.Version(has.Current.Version)) > 0 && floor.Compare(signing.Version(has.Previous.Version)) > 0 {
			floors[has.Item] = floor
		}
	}
	return floors
}

// Status reads every point, and compares it with the others and with its record, if records is set. It changes nothing.
func (r Round) Status(ctx context.Context, records *Records) []PointStatus {
	points := make([]PointStatus, len(r.Points))
	for i, err := range r.Run(ctx, func(ctx context.Context, i int, p *Point) (err error) {
		if points[i].Status, err = p.Status(ctx); err == nil && records != nil {
			points[i].Forgotten = records.forgotten(points[i].Status)
		}
		return err
	}) {
		if points[i].Point = r.Points[i]; err != nil {
			points[i].Error = err.Error()
		}
	}
	for _, item := range signing.Items() {
		count, usual := map[string]int{}, ""
		for _, p := range points {
			if p.Status != nil {
				mark := p.Status.Items[item].mark()
				if count[mark]++; count[mark] > count[usual] {
					usual = mark
				}
			}
		}
		for i, p := range points {
			if p.Status != nil && (p.Status.Items[item].mark() != usual || p.Forgotten[item] != "") {
				points[i].Differs = append(p.Differs, item) //nolint:gocritic // p is a copy of points[i]
			}
		}
	}
	return points
}

// PrintFleet prints the status of a fleet for people.
func PrintFleet(w io.Writer, points []PointStatus) error {
	t, head := newTable(w), []string{"POINT", "STATE"}
	for _, item := range signing.Items() {
		head = append(head, strings.ToUpper(item.String()))
	}
	t.row(append(head, "REMARK")...)
	var differing, unread, fallen int
	for _, p := range points {
		cells, remarks := make([]string, len(head)), []string{}
		if cells[0] = p.Name; p.Status == nil {
			unread++
			t.row(append(cells, p.Error)...)
			continue
		}
		if len(p.Differs) > 0 {
			differing++
		}
		for _, item := range p.Differs {
			remark := "differs in " + item.String()
			if floor := p.Forgotten[item]; floor != "" {
				remark += fmt.Sprintf(" (it has forgotten %v, as a new board would; see 'pointctl restore')", floor)
			}
			remarks = append(remarks, remark)
		}
		cells[1] = p.Status.Element.String()
		for i, item := range p.Status.Items {
			if cells[2+i] = item.Current.Version; item.Preloaded.Exists() {
				remarks = append(remarks, fmt.Sprintf("%v %s is preloaded", item.Item, item.Preloaded.Version))
			}
			for _, f := range p.Status.Failures {
				if f.Barred && f.Digest == item.Current.Digest {
					remarks = append(remarks, fmt.Sprintf("its %v has failed (%s)", item.Item, f.Reason))
				}
			}
		}
		if p.Status.OnTrial {
			remarks = append(remarks, "its config is on trial")
		}
		if p.Status.Fault() != nil {
			fallen++
			remarks = append(remarks, cmp.Or(p.Status.FallbackCause, "no cause is given"))
		}
		t.row(append(cells, strings.Join(append(remarks, p.Status.Warnings...), "; "))...)
	}
	fmt.Fprintf(t, "\n%d alike, %d different, %d not reached", len(points)-differing-unread, differing, unread)
	if fallen > 0 {
		fmt.Fprintf(t, "; %d in FALLBACK_MODE", fallen)
	}
	fmt.Fprintln(t)
	return t.Flush()
}
