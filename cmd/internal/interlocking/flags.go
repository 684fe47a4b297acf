package interlocking

import (
	"errors"
	"fmt"
	"net/netip"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/signing"
)

// Flags is the settings as a user gives them. What is empty comes from the files, or is the default.
type Flags struct {
	Config, Safety           string
	Local, Remote            []string
	ID, PeerID               *uint32
	Name, Point, Operational string
	Versions                 []uint
	Checksum                 string
	TLS                      transport.Credentials
}

// Settings reads the files and applies the other flags.
func (f Flags) Settings() (Settings, error) {
	s, err := f.fromFiles()
	if err != nil {
		return s, err
	}
	if f.ID != nil {
		s.RaSTA.ID = *f.ID
	}
	if f.PeerID != nil {
		s.RaSTA.PeerID = *f.PeerID
	}
	for _, err := range []error{s.RaSTA.Validate(), f.applyPDI(&s), f.applyNetwork(&s.Network)} {
		if err != nil {
			return s, err
		}
	}
	return s, nil
}

func (f Flags) fromFiles() (Settings, error) {
	safety, err := config.ParseSafety("the defaults", []byte("point: {}"))
	if err != nil {
		return Settings{}, err
	}
	name, _ := sci.ParseID("W1") // a valid name
	identity, network := config.Identity{Technical: name, Operational: name}, transport.Config{}
	if f.Config != "" {
		file, err := config.Load(f.Config)
		if err != nil {
			return Settings{}, err
		}
		if identity, err = file.Identity(); err != nil {
			return Settings{}, err
		}
		safety, network = file.Safety, file.Other.Network
	}
	if f.Safety != "" {
		if safety, err = readSafety(f.Safety); err != nil {
			return Settings{}, err
		}
	}
	link, err := identity.Link(&safety)
	s := Mirror(link, network, identity.SCI(&safety))
	s.PDI.AnyChecksum = f.Config == "" && f.Safety == ""
	return s, err
}

// readSafety checks no signature: the interlocking only needs to know what the point runs.
func readSafety(path string) (config.Safety, error) {
	data, err := yamlfile.Load(path, 2*yamlfile.MaxSize)
	if err != nil {
		return config.Safety{}, err
	}
	if signing.IsPackage(data) {
		if data, err = safetyPayload(data); err != nil {
			return config.Safety{}, fmt.Errorf("%s: %w", path, err)
		}
	}
	return config.ParseSafety(path, data)
}

func safetyPayload(data []byte) ([]byte, error) {
	p, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	if p.Item() != signing.Safety {
		return nil, fmt.Errorf("the package holds the item %v, not %v", p.Item(), signing.Safety)
	}
	contents, err := p.Unverified()
	return contents.Payload, err
}

func (f Flags) applyPDI(s *Settings) (err error) {
	for _, name := range []struct {
		dst  *sci.ID
		text string
	}{{&s.PDI.Interlocking, f.Name}, {&s.PDI.Technical, f.Point}, {&s.PDI.Operational, f.Point}, {&s.PDI.Operational, f.Operational}} {
		if name.text == "" {
			continue
		}
		if *name.dst, err = sci.ParseID(name.text); err != nil {
			return err
		}
	}
	for i, version := range f.Versions {
		switch {
		case version < sci.MinVersion || version > sci.MaxVersion:
			return fmt.Errorf("--pdi-version: %d is not from %d to %d", version, sci.MinVersion, sci.MaxVersion)
		case i == 0:
			s.PDI.Version = uint8(version)
		default:
			s.PDI.OtherVersions = append(s.PDI.OtherVersions, uint8(version))
		}
	}
	if f.Checksum == "" {
		return nil
	}
	if s.PDI.AnyChecksum = f.Checksum == "any"; !s.PDI.AnyChecksum {
		if s.PDI.Checksum, err = config.ParseChecksum(f.Checksum); err != nil {
			return fmt.Errorf("--checksum: %w", err)
		}
	}
	return nil
}

func (f Flags) applyNetwork(n *transport.Config) error {
	if f.Config == "" {
		if len(f.Local) == 0 || len(f.Remote) == 0 {
			return errors.New("give --config, or --local and --remote")
		}
		n.Channels = make([]transport.Channel, len(f.Remote))
	}
	err := setAddresses(n.Channels, "--local", f.Local, func(c *transport.Channel) *netip.AddrPort { return &c.Local })
	if err == nil {
		err = setAddresses(n.Channels, "--remote", f.Remote, func(c *transport.Channel) *netip.AddrPort { return &c.Remote })
	}
	if err != nil {
		return err
	}
	if f.TLS != (transport.Credentials{}) {
		ca := n.TLS.CA
		if n.Protocol, n.TLS = transport.TLS, f.TLS; n.TLS.CA == "" {
			n.TLS.CA = ca
		}
	}
	if err := n.Validate(); err != nil {
		return fmt.Errorf("the interlocking's end: %w (see --local, --remote, --certificate, --key and --ca)", err)
	}
	if n.Protocol == transport.TLS {
		return n.TLS.Check()
	}
	return nil
}

func setAddresses(channels []transport.Channel, flag string, texts []string, end func(*transport.Channel) *netip.AddrPort) (err error) {
	if len(texts) != 0 && len(texts) != len(channels) {
		return fmt.Errorf("%s: give one address for each of the %d channels, not %d", flag, len(channels), len(texts))
	}
	for i, text := range texts {
		if *end(&channels[i]), err = config.ParseChannelAddress(text); err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
	}
	return nil
}
