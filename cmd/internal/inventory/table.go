package inventory

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// This file reads the rows of a sheet, whether they come from CSV or from a workbook.

// maxTitle is how many lines may stand above the header.
const maxTitle = 20

var errNoHeader = fmt.Errorf(`no header row with the columns "name" and "endpoint" in the first %d lines`, maxTitle+1)

// errorValue matches what a spreadsheet shows for a formula that has failed, such as #N/A, #REF! or #WERT!.
var errorValue = regexp.MustCompile(`^(#N/A|#NV|#[\p{Lu}/0]+[!?]|Err:\d{3})$`)

// Column is the meaning of a column, or of a key in YAML.
type Column string

const (
	nameColumn     Column = "name"
	endpointColumn Column = "endpoint"
	canaryColumn   Column = "canary"
)

// The columns that only commissioning reads.
const (
	OperationalID Column = "operational_id"
	RaSTAID       Column = "rasta_id"
	Interlocking  Column = "interlocking"
	PeerID        Column = "peer_id"
	Local1        Column = "local1"
	Remote1       Column = "remote1"
	Local2        Column = "local2"
	Remote2       Column = "remote2"
	Template      Column = "template"
)

var details = []Column{OperationalID, RaSTAID, Interlocking, PeerID, Local1, Remote1, Local2, Remote2, Template}

// columnOf lets "RaSTA ID", "rasta-id" and "rasta_id" mean the same. It returns "" for a heading without a meaning.
func columnOf(heading string) Column {
	letters := func(s string) string {
		return strings.NewReplacer(" ", "", "\u00a0", "", "\r", "", "\n", "", "_", "", "-", "").Replace(strings.ToLower(s))
	}
	switch heading = letters(heading); heading {
	case "name", "point":
		return nameColumn
	case "endpoint", "address":
		return endpointColumn
	case "canary":
		return canaryColumn
	}
	for _, c := range details {
		if letters(string(c)) == heading {
			return c
		}
	}
	return ""
}

// header is the row that names the columns.
type header struct {
	line    int
	cells   []string
	columns []Column
	// guessedEncoding says that the file does not tell how it encodes what is not ASCII.
	guessedEncoding bool
}

func asHeader(cells []string, line int) (header, bool) {
	h := header{line: line, cells: clean(cells)}
	for _, cell := range h.cells {
		h.columns = append(h.columns, columnOf(cell))
	}
	return h, slices.Contains(h.columns, nameColumn) && slices.Contains(h.columns, endpointColumn)
}

// clean takes off what is invisible around a cell, and the ="..." that keeps a spreadsheet from reformatting it.
func clean(cells []string) []string {
	for i, cell := range cells {
		cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
		if inner, ok := strings.CutPrefix(cell, `="`); ok {
			cell = strings.TrimSuffix(inner, `"`)
		}
		cells[i] = norm.NFC.String(cell) // macOS may write an umlaut as two characters
	}
	return cells
}

func (v *Inventory) readHeader(h header) error {
	for i, c := range h.columns {
		if first := slices.Index(h.columns, c); c != "" && first != i {
			return v.At(h.line, fmt.Errorf("the columns %q and %q mean the same; rename one", h.cells[first], h.cells[i]))
		}
		if c == "" && h.cells[i] != "" {
			v.Ignored = append(v.Ignored, h.cells[i])
		}
	}
	return nil
}

// isComment tells a remark, or a row that is switched off, from a row that begins with a number such as #101.
func (h header) isComment(cells []string, values map[Column]string) bool {
	rest, marked := strings.CutPrefix(cells[0], "#")
	switch {
	case !marked || errorValue.MatchString(cells[0]):
		return false
	case rest == "" || rest[0] == '#' || unicode.IsSpace(rune(rest[0])) || strings.Join(cells[1:], "") == "":
		return true
	case rest[0] >= '0' && rest[0] <= '9':
		return false
	default:
		// In a column of the user's own, "#A17" is a value like any other.
		_, err := parseEndpoint(values[endpointColumn])
		return h.columns[0] != "" || err != nil
	}
}

func (v *Inventory) readRow(h header, cells []string, line int) error {
	if cells = clean(cells); strings.Join(cells, "") == "" || slices.Equal(cells, h.cells) {
		return nil
	}
	values := map[Column]string{}
	for i, cell := range cells[:min(len(cells), len(h.columns))] {
		if h.columns[i] != "" && cell != "" {
			values[h.columns[i]] = cell
		}
	}
	if h.isComment(cells, values) {
		if values[endpointColumn] != "" {
			v.note(line, "the row of %.40q is left out, because it begins with a comment's #", values[nameColumn])
		}
		return nil
	}
	for i, cell := range cells {
		switch {
		case i >= len(h.columns) && cell != "":
			return fmt.Errorf("%.40q stands beyond the last column", cell)
		case i >= len(h.columns) || h.columns[i] == "":
		case errorValue.MatchString(cell):
			return fmt.Errorf("the %s is %.40s, which stands for a formula that has failed", h.columns[i], cell)
		case h.guessedEncoding && strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII }):
			v.note(line, "the encoding is ambiguous: the %s is read as %.40q, taking the file for Windows-1252; if that is wrong, save the sheet as UTF-8 or .xlsx", h.columns[i], cell)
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
	return v.add(Point{Name: values[nameColumn], Endpoint: endpoint, Canary: canary}, Row{Line: line, Cells: values})
}
