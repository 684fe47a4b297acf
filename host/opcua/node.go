package opcua

import (
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// nodeID is a numeric or string NodeId that can be a map key. The zero value is the null NodeId.
type nodeID struct {
	namespace uint16
	number    uint32
	text      string
}

// ownNamespace is the index of the server's ApplicationUri, where all instances live.
const ownNamespace = 1

func standard(number uint32) nodeID { return nodeID{number: number} }

func idOf(n *ua.NodeID) nodeID {
	switch n.Type() {
	case ua.NodeIDTypeTwoByte, ua.NodeIDTypeFourByte, ua.NodeIDTypeNumeric:
		return nodeID{namespace: n.Namespace(), number: n.IntID()}
	case ua.NodeIDTypeString:
		return nodeID{namespace: n.Namespace(), text: n.StringID()}
	default:
		// No node has both a number and a text, so a GUID or opaque id finds none.
		return nodeID{namespace: n.Namespace(), number: 1, text: n.StringID()}
	}
}

func (n nodeID) ua() *ua.NodeID {
	switch {
	case n.text != "":
		return ua.NewStringNodeID(n.namespace, n.text)
	case n.namespace == 0 && n.number <= 0xff:
		return ua.NewTwoByteNodeID(uint8(n.number))
	default:
		return ua.NewNumericNodeID(n.namespace, n.number)
	}
}

func (n nodeID) expanded() *ua.ExpandedNodeID { return &ua.ExpandedNodeID{NodeID: n.ua()} }

// Name is a browse name. [Namespace.Name] makes one.
type Name struct {
	namespace uint16
	text      string
}

func nameOf(q *ua.QualifiedName) Name { return Name{q.NamespaceIndex, q.Name} }

func (n Name) ua() *ua.QualifiedName {
	return &ua.QualifiedName{NamespaceIndex: n.namespace, Name: n.text}
}

type reference struct {
	kind    *node
	target  *node
	forward bool
}

// node is a node of any class. Only references, notifier and the feed's fields change once it is in a space.
type node struct {
	id         nodeID
	class      ua.NodeClass
	name       Name
	parent     *node // the owner of an instance, or the supertype of a type
	definition *node // of an object or variable
	references []reference

	abstract       bool
	inverseName    string   // of a reference type; a symmetric one has none
	enumNames      []string // of an enumeration
	enumDefinition *ua.ExtensionObject
	notifier       bool // an object on which events can be subscribed
	method         *Method

	dataType nodeID
	array    bool
	compute  func() any     // gives a value that is made when it is read
	forRole  func(Role) any // gives a value that depends on who reads it

	// Guarded by the feed.
	sample    sample
	monitors  []*monitor
	successor *node // has taken the id of this removed variable
}

// latest returns the node that has n's id now, or had it last. It needs the feed's lock.
func (n *node) latest() *node {
	for n.successor != nil {
		n = n.successor
	}
	return n
}

// is reports whether n is the type, or a subtype of it.
func (n *node) is(typ *node) bool {
	for n != nil && n != typ {
		n = n.parent
	}
	return n != nil
}

func (n *node) child(name Name) *node {
	for _, r := range n.references {
		if r.forward && r.target.parent == n && r.target.name == name {
			return r.target
		}
	}
	return nil
}

// childID returns the id of a member of n: the names that lead to it, joined by dots.
func (n *node) childID(name Name) nodeID {
	switch {
	case n.id == standard(id.ObjectsFolder):
		return nodeID{namespace: ownNamespace, text: name.text}
	case n.id.text == "":
		// The members of a type stay in its namespace, since another may have a type of the same name.
		return nodeID{namespace: max(n.id.namespace, ownNamespace), text: n.name.text + "." + name.text}
	default:
		return nodeID{namespace: n.id.namespace, text: n.id.text + "." + name.text}
	}
}

func link(from, kind, to *node) {
	from.references = append(from.references, reference{kind, to, true})
	to.references = append(to.references, reference{kind, from, false})
}

func (n *node) unlink(other *node) {
	// A continuation point may share the old list.
	n.references = slices.DeleteFunc(slices.Clone(n.references), func(r reference) bool { return r.target == other })
}
