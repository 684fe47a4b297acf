package opcua

import (
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// StandardNamespace is the URI of namespace 0.
const StandardNamespace = "http://opcfoundation.org/UA/"

// Metadata describes a namespace (OPC 10000-5, 6.3.13).
type Metadata struct {
	// Object is the number of its node, and Properties the first of the seven that follow each other in the order of their names.
	Object, Properties uint32
	Version            string
	Published          time.Time
	// Subset says that the server has only some of the namespace's nodes.
	Subset bool
}

// AddMetadata describes the namespace below the Server object.
func (ns *Namespace) AddMetadata(m Metadata) {
	s := ns.space
	s.mu.RLock()
	uri := s.uris()[ns.index]
	s.mu.RUnlock()
	object := s.add(&node{
		id: nodeID{namespace: ns.index, number: m.Object}, class: ua.NodeClassObject, name: ns.Name(uri), parent: s.find(standard(id.Server_Namespaces)),
	}, id.HasComponent, id.NamespaceMetadataType)
	for i, p := range []struct {
		name     string
		dataType uint32
		array    bool
		value    any
	}{
		{"IsNamespaceSubset", id.Boolean, false, m.Subset},
		{"NamespacePublicationDate", id.DateTime, false, m.Published},
		{"NamespaceUri", id.String, false, uri},
		{"NamespaceVersion", id.String, false, m.Version},
		{"StaticNodeIdTypes", id.IDType, true, []int32{int32(ua.IDTypeNumeric)}},
		{"StaticNumericNodeIdRange", id.NumericRange, true, []string{}},
		{"StaticStringNodeIdPattern", id.String, false, ""},
	} {
		s.addProperty(&node{
			id: nodeID{namespace: ns.index, number: m.Properties + uint32(i)}, parent: object, name: Name{text: p.name}, dataType: standard(p.dataType), array: p.array,
		}, p.value)
	}
}

// uris needs the lock. The server's own namespace has no URI here, since that comes from its certificate.
func (s *Space) uris() []string { return append([]string{StandardNamespace, ""}, s.namespaces...) }

// AddInterface adds a type that an object can have beside its own.
func (ns *Namespace) AddInterface(number uint32, name string) ObjectType {
	return ObjectType{ns.addType(number, name, id.BaseInterfaceType, &node{abstract: true})}
}

// Implement says that the object has the members of an interface.
func (o *Object) Implement(typ ObjectType) {
	o.space.link(o.node, o.space.find(standard(id.HasInterface)), typ.node)
}

// Declare gives a type the mandatory members that the object has now, as far as their names are in the type's namespace.
func (o *Object) Declare(typ ObjectType) {
	o.space.declare(o.node, typ.node, func(n *node) bool { return n.name.namespace == typ.node.id.namespace })
}

func (s *Space) declare(instance, declaration *node, wanted func(*node) bool) {
	s.mu.RLock()
	references := slices.Clone(instance.references)
	mandatory := reference{s.nodes[standard(id.HasModellingRule)], s.nodes[standard(id.ModellingRule_Mandatory)], true}
	s.mu.RUnlock()
	for _, r := range references {
		member := r.target
		if !r.forward || member.parent != instance || !wanted(member) {
			continue
		}
		n := &node{
			parent: declaration, class: member.class, name: member.name, definition: member.definition,
			dataType: member.dataType, array: member.array, references: []reference{mandatory},
		}
		if member.method != nil {
			n.method = &Method{In: member.method.In, Out: member.method.Out}
		} else if instance.method != nil {
			n.sample = s.feed.read(member) // its arguments
		}
		s.add(n, r.kind.id.number, 0)
		// A type of the same namespace declares its members itself.
		if member.definition == nil || member.definition.id.namespace != n.id.namespace {
			s.declare(member, n, func(*node) bool { return true })
		}
	}
}
