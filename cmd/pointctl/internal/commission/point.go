package commission

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/sci"
)

// point is one row on its way to a point.yaml.
type point struct {
	inventory.Point
	inventory.Row
	// text is point.yaml. Its last section is opcua, which starts at opcuaAt.
	text    []byte
	opcuaAt int
}

// unfitForFolder matches what is no folder's name on some system, or is taken by the fleet's own files.
var unfitForFolder = regexp.MustCompile(`(?i)[/\\:*?"<>|]|^\.|\.$|\.(yaml|tar)$|^(keys|pki|records|rollouts|con|prn|aux|nul|com\d|lpt\d)$`)

func checkName(name string) error {
	id, err := sci.ParseID(name)
	switch {
	case err != nil:
		return err
	case id.String() != name:
		return fmt.Errorf("the name %q ends in an underscore, which SCI takes for padding", name)
	case unfitForFolder.MatchString(name):
		return fmt.Errorf("the name %q cannot be that of the point's folder", name)
	default:
		return nil
	}
}

func (p *point) application() pki.Application {
	app := pki.Application{Name: p.Name, URI: "urn:pointhost:" + url.PathEscape(p.Name)}
	if host, _, err := net.SplitHostPort(p.Endpoint); err == nil {
		host, _, _ = strings.Cut(host, "%") // a certificate names no IPv6 zone
		app.Hosts = []string{host}
	}
	if ip, ok := p.loopback(); ok && ip == netip.AddrFrom4([4]byte{127, 0, 0, 1}) {
		app.Hosts = []string{"127.0.0.1", "localhost"}
	}
	return app
}

// loopback returns the address of the endpoint if that is on this machine, and otherwise 127.0.0.1.
func (p *point) loopback() (ip netip.Addr, ok bool) {
	host, _, _ := net.SplitHostPort(p.Endpoint)
	if ip, err := netip.ParseAddr(host); err == nil && ip.IsLoopback() {
		return ip, true
	}
	return netip.AddrFrom4([4]byte{127, 0, 0, 1}), host == "localhost"
}

// listen leaves out an address that is not on loopback: a board may get it late, or through a router.
func (p *point) listen() string {
	_, port, _ := net.SplitHostPort(p.Endpoint)
	if ip, ok := p.loopback(); ok {
		return net.JoinHostPort(ip.String(), port)
	}
	return ":" + port
}

func (p *point) render(kind document, s *shared) error {
	d := document{&yaml.Node{Kind: yaml.MappingNode}}
	d.set(plain("1"), "format")
	d.set(quoted(p.Name), "identity", "id")
	d.merge(document{expand(kind.Node)})
	if err := errors.Join(checkName(p.Name), p.setIDs(d), p.setChannels(d)); err != nil {
		return err
	}
	listen := fmt.Sprintf("  listen: %q\n", p.listen())
	if p.Endpoint == "" {
		listen = ""
		if s.watch != "" {
			d.set(quoted(s.watch), "smi", "reverse_connect_sdi")
		}
		if s.mdm != "" {
			d.set(quoted(s.mdm), "smi", "reverse_connect")
			if (document{d.get("smi")}).get("reverse_connect_in_service") == nil {
				d.set(plain("true"), "smi", "reverse_connect_in_service") // or it could be neither planned for nor preloaded
			}
		} else if (document{d.get("smi")}).get("reverse_connect") == nil {
			return errors.New("the point dials its MDM; give that address with --mdm, or as smi.reverse_connect in the template")
		}
	}
	d.set(plain(logicFile), "logic")
	sections, err := d.text()
	_, trust, _ := bytes.Cut(config.FormatTrust(&s.policy), []byte("\n")) // without its format
	p.text = fmt.Appendf(nil, "# One point of a fleet. Paths are relative to this file. docs/configuration.md lists every key.\n%s%s", sections, trust)
	p.opcuaAt = len(p.text)
	p.text = fmt.Appendf(p.text, "opcua:\n%s  certificate: pki/point.crt\n  key: pki/point.key\n"+
		"  maintainers: [%s.crt]\n  read_only: [%s.crt]\n  issuers: [pki/ca.crt]\n", listen, mdmName, viewerName)
	return err
}

func (p *point) setIDs(d document) error {
	for _, id := range []struct {
		column  inventory.Column
		section string
		parse   func(string) (*yaml.Node, error)
	}{
		{inventory.OperationalID, "identity", parseName}, {inventory.RaSTAID, "identity", parseNumber},
		{inventory.Interlocking, "sci", parseName}, {inventory.PeerID, "rasta", parseNumber},
	} {
		if cell := p.Cells[id.column]; cell != "" {
			value, err := id.parse(cell)
			if err != nil {
				return fmt.Errorf("%s: %w", id.column, err)
			}
			d.set(value, id.section, string(id.column))
		}
	}
	return nil
}

func parseName(cell string) (*yaml.Node, error) {
	cell = strings.ReplaceAll(cell, "\u00a0", " ")
	_, err := sci.ParseID(cell)
	return quoted(cell), err
}

// parseNumber takes 0100 for a hundred, and 100.0 too, as a spreadsheet does.
func parseNumber(cell string) (*yaml.Node, error) {
	digits, hex := strings.CutPrefix(strings.ToLower(strings.TrimSuffix(cell, ".0")), "0x")
	base, format := 10, "%d"
	if hex {
		base, format = 16, "%#x"
	}
	n, err := strconv.ParseUint(digits, base, 32)
	if err != nil {
		return nil, fmt.Errorf("%.40q is not a whole number such as 1001 or 0x3E9, up to %d and without separators", cell, uint32(math.MaxUint32))
	}
	return plain(fmt.Sprintf(format, n)), nil
}

func (p *point) setChannels(d document) error {
	channels := &yaml.Node{Kind: yaml.SequenceNode}
	add := func(local, remote string) {
		channels.Content = append(channels.Content, &yaml.Node{
			Kind: yaml.MappingNode, Style: yaml.FlowStyle, Content: []*yaml.Node{plain("local"), quoted(local), plain("remote"), quoted(remote)},
		})
	}
	for _, ends := range [][2]inventory.Column{{inventory.Local1, inventory.Remote1}, {inventory.Local2, inventory.Remote2}} {
		if p.Cells[ends[0]]+p.Cells[ends[1]] == "" {
			continue
		}
		for _, end := range ends {
			if _, err := config.ParseChannelAddress(p.Cells[end]); err != nil {
				return fmt.Errorf("%s: %w", end, err)
			}
		}
		add(p.Cells[ends[0]], p.Cells[ends[1]])
	}
	if len(channels.Content) == 0 {
		if (document{d.get("network")}).get("channels") != nil {
			return nil
		}
		_, text, _ := net.SplitHostPort(p.Endpoint)
		port, err := strconv.Atoi(text)
		if err != nil || port < 3 || port > math.MaxUint16-3 {
			return errors.New("without the columns local1 and remote1, the endpoint needs a port N that leaves room for channels on N-2 to N+3")
		}
		ip, _ := p.loopback()
		at := func(offset int) string { return net.JoinHostPort(ip.String(), strconv.Itoa(port+offset)) }
		add(at(-2), at(2))
		add(at(-1), at(3))
	}
	d.set(channels, "network", "channels")
	return nil
}
