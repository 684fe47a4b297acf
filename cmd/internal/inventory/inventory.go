// Package inventory reads a list of points, as a spreadsheet saves it or as YAML.
package inventory

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/smi/model"
)

// MaxPoints is the most points that an inventory may list.
const MaxPoints = 10_000

// reverse stands for the endpoint of a point that dials the MDM.
const reverse = "reverse"

// Point is one entry.
type Point struct {
	// Name is the identifier that the point itself reports.
	Name string `json:"name"`
	// Endpoint is its host and port, or empty if it can only be reached by reverse connect.
	Endpoint string `json:"endpoint,omitempty"`
	// Canary marks a point that is updated before the others.
	Canary bool `json:"canary"`
}

// Row is where a point stands in the file, and what else is said of it there.
type Row struct {
	Line int
	// Cells holds the cells that are not empty. Only whoever needs one judges it.
	Cells map[Column]string
}

// Inventory is a list of points, in the order of the file.
type Inventory struct {
	Path   string
	Points []Point
	// Rows has an entry for each of Points.
	Rows []Row
	// Ignored lists the columns that have no meaning here, so that a misspelt one gets noticed.
	Ignored []string
	// Notes says where the file could have been meant otherwise than it was read.
	Notes []string

	names, endpoints map[string]int // the line of each
}

// Read reads a workbook, or a text file: as YAML if its name ends in .yaml, .yml or .json, otherwise as CSV.
func Read(path string) (*Inventory, error) {
	data, err := yamlfile.Load(path, maxWorkbook)
	if err != nil {
		return nil, err
	}
	v := &Inventory{Path: path, names: map[string]int{}, endpoints: map[string]int{}}
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		err = v.readWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = v.At(0, errors.New("this workbook has a password or the old format .xls; save it as .xlsx without a password, or as CSV"))
	case extension == ".yaml" || extension == ".yml" || extension == ".json":
		err = v.readYAML(data)
	default:
		err = v.readCSV(data)
	}
	if err == nil && len(v.Points) == 0 {
		err = v.At(0, errors.New("it lists no points"))
	}
	if err != nil {
		return nil, err
	}
	return v, nil
}

// At places an error on a line of the file, or in the file as a whole for line 0.
func (v *Inventory) At(line int, err error) error {
	return &yamlfile.Error{File: v.Path, Line: line, Err: err}
}

func (v *Inventory) note(line int, format string, args ...any) {
	v.Notes = append(v.Notes, v.At(line, fmt.Errorf(format, args...)).Error())
}

func (v *Inventory) readYAML(data []byte) error {
	root, err := yamlfile.Parse(v.Path, data)
	if err != nil {
		return err
	}
	point := func(n yamlfile.Node) error {
		var p Point
		row := Row{Line: n.Line(), Cells: map[Column]string{}}
		fields := yamlfile.Fields{
			"name":     yamlfile.String(&p.Name),
			"endpoint": yamlfile.Value(&p.Endpoint, parseEndpoint),
			"canary":   yamlfile.Value(&p.Canary, parseMark),
		}
		for _, c := range details {
			fields[string(c)] = func(n yamlfile.Node) (err error) {
				row.Cells[c], err = n.Scalar()
				return err
			}
		}
		if err := n.Decode(fields, "name", "endpoint"); err != nil {
			return err
		}
		return n.Wrap(v.add(p, row))
	}
	return root.Decode(yamlfile.Fields{
		"format": yamlfile.Format(1),
		"points": func(n yamlfile.Node) error { return n.Each(point) },
	}, "points")
}

func (v *Inventory) add(p Point, row Row) error {
	p.Name = strings.ReplaceAll(p.Name, "\u00a0", " ") // as pasted from a web page
	switch {
	case strings.ContainsFunc(p.Name, unicode.IsControl):
		return fmt.Errorf("the name %.40q has a control character", p.Name)
	case p.Name == "":
		return errors.New("the point has no name")
	case v.names[p.Name] != 0:
		return fmt.Errorf("%.40q is on line %d already", p.Name, v.names[p.Name])
	case p.Endpoint != "" && v.endpoints[p.Endpoint] != 0:
		return fmt.Errorf("%s is on line %d already", p.Endpoint, v.endpoints[p.Endpoint])
	case len(v.Points) == MaxPoints:
		return fmt.Errorf("an inventory lists at most %d points", MaxPoints)
	}
	v.names[p.Name], v.endpoints[p.Endpoint] = row.Line, row.Line
	v.Points, v.Rows = append(v.Points, p), append(v.Rows, row)
	return nil
}

func parseEndpoint(s string) (string, error) {
	switch {
	case s == "":
		return "", fmt.Errorf("the endpoint is empty; write host:port, or %q for a point that dials the MDM", reverse)
	case strings.EqualFold(s, reverse):
		return "", nil
	default:
		return model.ParseAddress(s)
	}
}

// parseMark reads a cell that is ticked or not.
func parseMark(s string) (bool, error) {
	switch strings.TrimSuffix(strings.ToLower(s), ".0") { // a column with gaps comes out of pandas as 1.0
	case "yes", "y", "true", "on", "x", "1", "ja", "wahr":
		return true, nil
	case "no", "n", "false", "off", "", "-", "0", "nein", "falsch":
		return false, nil
	default:
		return false, fmt.Errorf("%.40q is neither yes nor no", s)
	}
}
