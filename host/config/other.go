package config

import (
	"path/filepath"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/signing"
)

// Other is the configuration that is not safety-relevant: the sections network and smi.
type Other struct {
	Network transport.Config
	SMI     smi.Settings
	Marks   Marks
}

// Marks is the DSCP of the two OPC UA interfaces. That of SCI is in [transport.Config].
type Marks struct{ SMI, SDI uint8 }

func defaultOther() Other { return Other{SMI: DefaultSMI()} }

func (o *Other) addFields(fields yamlfile.Fields) {
	fields["network"] = network(&o.Network, &o.Marks)
	fields["smi"] = SMI(&o.SMI)
}

// ParseOther reads the payload of the item config. What it leaves out takes the default.
func ParseOther(name string, data []byte) (Other, error) {
	o := defaultOther()
	root, err := parseItem(name, data, o.addFields, "network")
	if err == nil && !o.SMI.MDMUsed {
		err = root.Errorf("an item cannot set mdm: false, since no MDM could undo that; set it in point.yaml")
	}
	return o, err
}

// ParseOther reads the item config for this point: the files that it names lie beside point.yaml.
func (f *File) ParseOther(data []byte) (Other, error) {
	o, err := ParseOther(signing.Config.PayloadName(), data)
	for _, path := range []*string{&o.Network.TLS.Certificate, &o.Network.TLS.Key, &o.Network.TLS.CA} {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = filepath.Join(filepath.Dir(f.Path), *path)
		}
	}
	return o, err
}
