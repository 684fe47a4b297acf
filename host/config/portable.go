package config

import (
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/sci"
)

// Portable is a point's configuration in a form that needs none of the point's files, so that an MDM can
// judge packages as the point would. It holds no private key.
type Portable struct {
	Path string `json:"path"`
	// Text is point.yaml as the point has read it. The other fields stand for the files that it names.
	Text  string `json:"text"`
	Trust string `json:"trust"`
	// Name is empty if the point cannot read its basic data.
	Name    string  `json:"name"`
	RaSTAID *uint32 `json:"rasta_id,omitempty"`
	Listen  string  `json:"listen,omitempty"`
}

// Portable may read the basic-data file.
func (f *File) Portable() Portable {
	id, _ := f.Identity() // the zero identity has no name
	p := Portable{Path: f.Path, Text: f.text, Trust: string(FormatTrust(&f.Trust)), Name: id.Name(), Listen: f.OPCUA.Listen}
	if id.HasRaSTA {
		p.RaSTAID = &id.RaSTA
	}
	return p
}

// File returns all that decides whether the point takes a package. It opens no file, whatever the text names.
func (p Portable) File() (*File, error) {
	f := &File{Path: p.Path, Safety: defaultSafety(), Other: defaultOther(), remote: true}
	f.OPCUA.Listen, f.OPCUA.Files.Certificate = p.Listen, "on the point"
	f.identity.Technical, _ = sci.ParseID(p.Name)
	if p.RaSTAID != nil {
		f.identity.RaSTA, f.identity.HasRaSTA = *p.RaSTAID, true
	}
	root, err := yamlfile.Parse(p.Path, []byte(p.Text))
	if err != nil {
		return nil, err
	}
	fields := yamlfile.Fields{"hardware": Hardware(&f.Hardware)}
	f.Safety.addFields(fields)
	f.Other.addFields(fields)
	err = root.Pairs(func(name string, _, value yamlfile.Node) error {
		if decode, wanted := fields[name]; wanted {
			return decode(value)
		}
		return nil
	})
	if err == nil {
		f.Trust, err = ParseTrust(p.Path, []byte(p.Trust))
	}
	return f, err
}

// read returns the root of point.yaml, and its text.
func read(path string) (yamlfile.Node, string, error) {
	data, err := yamlfile.Load(path, yamlfile.MaxSize)
	if err != nil {
		return yamlfile.Node{}, "", err
	}
	root, err := yamlfile.Parse(path, data)
	text, _ := yamlfile.Text(path, data) // Parse has reported any fault
	return root, string(text), err
}
