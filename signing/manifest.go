package signing

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.org/pointhost/abi"
)

// Format is the version of the package format that this release reads and writes.
const Format = 1

const maxNameLength = 64

// Manifest is what the signatures of a package vouch for.
type Manifest struct {
	Item Item
	// Name is a label for people, such as the supplier's product name. It may be empty.
	Name    string
	Version Version
	// ABI and Packages are set for Logic, and for no other item.
	ABI      int
	Packages abi.Packages
	// Targets lists the points that may take the package. None means any.
	Targets []string
	// Payload is the digest of the payload.
	Payload Digest
}

// manifestJSON is manifest.json.
type manifestJSON struct {
	Format   int      `json:"format"`
	Item     string   `json:"item"`
	Name     string   `json:"name,omitempty"`
	Version  Version  `json:"version"`
	ABI      int      `json:"abi,omitempty"`
	Packages []string `json:"packages,omitempty"`
	Targets  []string `json:"targets,omitempty"`
	Payload  string   `json:"payload"`
}

// Validate returns the first rule of the format that the manifest breaks.
func (m *Manifest) Validate() error {
	if _, err := ParseVersion(string(m.Version)); err != nil {
		return err
	}
	switch {
	case m.Item >= NumItems:
		return errors.New("the item is unknown")
	case m.Name != "" && !isLabel(m.Name):
		return fmt.Errorf("the name %.70q is not up to %d printable characters", m.Name, maxNameLength)
	case m.Item != Logic && (m.ABI != 0 || m.Packages != 0):
		return errors.New("only logic has an ABI and functional packages")
	case m.Item == Logic && m.ABI < 1:
		return errors.New("logic needs an ABI version")
	case m.Item == Logic && (m.Packages&abi.BasicPackages == 0 || m.Packages&^abi.AllPackages != 0):
		return fmt.Errorf("logic needs at least one of the basic packages: %v", abi.BasicPackages)
	}
	for _, target := range m.Targets {
		if !isLabel(target) {
			return fmt.Errorf("the target %.70q is not 1 to %d printable characters", target, maxNameLength)
		}
	}
	return nil
}

func isLabel(s string) bool {
	return s != "" && utf8.ValidString(s) && utf8.RuneCountInString(s) <= maxNameLength &&
		s == strings.TrimSpace(s) && !strings.ContainsFunc(s, isUnprintable)
}

func isUnprintable(r rune) bool { return !unicode.IsPrint(r) }

// CheckTarget refuses a package that is meant for other points.
func (m *Manifest) CheckTarget(point string) error {
	if len(m.Targets) > 0 && !slices.Contains(m.Targets, point) {
		return WrongTarget.Errorf("the package is for %.200s, and this point is %s", strings.Join(m.Targets, ", "), point)
	}
	return nil
}

// CheckABI refuses logic that this host cannot run.
func (m *Manifest) CheckABI() error {
	if m.Item == Logic && m.ABI != abi.Version {
		return WrongABI.Errorf("the logic is built for ABI %d, and this host has ABI %d", m.ABI, abi.Version)
	}
	return nil
}

// MarshalJSON returns manifest.json, without white space.
func (m Manifest) MarshalJSON() ([]byte, error) {
	return json.Marshal(manifestJSON{
		Format, m.Item.String(), m.Name, m.Version, m.ABI, m.Packages.Names(), m.Targets, m.Payload.String(),
	})
}

// UnmarshalJSON reads and validates manifest.json.
func (m *Manifest) UnmarshalJSON(data []byte) error {
	var raw manifestJSON
	err := raw.decode(data)
	if err != nil {
		return err
	}
	if raw.Format != Format {
		return fmt.Errorf("\"format\" is not %d", Format)
	}
	*m = Manifest{Name: raw.Name, Version: raw.Version, ABI: raw.ABI, Targets: raw.Targets}
	if m.Item, err = ParseItem(raw.Item); err != nil {
		return err
	}
	if m.Payload, err = ParseDigest(raw.Payload); err != nil {
		return err
	}
	for _, name := range raw.Packages {
		p, known := abi.PackageNamed(name)
		if !known {
			return fmt.Errorf("%.40q is not a functional package", name)
		}
		m.Packages |= p
	}
	return m.Validate()
}

// decode is stricter than json.Unmarshal, which would take a repeated key or one
// in another letter case: the signer's tools and the point could then read
// different things from the same signed bytes.
func (raw *manifestJSON) decode(data []byte) error {
	fields := map[string]any{
		"format": &raw.Format, "item": &raw.Item, "name": &raw.Name, "version": &raw.Version,
		"abi": &raw.ABI, "packages": &raw.Packages, "targets": &raw.Targets, "payload": &raw.Payload,
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	if first, err := decoder.Token(); err != nil || first != json.Delim('{') || !utf8.Valid(data) || !json.Valid(data) {
		return errors.New("not a JSON object")
	}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		field, expected := fields[key]
		if !expected {
			return fmt.Errorf("the key %.40q is unknown or repeated", key)
		}
		delete(fields, key)
		if decoder.Decode(field) != nil {
			return fmt.Errorf("%q has a value of the wrong type", key)
		}
	}
	return nil
}

// checkFormat refuses the manifest of a later release, whatever else it holds.
func checkFormat(manifest []byte) error {
	var head struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(manifest, &head) == nil && head.Format > Format {
		return NewerFormat.Errorf("the package has format %d, and this release reads format %d", head.Format, Format)
	}
	return nil
}
