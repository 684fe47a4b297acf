package yamlfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Node is one value in a file.
type Node struct {
	file string
	key  string // the key that the value stands under, for errors
	yaml *yaml.Node
}

// Decoder checks a value and stores it.
type Decoder func(Node) error

// Fields gives the decoder for each key that a mapping may have.
type Fields map[string]Decoder

// File returns the name of the file.
func (n Node) File() string { return n.file }

// Line returns the line of the value, counted from 1.
func (n Node) Line() int { return n.yaml.Line }

// IsNull reports whether the value was left empty.
func (n Node) IsNull() bool { return n.yaml.Kind == yaml.ScalarNode && n.yaml.ShortTag() == "!!null" }

// IsList reports whether the value is a list.
func (n Node) IsList() bool { return n.yaml.Kind == yaml.SequenceNode }

// IsMapping reports whether the value has keys.
func (n Node) IsMapping() bool { return n.yaml.Kind == yaml.MappingNode }

// Errorf returns an [*Error] with the file, line and key of the value.
func (n Node) Errorf(format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if n.key != "" {
		err = fmt.Errorf("%s: %w", n.key, err)
	}
	return &Error{n.file, n.Line(), err}
}

// Wrap is Errorf for the error of a validation. It returns nil for nil.
func (n Node) Wrap(err error) error {
	if err == nil {
		return nil
	}
	return n.Errorf("%w", err)
}

func (n Node) child(key string, y *yaml.Node) Node {
	if y.Kind == yaml.AliasNode {
		y = y.Alias
	}
	return Node{n.file, key, y}
}

// Scalar returns a single value as it was typed, without quotes and outer spaces,
// so an unquoted 0101 stays "0101".
func (n Node) Scalar() (string, error) {
	switch {
	case n.yaml.Kind != yaml.ScalarNode:
		return "", n.Errorf("expected a single value, not a list or mapping")
	case n.IsNull():
		return "", n.Errorf("the value is missing")
	default:
		return strings.TrimSpace(n.yaml.Value), nil
	}
}

// Each decodes every entry of a list. An empty value is an empty list.
func (n Node) Each(decode Decoder) error {
	if !n.IsList() && !n.IsNull() {
		return n.Errorf("expected a list, such as [a, b]")
	}
	for _, entry := range n.yaml.Content {
		if err := decode(n.child(n.key, entry)); err != nil {
			return err
		}
	}
	return nil
}

// Pairs visits every key and value of a mapping, in order, and refuses a repeated
// key. An empty value is an empty mapping.
func (n Node) Pairs(visit func(name string, key, value Node) error) error {
	if !n.IsMapping() && !n.IsNull() {
		return n.Errorf("expected keys with values, such as {key: value}")
	}
	lines := make(map[string]int, len(n.yaml.Content)/2)
	for pair := range slices.Chunk(n.yaml.Content, 2) {
		key := n.child(n.key, pair[0])
		name, err := key.Scalar()
		if err != nil {
			return err
		}
		if line, repeated := lines[name]; repeated {
			return key.Errorf("key %q is repeated; it first stands on line %d", name, line)
		}
		lines[name] = key.Line()
		if err := visit(name, key, n.child(name, pair[1])); err != nil {
			return err
		}
	}
	return nil
}

// Decode decodes a mapping. It refuses an unknown key and a missing required one.
func (n Node) Decode(fields Fields, required ...string) error {
	missing := slices.Clone(required)
	err := n.Pairs(func(name string, key, value Node) error {
		decode, known := fields[name]
		if !known {
			return key.Errorf("unknown key %q; expected one of: %s", name, strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		}
		missing = slices.DeleteFunc(missing, func(m string) bool { return m == name })
		return decode(value)
	})
	if err == nil && len(missing) > 0 {
		return n.Errorf("key %q is missing", missing[0])
	}
	return err
}
