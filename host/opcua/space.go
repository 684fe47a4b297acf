package opcua

import (
	"fmt"
	"slices"
	"sync"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// Space is an address space. An instance has a string NodeId in namespace 1 that
// is made of the names leading to it, such as ns=1;s=Point.Position.
type Space struct {
	feed feed

	mu         sync.RWMutex // guards the structure; Set and Emit do not take it
	nodes      map[nodeID]*node
	removed    map[nodeID]*node // variables, whose monitors wait for their return
	namespaces []string         // from index 2 on
}

// NewSpace returns a space with the standard folders and types.
func NewSpace() *Space {
	s := &Space{nodes: map[nodeID]*node{}, removed: map[nodeID]*node{}}
	s.addStandardNodes()
	return s
}

// Objects returns the Objects folder.
func (s *Space) Objects() *Object { return &Object{s, s.find(standard(id.ObjectsFolder))} }

// Namespace returns the namespace with the URI, and adds it if it is new.
func (s *Space) Namespace(uri string) *Namespace {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Contains(s.namespaces, uri) {
		s.namespaces = append(s.namespaces, uri)
	}
	return &Namespace{s, uint16(slices.Index(s.namespaces, uri) + ownNamespace + 1)}
}

func (s *Space) find(id nodeID) *node {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.nodes[id]
}

// add puts n below n.parent. The kind of reference and the type definition are numbers in namespace 0.
func (s *Space) add(n *node, kind, definition uint32) *node {
	s.mu.Lock()
	defer s.mu.Unlock()
	if n.id == (nodeID{}) {
		n.id = n.parent.childID(n.name)
	}
	if s.nodes[n.id] != nil {
		panic(fmt.Sprintf("opcua: the node %s is added twice", n.id.ua()))
	}
	s.nodes[n.id] = n
	if old := s.removed[n.id]; old != nil && n.class == ua.NodeClassVariable {
		delete(s.removed, n.id)
		s.feed.succeed(old, n)
	}
	if n.parent != nil {
		link(n.parent, s.nodes[standard(kind)], n)
	}
	if n.definition == nil {
		n.definition = s.nodes[standard(definition)]
	}
	if n.definition != nil {
		// One way only: a type need not list its instances.
		n.references = append(n.references, reference{s.nodes[standard(id.HasTypeDefinition)], n.definition, true})
	}
	return n
}

func (s *Space) link(from, kind, to *node) {
	s.mu.Lock()
	defer s.mu.Unlock()
	link(from, kind, to)
}

// LocalName returns a browse name in the server's own namespace, for what no model names.
func LocalName(text string) Name { return Name{ownNamespace, text} }

// Namespace holds browse names and types.
type Namespace struct {
	space *Space
	index uint16
}

// Name returns a browse name in the namespace.
func (ns *Namespace) Name(text string) Name { return Name{ns.index, text} }

// addType adds a subtype of the given standard type, unless n has a supertype already.
func (ns *Namespace) addType(number uint32, name string, base uint32, n *node) *node {
	if n.parent == nil {
		n.parent = ns.space.find(standard(base))
	}
	n.id, n.name, n.class = nodeID{namespace: ns.index, number: number}, ns.Name(name), n.parent.class
	return ns.space.add(n, id.HasSubtype, 0)
}

// ObjectType is the type of objects. The zero value is BaseObjectType.
type ObjectType struct{ node *node }

// AddObjectType adds a concrete subtype of super.
func (ns *Namespace) AddObjectType(number uint32, name string, super ObjectType) ObjectType {
	return ObjectType{ns.addType(number, name, id.BaseObjectType, &node{parent: super.node})}
}

// AddAbstractObjectType adds a subtype of super that has no instances of its own.
func (ns *Namespace) AddAbstractObjectType(number uint32, name string, super ObjectType) ObjectType {
	return ObjectType{ns.addType(number, name, id.BaseObjectType, &node{parent: super.node, abstract: true})}
}

// ReferenceType is a kind of reference.
type ReferenceType struct{ node *node }

// AddReferenceType adds a non-hierarchical reference type. Without an inverse name it is symmetric.
func (ns *Namespace) AddReferenceType(number uint32, name, inverseName string) ReferenceType {
	return ReferenceType{ns.addType(number, name, id.NonHierarchicalReferences, &node{inverseName: inverseName})}
}

// AddHierarchicalReferenceType adds a reference type that clients follow when they show a tree. Even if it is
// symmetric, a reference of it is forward only at its source, or the tree would have no end.
func (ns *Namespace) AddHierarchicalReferenceType(number uint32, name, inverseName string) ReferenceType {
	return ReferenceType{ns.addType(number, name, id.HierarchicalReferences, &node{inverseName: inverseName})}
}

// Object is an object or folder.
type Object struct {
	space *Space
	node  *node
}

// AddObject adds a component to an object, or an entry to a folder.
func (o *Object) AddObject(name Name, typ ObjectType) *Object {
	return o.addObject(&node{name: name, definition: typ.node}, id.BaseObjectType)
}

// AddFolder adds a folder.
func (o *Object) AddFolder(name Name) *Object { return o.addObject(&node{name: name}, id.FolderType) }

func (o *Object) addObject(n *node, definition uint32) *Object {
	kind := uint32(id.HasComponent)
	if o.node.definition.id == standard(id.FolderType) {
		kind = id.Organizes
	}
	n.class, n.parent = ua.NodeClassObject, o.node
	return &Object{o.space, o.space.add(n, kind, definition)}
}

// AddFolderWithID adds a folder whose id is a number in a namespace, as a nodeset gives it.
func (o *Object) AddFolderWithID(ns *Namespace, number uint32, name Name) *Object {
	return o.addObject(&node{id: nodeID{namespace: ns.index, number: number}, name: name}, id.FolderType)
}

// AddComponentFolder is like [Object.AddFolderWithID], but makes the folder a component even of a folder.
func (o *Object) AddComponentFolder(ns *Namespace, number uint32, name Name) *Object {
	n := &node{id: nodeID{namespace: ns.index, number: number}, name: name, class: ua.NodeClassObject, parent: o.node}
	return &Object{o.space, o.space.add(n, id.HasComponent, id.FolderType)}
}

// Organize lists in a folder an object that was added elsewhere. Removing the folder leaves the object.
func (o *Object) Organize(entry *Object) {
	o.space.link(o.node, o.space.find(standard(id.Organizes)), entry.node)
}

// AddReference adds a reference from o to the target.
func (o *Object) AddReference(kind ReferenceType, target *Object) {
	o.space.link(o.node, kind.node, target.node)
}

// Remove takes the object out of the space, with all that was added below it.
// Clients that monitor one of its variables get BadNodeIdUnknown, and values again once a
// variable of that id is added. A file below it that is open stays so
// until its session ends or [File.Cancel] is called.
func (o *Object) Remove() {
	o.space.mu.Lock()
	defer o.space.mu.Unlock()
	if o.space.nodes[o.node.id] == o.node {
		o.space.remove(o.node)
	}
}

func (s *Space) remove(n *node) {
	delete(s.nodes, n.id)
	references := n.references
	n.references = nil
	for _, r := range references {
		r.target.unlink(n)
		if r.forward && r.target.parent == n {
			s.remove(r.target)
		}
	}
	if n.class == ua.NodeClassVariable {
		s.removed[n.id] = n
		s.feed.retire(n)
	}
}
