package opcua

import (
	"cmp"
	"slices"

	"github.com/gopcua/opcua/ua"
)

// NodeDescription is a node as a nodeset gives it. Its ids and names count namespaces as [Space.Describe] lists them.
type NodeDescription struct {
	ID, Parent *ua.NodeID // a type has no parent
	Class      ua.NodeClass
	Name       *ua.QualifiedName
	References []*ua.ReferenceDescription

	Abstract  bool
	EnumNames []string

	DataType *ua.NodeID // of a variable, like the rest
	Array    bool
	Value    any // as a Variant holds it, or nil
}

// Describe returns the nodes whose ids are in a namespace, in the order of those, and the URIs of all namespaces.
func (s *Space) Describe(uri string) (nodes []NodeDescription, namespaces []string) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	namespaces = s.uris()
	var found []*node
	for _, n := range s.nodes {
		if namespaces[n.id.namespace] == uri {
			found = append(found, n)
		}
	}
	slices.SortFunc(found, func(a, b *node) int {
		return cmp.Or(cmp.Compare(a.id.text, b.id.text), cmp.Compare(a.id.number, b.id.number))
	})
	for _, n := range found {
		nodes = append(nodes, s.describe(n))
	}
	return nodes, namespaces
}

func (s *Space) describe(n *node) NodeDescription {
	d := NodeDescription{ID: n.id.ua(), Class: n.class, Name: n.name.ua(), Abstract: n.abstract, EnumNames: n.enumNames}
	if n.class&(ua.NodeClassObject|ua.NodeClassVariable|ua.NodeClassMethod) != 0 && n.parent != nil {
		d.Parent = n.parent.id.ua()
	}
	if n.class == ua.NodeClassVariable {
		d.DataType, d.Array = n.dataType.ua(), n.array
		if n.compute == nil {
			d.Value = s.feed.read(n).value
		}
	}
	for _, r := range n.references {
		d.References = append(d.References, r.describe(ua.BrowseResultMaskAll))
	}
	return d
}
