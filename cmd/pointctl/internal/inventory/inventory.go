// Package inventory reads a list of points, as CSV from a spreadsheet or as YAML.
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

// Inventory is a list of points, in the order of the file.
type Inventory struct {
	Points []Point
	// Ignored lists the CSV columns that have no meaning here, so that a misspelt one gets noticed.
	Ignored []string

	names, endpoints map[string]int // the line of each
}

// Read reads a file: as YAML if its name ends in .yaml, .yml or .json, otherwise as CSV.
func Read(path string) (*Inventory, error) {
	data, err := yamlfile.Load(path, yamlfile.MaxSize)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, &yamlfile.Error{File: path, Err: errors.New("this is a workbook; save the sheet as CSV")}
	}
	v := &Inventory{names: map[string]int{}, endpoints: map[string]int{}}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".yaml", ".yml", ".json":
		err = v.readYAML(path, data)
	default:
		err = v.readCSV(path, data)
	}
	if err == nil && len(v.Points) == 0 {
		err = &yamlfile.Error{File: path, Err: errors.New("it lists no points")}
	}
	if err != nil {
		return nil, err
	}
	return v, nil
}

func (v *Inventory) readYAML(path string, data []byte) error {
	root, err := yamlfile.Parse(path, data)
	if err != nil {
		return err
	}
	point := func(n yamlfile.Node) error {
		var p Point
		err := n.Decode(yamlfile.Fields{
			"name":     yamlfile.String(&p.Name),
			"endpoint": yamlfile.Value(&p.Endpoint, parseEndpoint),
			"canary":   yamlfile.Value(&p.Canary, parseMark),
		}, "name", "endpoint")
		if err != nil {
			return err
		}
		return n.Wrap(v.add(p, n.Line()))
	}
	return root.Decode(yamlfile.Fields{
		"format": yamlfile.Format(1),
		"points": func(n yamlfile.Node) error { return n.Each(point) },
	}, "points")
}

func (v *Inventory) add(p Point, line int) error {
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
	v.names[p.Name], v.endpoints[p.Endpoint] = line, line
	v.Points = append(v.Points, p)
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
	switch strings.ToLower(s) {
	case "yes", "y", "true", "on", "x", "1":
		return true, nil
	case "no", "n", "false", "off", "", "-", "0":
		return false, nil
	default:
		return false, fmt.Errorf("%.40q is neither yes nor no", s)
	}
}
