package opcua

import (
	"crypto/rand"
	"encoding/binary"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// EventType is a kind of event. The zero value is BaseEventType.
type EventType struct {
	space *Space
	node  *node
}

// AddEventType adds a concrete subtype of super.
func (ns *Namespace) AddEventType(number uint32, name string, super EventType) EventType {
	return EventType{ns.space, ns.addType(number, name, id.BaseEventType, &node{parent: super.node})}
}

// AddAbstractEventType adds a subtype of super that is only emitted through its own subtypes.
func (ns *Namespace) AddAbstractEventType(number uint32, name string, super EventType) EventType {
	return EventType{ns.space, ns.addType(number, name, id.BaseEventType, &node{parent: super.node, abstract: true})}
}

// Field is a field of an event type and of its subtypes.
type Field[T any] struct {
	name Name
	typ  Type[T]
}

// AddField adds a field to a type from [Namespace.AddEventType].
func AddField[T any](to EventType, name Name, typ Type[T]) Field[T] {
	to.space.addProperty(&node{parent: to.node, name: name, dataType: typ.id, array: typ.array}, nil)
	return Field[T]{name, typ}
}

// FieldValue is the value of a field in one event.
type FieldValue struct {
	name  Name
	value any
}

// Is gives the field a value.
func (f Field[T]) Is(value T) FieldValue { return FieldValue{f.name, f.typ.encode(value)} }

// Event is something that happened. A field that is left out reads as null.
type Event struct {
	Type     EventType
	Time     time.Time // zero means now
	Severity uint16    // 1 to 1000
	Message  string
	Fields   []FieldValue // not to be changed after Emit
}

// EnableEvents lets clients subscribe to the object for its own events and those
// of the objects below it. The Server object always offers all events.
func (o *Object) EnableEvents() {
	s := o.space
	s.mu.Lock()
	defer s.mu.Unlock()
	if !o.node.notifier {
		o.node.notifier = true
		link(s.nodes[standard(id.Server)], s.nodes[standard(id.HasNotifier)], o.node)
	}
}

// Emit queues an event, with the object as its source, for every client whose filter accepts it.
func (o *Object) Emit(e Event) { o.space.feed.emit(newEvent(e, o.node)) }

type event struct {
	Event
	source   *node
	number   uint64
	received time.Time
}

var (
	eventCount atomic.Uint64
	runID      = rand.Text()[:8] // keeps EventIds unique across restarts
)

func newEvent(e Event, source *node) *event {
	now := time.Now()
	if e.Time.IsZero() {
		e.Time = now
	}
	e.Severity = min(max(e.Severity, 1), 1000)
	return &event{e, source, eventCount.Add(1), now}
}

// is reports whether the event has the type or a subtype of it.
func (e *event) is(typ *node) bool {
	return typ.id == standard(id.BaseEventType) || e.Type.node.is(typ)
}

// field returns what a Variant holds for a field, or nil.
func (e *event) field(name Name) any {
	for _, f := range e.Fields {
		if f.name == name {
			return f.value
		}
	}
	if name.namespace != 0 {
		return nil
	}
	switch name.text {
	case "EventId":
		return binary.BigEndian.AppendUint64([]byte(runID), e.number)
	case "EventType":
		if e.Type.node == nil {
			return standard(id.BaseEventType).ua()
		}
		return e.Type.node.id.ua()
	case "SourceNode":
		return e.source.id.ua()
	case "SourceName":
		return e.source.name.text
	case "Time":
		return e.Time
	case "ReceiveTime":
		return e.received
	case "Message":
		return ua.NewLocalizedText(e.Message)
	case "Severity":
		return e.Severity
	default:
		return nil
	}
}
