package inventory

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"example.org/pointhost/host/config/yamlfile"
)

// maxTitle is how many lines may stand above the header.
const maxTitle = 20

type column uint8

const (
	otherColumn column = iota
	nameColumn
	endpointColumn
	canaryColumn
)

var headings = map[string]column{
	"name": nameColumn, "point": nameColumn, "endpoint": endpointColumn, "address": endpointColumn, "canary": canaryColumn,
}

// header is the row that names the columns, and how the rows below it are read.
type header struct {
	line      int
	separator rune
	cells     []string
	columns   []column
}

func newReader(text []byte, separator rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	return r
}

// clean takes off what is invisible around a cell, and the ="..." that keeps a spreadsheet from reformatting it.
func clean(cells []string) []string {
	for i, cell := range cells {
		cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
		if inner, ok := strings.CutPrefix(cell, `="`); ok {
			cell = strings.TrimSuffix(inner, `"`)
		}
		cells[i] = cell
	}
	return cells
}

// findHeader returns the first row with a name and an endpoint column, and the text below it.
func findHeader(text []byte) (h header, rest []byte, ok bool) {
	for line := 1; line <= maxTitle+1; line++ {
		var row []byte
		row, text, _ = bytes.Cut(text, []byte("\n"))
		for _, separator := range ",;\t|" {
			cells, _ := newReader(row, separator).Read() // a title need not be valid CSV
			h = header{line: line, separator: separator, cells: clean(cells)}
			for _, cell := range h.cells {
				h.columns = append(h.columns, headings[strings.ToLower(cell)])
			}
			if slices.Contains(h.columns, nameColumn) && slices.Contains(h.columns, endpointColumn) {
				return h, text, true
			}
		}
	}
	return h, nil, false
}

func (v *Inventory) readCSV(path string, data []byte) error {
	text, err := yamlfile.Text(path, data)
	if err != nil {
		return err
	}
	h, text, ok := findHeader(text)
	if !ok {
		return &yamlfile.Error{File: path, Err: errors.New(`no header row with the columns "name" and "endpoint"`)}
	}
	line, err := v.readRows(h, newReader(text, h.separator))
	if err != nil {
		return &yamlfile.Error{File: path, Line: line, Err: err}
	}
	return nil
}

// readRows returns an error with the line on which it lies.
func (v *Inventory) readRows(h header, r *csv.Reader) (int, error) {
	for i, c := range h.columns {
		if first := slices.Index(h.columns, c); c != otherColumn && first != i {
			return h.line, fmt.Errorf("the columns %q and %q mean the same; rename one", h.cells[first], h.cells[i])
		}
		if c == otherColumn && h.cells[i] != "" {
			v.Ignored = append(v.Ignored, h.cells[i])
		}
	}
	for {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return 0, nil
		}
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return h.line + bad.StartLine, bad.Err
		}
		line, _ := r.FieldPos(0)
		if err := v.readRow(h, clean(cells), h.line+line); err != nil {
			return h.line + line, err
		}
	}
}

func (v *Inventory) readRow(h header, cells []string, line int) error {
	if strings.Join(cells, "") == "" || strings.HasPrefix(cells[0], "#") || slices.Equal(cells, h.cells) {
		return nil
	}
	var values [canaryColumn + 1]string
	for i, cell := range cells {
		if i < len(h.columns) {
			values[h.columns[i]] = cell
		} else if cell != "" {
			return fmt.Errorf("%.40q stands beyond the last column", cell)
		}
	}
	endpoint, err := parseEndpoint(values[endpointColumn])
	if err != nil {
		return err
	}
	canary, err := parseMark(values[canaryColumn])
	if err != nil {
		return fmt.Errorf("canary: %w", err)
	}
	return v.add(Point{Name: values[nameColumn], Endpoint: endpoint, Canary: canary}, line)
}
