package config

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/internal/dscp"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

// defaultRaSTA returns the values of the keys that a rasta: section leaves out.
func defaultRaSTA() rasta.Config {
	return rasta.DefaultConfig(rasta.Server, 0x61, 0x60, rasta.BackwardsCompatible)
}

// RaSTA decodes and validates the rasta: section, which is safety-relevant (Eu.Doc.36 5.3.1).
func RaSTA(dst *rasta.Config) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		// The first pass finds the profile, so that a time overrides it wherever it stands.
		c := defaultRaSTA()
		if err := n.Decode(rastaFields(&c)); err != nil {
			return err
		}
		*dst = rasta.DefaultConfig(c.Role, c.ID, c.PeerID, c.Profile)
		if err := n.Decode(rastaFields(dst)); err != nil {
			return err
		}
		return n.Wrap(dst.Validate())
	}
}

func rastaFields(c *rasta.Config) yamlfile.Fields {
	const ms, maxID = time.Millisecond, 1<<32 - 1
	return yamlfile.Fields{
		"role":             yamlfile.Enum(&c.Role, rasta.Server, rasta.Client),
		"id":               yamlfile.Int(&c.ID, 0, maxID),
		"peer_id":          yamlfile.Int(&c.PeerID, 0, maxID),
		"profile":          yamlfile.Enum(&c.Profile, rasta.BackwardsCompatible, rasta.ReducedHeartbeat, rasta.FastTimeout),
		"t_max":            yamlfile.Duration(&c.Tmax, yamlfile.Range{Min: rasta.MinTmax, Max: rasta.MaxTmax, Step: ms}),
		"t_h":              yamlfile.Duration(&c.Th, yamlfile.Range{Min: rasta.MinTh, Max: rasta.MaxTh, Step: ms}),
		"t_seq":            yamlfile.Duration(&c.Tseq, yamlfile.Range{Min: rasta.MinTseq, Max: rasta.MaxTseq, Step: ms}),
		"safety_code":      yamlfile.Int(&c.SafetyCode, 0, 16),
		"md4":              md4Words(&c.MD4),
		"check_code":       yamlfile.Enum(&c.CheckCode, rasta.CheckA, rasta.CheckB, rasta.CheckC, rasta.CheckD, rasta.CheckE),
		"n_send_max":       yamlfile.Int(&c.NSendMax, rasta.MinNSendMax, rasta.MaxNSendMax),
		"mwa":              yamlfile.Int(&c.MWA, 1, rasta.MaxNSendMax),
		"defer_queue_size": yamlfile.Int(&c.DeferQueueSize, 1, rasta.MaxDeferQueueSize),
		"n_diag_window":    yamlfile.Int(&c.NDiagWindow, 1, rasta.MaxDiagnosticWindow),
		"n_diagnose":       yamlfile.Int(&c.NDiagnose, 1, rasta.MaxDiagnosticWindow),
	}
}

// md4Words takes the words by name, since a string of bytes leaves their order in doubt.
func md4Words(dst *[4]uint32) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		names := []string{"a", "b", "c", "d"}
		fields := yamlfile.Fields{}
		for i, name := range names {
			fields[name] = yamlfile.Value(&dst[i], parseMD4Word)
		}
		return n.Decode(fields, names...)
	}
}

// parseMD4Word demands the 0x: the first standard word, 67452301, is also a decimal number.
func parseMD4Word(s string) (uint32, error) {
	digits, hex := strings.CutPrefix(strings.ToLower(s), "0x")
	word, err := strconv.ParseUint(digits, 16, 32)
	if !hex || err != nil {
		return 0, fmt.Errorf("%q is not a 32-bit word such as 0x67452301", s)
	}
	return uint32(word), nil
}

// Network decodes and validates the network: section, which is not safety-relevant.
// It opens no file; [transport.Credentials.Check] does.
func Network(dst *transport.Config) yamlfile.Decoder { return network(dst, new(Marks)) }

func network(dst *transport.Config, marks *Marks) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		*dst = transport.Config{}
		err := n.Decode(yamlfile.Fields{
			"dscp": func(n yamlfile.Node) error {
				return n.Decode(yamlfile.Fields{
					"sci": yamlfile.Value(&dst.DSCP, dscp.Parse),
					"smi": yamlfile.Value(&marks.SMI, dscp.Parse),
					"sdi": yamlfile.Value(&marks.SDI, dscp.Parse),
				})
			},
			"transport": yamlfile.Enum(&dst.Protocol, transport.UDP, transport.TLS),
			"channels":  yamlfile.List(&dst.Channels, networkChannel),
			"tls":       credentials(&dst.TLS),
		}, "channels")
		switch {
		case err != nil:
			return err
		case dst.Protocol == transport.UDP && dst.TLS != transport.Credentials{}:
			return n.Errorf("there are tls: keys but the transport is udp; write transport: tls, or remove them")
		default:
			return n.Wrap(dst.Validate())
		}
	}
}

func networkChannel(c *transport.Channel) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		return n.Decode(yamlfile.Fields{
			"local":  yamlfile.Value(&c.Local, ParseChannelAddress),
			"remote": yamlfile.Value(&c.Remote, ParseChannelAddress),
		}, "local", "remote")
	}
}

// ParseChannelAddress reads one end of a channel. It takes no host name, so that a
// point does not depend on DNS.
func ParseChannelAddress(s string) (netip.AddrPort, error) {
	address, err := netip.ParseAddrPort(s)
	if err != nil {
		return address, fmt.Errorf(`%q is not an IP address with a port, such as 192.0.2.1:8888 or "[2001:db8::1]:8888"`, s)
	}
	return address, nil
}

func credentials(c *transport.Credentials) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		return n.Decode(yamlfile.Fields{
			"certificate": yamlfile.Path(&c.Certificate),
			"key":         yamlfile.Path(&c.Key),
			"ca":          yamlfile.Path(&c.CA),
			"peer_name":   yamlfile.String(&c.PeerName),
		}, "certificate", "key", "ca")
	}
}
