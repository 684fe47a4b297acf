// Package report prints what a fleet shows, for terminals, pipes and spreadsheets.
package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"example.org/pointhost/cmd/internal/watch"
)

// column is something that only a live point has.
type column struct {
	name string
	cell func(*watch.State) string
}

var (
	columns = []column{
		{"health", func(s *watch.State) string { return s.Health.String() }},
		{"position", func(s *watch.State) string { return s.Position.String() }},
		{"operation", func(s *watch.State) string { return s.Operation.String() }},
		{"pdi", func(s *watch.State) string { return s.PDI.String() }},
		{"channels", channels},
		{"logic", func(s *watch.State) string { return s.Logic().Current.Version }},
		{"update", update},
		{"turns", func(s *watch.State) string { return strconv.FormatUint(s.Turns, 10) }},
	}
	csvColumns = append(slices.Clip(columns),
		column{"movement", func(s *watch.State) string { return s.Movement.String() }},
		column{"degraded", func(s *watch.State) string { return s.Degraded.String() }},
		column{"ability", func(s *watch.State) string { return s.Ability.String() }},
		column{"signers", func(s *watch.State) string { return strings.Join(s.Logic().Current.Signers, " and ") }},
	)
)

func channels(s *watch.State) string {
	up := 0
	for _, c := range s.Channels {
		if c.Connected() {
			up++
		}
	}
	return fmt.Sprintf("%d of %d", up, len(s.Channels)) // a spreadsheet would take 1/2 for a date
}

func update(s *watch.State) string {
	var busy []string
	for _, item := range s.Items {
		if item.Progress != watch.Idle {
			busy = append(busy, fmt.Sprint(item.Item, " ", item.Progress))
		}
	}
	return strings.Join(busy, ", ")
}

// Note is the problem with the data, or else the point's own.
func Note(p *watch.Point) string {
	if p.Current == nil {
		return p.Problem
	}
	return cmp.Or(p.Current.FallbackCause, strings.Join(p.Current.Warnings, "; "))
}

func names(columns []column) (row []string) {
	for _, c := range columns {
		row = append(row, c.name)
	}
	return row
}

func cells(columns []column, p *watch.Point, missing string) (row []string) {
	for _, c := range columns {
		cell := ""
		if p.Current != nil {
			cell = c.cell(p.Current)
		}
		row = append(row, cmp.Or(cell, missing))
	}
	return row
}

// Cells returns the cells of a live point in [Table], by the name of their column.
func Cells(p *watch.Point) map[string]string {
	if p.Current == nil {
		return nil
	}
	cells := make(map[string]string, len(columns))
	for _, c := range columns {
		cells[c.name] = c.cell(p.Current)
	}
	return cells
}

// Table prints a line for each point.
func Table(out io.Writer, points []watch.Point) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "POINT\tDATA\t%s\tNOTE\n", strings.ToUpper(strings.Join(names(columns), "\t")))
	for _, p := range points {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", p.Name, p.Freshness(), strings.Join(cells(columns, &p, "-"), "\t"), cmp.Or(Note(&p), "-"))
	}
	return table.Flush()
}

// formula finds where a spreadsheet would start a formula: at the start of a cell,
// and after a semicolon, at which many locales split the line.
var formula = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[=+\-@＝＋－＠])`)

// CSV prints a record for each point. The cells of a point that is not live are empty.
func CSV(out io.Writer, points []watch.Point) error {
	records := [][]string{slices.Concat([]string{"point", "endpoint", "data", "seen"}, names(csvColumns), []string{"note"})}
	for _, p := range points {
		seen := ""
		if !p.Seen.IsZero() {
			seen = p.Seen.Format(time.RFC3339)
		}
		record := slices.Concat([]string{p.Name, p.Endpoint, p.Freshness(), seen}, cells(csvColumns, &p, ""), []string{Note(&p)})
		for i, cell := range record {
			record[i] = formula.ReplaceAllString(cell, "$1'$2")
		}
		records = append(records, record)
	}
	return csv.NewWriter(out).WriteAll(records)
}
