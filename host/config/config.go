// Package config reads point.yaml, and the payloads of the items that replace parts of it.
package config

import (
	"fmt"
	"os"
	"path/filepath"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sdi/model"
	"example.org/pointhost/signing"
)

// Format is the version of point.yaml, of the items safety and config, and of a basic-data file.
const Format = 1

// File is point.yaml. Its paths are resolved against its folder.
type File struct {
	Path string
	// Safety, Other and Trust hold until an MDM activates the item that replaces them.
	Safety Safety
	Other  Other
	Trust  signing.Policy
	// Logic is the package with which an empty store starts.
	Logic    string
	Store    string
	Hardware HardwareConfig
	OPCUA    OPCUASection
	// JournalSize is the most that the journal takes of the store's disk, in bytes.
	JournalSize int64
	Realtime    Realtime
	Equipment   model.Nameplate

	identity  Identity
	basicData string
	text      string
	// remote marks the configuration of another machine, whose files are not here.
	remote bool
}

// Load reads and validates a point.yaml. It does not read the basic-data file, the logic package or the store.
// It checks the files for OPC UA only until there is a store, since that may hold what has replaced them.
func Load(path string) (*File, error) {
	root, text, err := read(path)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, text: text, Safety: defaultSafety(), Other: defaultOther(), Store: filepath.Join(filepath.Dir(path), "store")}
	journalMiB := int64(8)
	var opcua *yamlfile.Node
	fields := yamlfile.Fields{
		"format":      yamlfile.Format(Format),
		"journal_mib": yamlfile.Int(&journalMiB, 1, journal.MaxSize>>20),
		"identity":    func(n yamlfile.Node) error { return f.identity.decode(n, yamlfile.Fields{}) },
		"basic_data":  yamlfile.Path(&f.basicData),
		"trust":       Trust(&f.Trust),
		"logic":       yamlfile.Path(&f.Logic),
		"store":       yamlfile.Path(&f.Store),
		"hardware":    Hardware(&f.Hardware),
		"opcua": func(n yamlfile.Node) error {
			opcua = &n
			return f.OPCUA.decode(n)
		},
		"equipment": equipment(&f.Equipment),
		"realtime":  f.Realtime.decode,
	}
	f.Safety.addFields(fields)
	f.Other.addFields(fields)
	if err := root.Decode(fields, "point", "network", "trust", "logic", "hardware"); err != nil {
		return nil, err
	}
	if stored, _ := os.ReadDir(f.Store); opcua != nil && len(stored) == 0 {
		if err := OPCUA(&f.OPCUA)(*opcua); err != nil {
			return nil, err
		}
	}
	f.JournalSize = journalMiB << 20
	if (f.identity == Identity{}) == (f.basicData == "") {
		return nil, root.Errorf("give either identity or basic_data")
	}
	if err := f.Hardware.Check(f.Safety.Point); err != nil {
		return nil, &yamlfile.Error{File: path, Err: fmt.Errorf("hardware: %w", err)}
	}
	return f, nil
}

// Fits returns the first reason why the point cannot run with these two parts.
func (f *File) Fits(safety *Safety, other *Other) error {
	if err := f.Hardware.Check(safety.Point); err != nil {
		return fmt.Errorf("the point does not fit the hardware of %s: %w", f.Path, err)
	}
	if other.Network.Protocol == transport.TLS && !f.remote {
		return other.Network.TLS.Check()
	}
	return nil
}

// parseItem decodes the payload of an item that holds some sections of point.yaml.
func parseItem(name string, data []byte, addFields func(yamlfile.Fields), required string) (yamlfile.Node, error) {
	root, err := yamlfile.Parse(name, data)
	if err != nil {
		return root, err
	}
	fields := yamlfile.Fields{"format": yamlfile.Format(Format)}
	addFields(fields)
	return root, root.Decode(fields, required)
}
