package config

import (
	"fmt"
	"net"
	"strconv"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/wire"
)

// OPCUASection is the opcua: section.
type OPCUASection struct {
	Listen string // host and port; empty if the server only dials
	Files  opcua.Files
	// ListenSDI is a second address, at which every client is read-only; it may be empty.
	ListenSDI string
}

// OPCUA decodes an opcua: section, and checks the files that it names.
func OPCUA(dst *OPCUASection) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		if err := dst.decode(n); err != nil {
			return err
		}
		_, err := dst.Files.Load()
		return n.Wrap(err)
	}
}

// decode opens no file.
func (s *OPCUASection) decode(n yamlfile.Node) error {
	var c OPCUASection
	err := n.Decode(yamlfile.Fields{
		"listen":      yamlfile.Value(&c.Listen, opcuaAddress),
		"listen_sdi":  yamlfile.Value(&c.ListenSDI, opcuaAddress),
		"certificate": yamlfile.Path(&c.Files.Certificate),
		"key":         yamlfile.Path(&c.Files.Key),
		"maintainers": yamlfile.Paths(&c.Files.Maintainers),
		"read_only":   yamlfile.Paths(&c.Files.ReadOnly),
		"issuers":     yamlfile.Paths(&c.Files.Issuers),
		"crls":        yamlfile.Paths(&c.Files.CRLs),
	}, "certificate", "key")
	if err != nil {
		return err
	}
	if len(c.Files.Maintainers)+len(c.Files.ReadOnly) == 0 {
		return n.Errorf("no client is trusted; name certificates under maintainers or read_only")
	}
	if c.ListenSDI != "" && c.ListenSDI == c.Listen {
		return n.Errorf("listen_sdi is the same as listen; give it another address or port, or leave it out")
	}
	*s = c
	return nil
}

// opcuaAddress refuses a bare number, which would otherwise pass for a host name.
func opcuaAddress(text string) (string, error) {
	if _, err := strconv.Atoi(text); err == nil {
		return "", fmt.Errorf("%q has no address; write %q, or %q for every interface", text, net.JoinHostPort("127.0.0.1", text), ":"+text)
	}
	return wire.Address(text)
}
