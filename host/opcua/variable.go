package opcua

import (
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// Type is an OPC UA data type whose values are held in a T.
type Type[T any] struct {
	id     nodeID
	array  bool
	equal  func(a, b T) bool
	encode func(T) any // gives what a Variant holds, sharing no memory with its argument
	decode func(any) (T, bool)
}

// The built-in data types.
var (
	Boolean     = scalar[bool](id.Boolean)
	Byte        = scalar[uint8](id.Byte)
	UInt16      = scalar[uint16](id.UInt16)
	Int32       = scalar[int32](id.Int32)
	UInt32      = scalar[uint32](id.UInt32)
	UInt64      = scalar[uint64](id.UInt64)
	Float       = scalar[float32](id.Float)
	Double      = scalar[float64](id.Double)
	String      = scalar[string](id.String)
	DateTime    = scalar[time.Time](id.DateTime)
	ByteString  = sequence[byte](id.ByteString, false)
	StringArray = sequence[string](id.String, true)
)

func as[T any](v any) (T, bool) {
	t, ok := v.(T)
	return t, ok
}

func same[T comparable](a, b T) bool { return a == b }

func scalar[T comparable](number uint32) Type[T] {
	return Type[T]{id: standard(number), equal: same[T], encode: func(v T) any { return v }, decode: as[T]}
}

func sequence[E comparable](number uint32, array bool) Type[[]E] {
	return Type[[]E]{
		id: standard(number), array: array, equal: slices.Equal[[]E], decode: as[[]E],
		encode: func(v []E) any { return append([]E{}, v...) },
	}
}

// AddEnum adds an enumeration type, whose values count from 0.
func AddEnum[E ~uint8 | ~int32 | ~uint32 | ~int](ns *Namespace, number uint32, name string, values ...string) Type[E] {
	typ := ns.addType(number, name, id.Enumeration, new(node).enumerate(values...))
	ns.space.addProperty(&node{parent: typ, name: Name{text: "EnumStrings"}, dataType: standard(id.LocalizedText), array: true}, localized(values))
	return Type[E]{
		id: typ.id, equal: same[E],
		encode: func(v E) any { return int32(v) },
		decode: func(v any) (E, bool) {
			i, ok := v.(int32)
			return E(i), ok && i >= 0 && int(i) < len(values)
		},
	}
}

func localized(texts []string) []*ua.LocalizedText {
	all := make([]*ua.LocalizedText, len(texts))
	for i, text := range texts {
		all[i] = ua.NewLocalizedText(text)
	}
	return all
}

// Variable is a value that clients can read and monitor.
type Variable[T any] struct {
	feed *feed
	node *node
	typ  Type[T]
}

// AddVariable adds a data variable as a component of the parent.
func AddVariable[T any](parent *Object, name Name, typ Type[T], initial T) *Variable[T] {
	n := &node{parent: parent.node, name: name, dataType: typ.id, array: typ.array}
	return &Variable[T]{&parent.space.feed, parent.space.addComponent(n, typ.encode(initial)), typ}
}

// AddProperty adds a property of the parent.
func AddProperty[T any](parent *Object, name Name, typ Type[T], initial T) *Variable[T] {
	n := &node{parent: parent.node, name: name, dataType: typ.id, array: typ.array}
	return &Variable[T]{&parent.space.feed, parent.space.addProperty(n, typ.encode(initial)), typ}
}

// AddPendingVariable adds a data variable that reads as BadWaitingForInitialData until it is set.
func AddPendingVariable[T any](parent *Object, name Name, typ Type[T]) *Variable[T] {
	n := &node{parent: parent.node, name: name, dataType: typ.id, array: typ.array}
	return &Variable[T]{&parent.space.feed, parent.space.addComponent(n, ua.StatusBadWaitingForInitialData), typ}
}

// AddPendingProperty is [AddPendingVariable] for a property.
func AddPendingProperty[T any](parent *Object, name Name, typ Type[T]) *Variable[T] {
	n := &node{parent: parent.node, name: name, dataType: typ.id, array: typ.array}
	return &Variable[T]{&parent.space.feed, parent.space.addProperty(n, ua.StatusBadWaitingForInitialData), typ}
}

// firstSample takes a status code for the lack of a value.
func firstSample(value any) sample {
	if status, bad := value.(ua.StatusCode); bad {
		return sample{status: status, time: time.Now()}
	}
	return sample{value: value, time: time.Now()}
}

func (s *Space) addComponent(n *node, value any) *node {
	n.class, n.sample = ua.NodeClassVariable, firstSample(value)
	return s.add(n, id.HasComponent, id.BaseDataVariableType)
}

func (s *Space) addProperty(n *node, value any) *node {
	n.class, n.sample = ua.NodeClassVariable, firstSample(value)
	return s.add(n, id.HasProperty, id.PropertyType)
}

// Set changes the value and queues the change for every client that monitors it.
// Setting the value that the variable has already does nothing.
func (v *Variable[T]) Set(value T) {
	v.feed.mu.Lock()
	defer v.feed.mu.Unlock()
	if old, ok := v.typ.decode(v.node.sample.value); ok && v.typ.equal(old, value) || v.node.sample.status == ua.StatusBadNodeIDUnknown {
		return
	}
	v.feed.change(v.node, sample{value: v.typ.encode(value), time: time.Now()})
}

// Clear takes the value away, so that clients get the bad status until it is set again.
func (v *Variable[T]) Clear(status ua.StatusCode) {
	v.feed.mu.Lock()
	defer v.feed.mu.Unlock()
	if old := v.node.sample.status; old != status && old != ua.StatusBadNodeIDUnknown {
		v.feed.change(v.node, sample{status: status, time: time.Now()})
	}
}

// Get returns the value. The caller must not change the elements of a slice.
func (v *Variable[T]) Get() T {
	value, _ := v.typ.decode(v.feed.read(v.node).value)
	return value
}
