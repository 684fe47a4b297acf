package inventory

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// The library's reader of rows tells nothing of formulas and merged cells, and takes damaged XML for the end of
// the sheet. Its other functions build every cell up to the last, which a small file can make millions.

// place is a cell, with its column counted from 0 and its line from 1.
type place struct{ column, line int }

// layout is what a sheet says beyond the values of its cells.
type layout struct {
	header header
	// uncomputed holds the formulas whose result is not in the file, as scripts write them.
	uncomputed map[place]bool
	// numbers holds the stored values in the columns for numbers.
	numbers map[place]float64
	// mergedUntil gives the last line of each merged area, by its first cell.
	mergedUntil map[place]int
	// spans holds the latest merged area of each column, as far as the rows have been read.
	spans map[int]span
}

type span struct {
	text  string
	until int
}

// part returns a decoder for one of the files in a workbook.
func part(book *excelize.File, name string) *xml.Decoder {
	var data []byte
	book.Pkg.Range(func(key, content any) bool {
		if own, _ := key.(string); strings.EqualFold(own, name) {
			data, _ = content.([]byte)
		}
		return data == nil
	})
	d := xml.NewDecoder(bytes.NewReader(data))
	d.CharsetReader = book.CharsetReader
	return d
}

// related returns the file to which another refers, by the ID or by the last word of the type of that reference.
func related(book *excelize.File, from, key string) (string, error) {
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		}
	}
	folder, name := path.Split(from)
	if err := part(book, folder+"_rels/"+name+".rels").Decode(&list); err != nil {
		return "", err
	}
	for _, r := range list.Relationship {
		if r.ID != key && path.Base(r.Type) != key {
			continue
		}
		target := strings.ReplaceAll(r.Target, `\`, "/")
		if path.IsAbs(target) {
			return target[1:], nil
		}
		return path.Join(folder, target), nil
	}
	return "", fmt.Errorf("nothing refers to %.40q", key)
}

func readLayout(book *excelize.File, sheet string, h header) (*layout, error) {
	file, err := related(book, "", "officeDocument")
	for _, s := range book.WorkBook.Sheets.Sheet {
		if s.Name == sheet && err == nil {
			file, err = related(book, file, s.ID)
		}
	}
	if err != nil {
		return nil, err
	}
	l := &layout{header: h, uncomputed: map[place]bool{}, numbers: map[place]float64{}, mergedUntil: map[place]int{}, spans: map[int]span{}}
	// A program that cannot compute asks whoever opens the file to do so, and may put 0 in the place of each result.
	computing := book.WorkBook.CalcPr
	zeroIsFiller := computing != nil && computing.FullCalcOnLoad != nil && *computing.FullCalcOnLoad
	return l, l.scan(part(book, file), zeroIsFiller)
}

func (l *layout) scan(d *xml.Decoder, zeroIsFiller bool) error {
	for at := (place{}); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "row":
			at = place{-1, at.line + 1}
			_, _ = fmt.Sscan(attribute(start, "r"), &at.line) // without a number it is the next
		case "c":
			at.column++
			if named, err := placeOf(attribute(start, "r")); err == nil {
				at = named
			}
			if at.column < len(l.header.columns) && l.header.columns[at.column] != "" {
				var c storedCell
				err = d.DecodeElement(&c, &start)
				l.add(at, c, zeroIsFiller)
			}
		case "mergeCell":
			from, to, _ := strings.Cut(attribute(start, "ref"), ":")
			if first, err := placeOf(from); err == nil {
				last, _ := placeOf(to) // one cell alone spans no line
				l.mergedUntil[first] = last.line
			}
		}
		if err != nil {
			return err
		}
	}
}

type storedCell struct {
	Type    string    `xml:"t,attr"`
	Formula *struct{} `xml:"f"`
	Value   *string   `xml:"v"`
}

func (l *layout) add(at place, c storedCell, zeroIsFiller bool) {
	if c.Formula != nil && (c.Value == nil || *c.Value == "" && c.Type != "str" || *c.Value == "0" && zeroIsFiller) {
		l.uncomputed[at] = true
	}
	if meaning := l.header.columns[at.column]; c.Value != nil && (c.Type == "" || c.Type == "n") && (meaning == RaSTAID || meaning == PeerID) {
		if number, err := strconv.ParseFloat(*c.Value, 64); err == nil {
			l.numbers[at] = number
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func placeOf(name string) (place, error) {
	column, line, err := excelize.CellNameToCoordinates(name)
	return place{column - 1, line}, err
}

// complete returns a row as the user sees it: a merged cell counts in each of its rows. Call it for each row in turn.
func (l *layout) complete(cells []string, line int) ([]string, error) {
	empty := strings.TrimSpace(strings.Join(cells, "")) == ""
	for i, meaning := range l.header.columns {
		at := place{i, line}
		if meaning == "" {
			continue
		}
		if l.uncomputed[at] {
			return nil, fmt.Errorf("the %s is a formula whose result is not in the file; have a spreadsheet program compute and save it, or write the value", meaning)
		}
		if empty {
			continue
		}
		cells = append(cells, make([]string, max(0, i+1-len(cells)))...)
		if number, stored := l.numbers[at]; stored && strings.ContainsAny(cells[i], ",.") { // shown as 1,001.00 or 1.00E+03
			cells[i] = strconv.FormatFloat(number, 'g', 15, 64)
		}
		if until, merged := l.mergedUntil[at]; merged {
			l.spans[i] = span{cells[i], until}
		} else if s := l.spans[i]; line <= s.until {
			cells[i] = s.text
		}
	}
	return cells, nil
}
