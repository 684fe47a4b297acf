package config

import (
	"fmt"
	"math"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
)

// Identity is the basic data (P4): which point this is. No update can change it.
type Identity struct {
	Technical, Operational sci.ID
	// RaSTA replaces rasta.id if HasRaSTA, so that many points can share one safety item.
	RaSTA    uint32
	HasRaSTA bool
}

func (id *Identity) decode(n yamlfile.Node, fields yamlfile.Fields) error {
	fields["id"] = yamlfile.Value(&id.Technical, sci.ParseID)
	fields["operational_id"] = yamlfile.Value(&id.Operational, sci.ParseID)
	fields["rasta_id"] = func(n yamlfile.Node) error {
		id.HasRaSTA = true
		return yamlfile.Int(&id.RaSTA, 0, math.MaxUint32)(n)
	}
	err := n.Decode(fields, "id")
	if id.Operational == (sci.ID{}) {
		id.Operational = id.Technical
	}
	return err
}

// Identity returns the identity: section, or reads the basic-data file anew.
func (f *File) Identity() (Identity, error) {
	if f.basicData == "" {
		return f.identity, nil
	}
	var id Identity
	root, err := yamlfile.Read(f.basicData)
	if err == nil {
		err = id.decode(root, yamlfile.Fields{"format": yamlfile.Format(Format)})
	}
	if err != nil {
		return Identity{}, fmt.Errorf("basic data: %w", err)
	}
	return id, nil
}

// Name returns the technical identifier, by which a manifest targets the point. The zero identity has none.
func (id Identity) Name() string {
	if id.Technical == (sci.ID{}) {
		return ""
	}
	return id.Technical.String()
}

// SCI returns what the point and its interlocking must agree on.
func (id Identity) SCI(s *Safety) sci.Config {
	c := sci.Config{
		Technical: id.Technical, Operational: id.Operational,
		Interlocking: s.SCI.Interlocking, Version: s.SCI.Version, Checksum: s.SCI.Checksum,
	}
	if c.Checksum == "" {
		css := s.CSS()
		c.Checksum = string(css[:])
	}
	return c
}

// Link returns the point's end of the RaSTA connection.
func (id Identity) Link(s *Safety) (rasta.Config, error) {
	c := s.RaSTA
	if id.HasRaSTA {
		c.ID = id.RaSTA
	}
	return c, c.Validate()
}
