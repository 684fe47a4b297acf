package commission

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"example.org/pointhost/host/config/yamlfile"
)

// defaults is the point of a row without a template. A template replaces its sections whole.
const defaults = `
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
sci:
  interlocking: EIL
rasta:
  role: server
  peer_id: 0x60
network:
  transport: udp
smi:
  # How long the point waits for an MDM at boot and after a release. The standard's default is 20s.
  max_connection_time: 2s
hardware:
  sim: {throw_time: 1s}
`

// ownSections come from the row and from the fleet, never from a template.
var ownSections = []string{"identity", "basic_data", "trust", "logic", "opcua"}

// document is a YAML mapping that keeps its order and its comments.
type document struct{ *yaml.Node }

func parseDocument(text []byte) (document, error) {
	var file yaml.Node
	if err := yaml.Unmarshal(text, &file); err != nil {
		return document{}, err
	}
	return document{file.Content[0]}, nil
}

// readTemplate returns the defaults with the template's sections in their place. The name may lack its ".yaml".
func readTemplate(folder, name string) (document, error) {
	kind, err := parseDocument([]byte(defaults))
	if err != nil || name == "" {
		return kind, err
	}
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
	}
	if exists(path + ".yaml") {
		path += ".yaml"
	}
	data, err := yamlfile.Load(path, yamlfile.MaxSize)
	if err != nil {
		return kind, err
	}
	root, err := yamlfile.Parse(path, data)
	if err == nil {
		err = root.Pairs(func(name string, key, _ yamlfile.Node) error {
			if slices.Contains(ownSections, name) {
				return key.Errorf("a template cannot hold %q, which comes from the row or the fleet", name)
			}
			return nil
		})
	}
	if err == nil {
		data, err = yamlfile.Text(path, data)
	}
	if err != nil {
		return kind, err
	}
	own, err := parseDocument(data)
	if err != nil {
		return kind, fmt.Errorf("%s: %w", path, err)
	}
	kind.merge(document{expand(own.Node)})
	return kind, nil
}

// expand returns a deep copy without aliases, so that a section can be moved and changed by itself.
func expand(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return expand(n.Alias)
	}
	c := *n
	c.Anchor, c.Content = "", nil
	for _, child := range n.Content {
		c.Content = append(c.Content, expand(child))
	}
	return &c
}

func (d document) merge(other document) {
	for pair := range slices.Chunk(other.Content, 2) {
		d.set(pair[1], pair[0].Value)
	}
}

// get returns nil if there is no such key.
func (d document) get(key string) *yaml.Node {
	for pair := range slices.Chunk(d.Content, 2) {
		if len(pair) == 2 && pair[0].Value == key {
			return pair[1]
		}
	}
	return nil
}

func (d document) set(value *yaml.Node, path ...string) {
	at := d.get(path[0])
	if at == nil {
		at = &yaml.Node{Kind: yaml.MappingNode}
		d.Content = append(d.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: path[0]}, at)
	}
	if len(path) == 1 {
		*at = *value
		return
	}
	if at.Tag == "!!null" {
		*at = yaml.Node{Kind: yaml.MappingNode}
	}
	document{at}.set(value, path[1:]...)
}

// quoted keeps a cell's text from being read as YAML.
func quoted(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Value: text}
}

func plain(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

func (d document) text() ([]byte, error) {
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := encoder.Encode(d.Node); err != nil {
		return nil, err
	}
	err := encoder.Close()
	return out.Bytes(), err
}
