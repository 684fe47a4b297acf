package opcua

import (
	"context"
	"fmt"
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// Method describes a method.
type Method struct {
	// Role is the least role that may call it. Left out, it is Maintainer.
	Role    Role
	In, Out []Parameter
	// Handle runs once the role and the arguments have been checked. The calls of
	// one session run one at a time, in order, and hold up none of its other requests.
	// The client gets the status and reason of an error from [Refuse], and
	// BadUnexpectedError with the text of any other.
	Handle func(*Call) error
}

// Refuse returns an error that gives the client a status code and a reason.
func Refuse(status ua.StatusCode, format string, args ...any) error {
	return wire.Errorf(status, format, args...)
}

// Call is one call of a method.
type Call struct {
	Session *Session
	method  *Method
	in      []*ua.Variant
	out     []any
	memory  *claim
	room    int // the bytes of output that the response can carry
}

// Context ends when the session does.
func (c *Call) Context() context.Context { return c.Session.ctx }

// Parameter is an [*Argument] of any type.
type Parameter interface {
	describe() *ua.Argument
	accepts(*ua.Variant) bool
	zero() any
}

// Argument is an input or output of one or more methods.
type Argument[T any] struct {
	name, description string
	typ               Type[T]
}

// NewArgument declares an argument, for [Method.In] or [Method.Out].
func NewArgument[T any](name string, typ Type[T], description string) *Argument[T] {
	return &Argument[T]{name, description, typ}
}

// Get returns the value of an input.
func (a *Argument[T]) Get(c *Call) T {
	value, _ := a.typ.decode(c.in[a.indexIn(c.method.In)].Value())
	return value
}

// Set gives an output its value, which is otherwise zero.
func (a *Argument[T]) Set(c *Call, value T) { c.out[a.indexIn(c.method.Out)] = a.typ.encode(value) }

func (a *Argument[T]) indexIn(list []Parameter) int {
	i := slices.Index(list, Parameter(a))
	if i < 0 {
		panic(fmt.Sprintf("opcua: the method does not declare the argument %s", a.name))
	}
	return i
}

func (a *Argument[T]) describe() *ua.Argument {
	return &ua.Argument{Name: a.name, DataType: a.typ.id.ua(), ValueRank: valueRank(a.typ.array), Description: ua.NewLocalizedText(a.description)}
}

func (a *Argument[T]) accepts(v *ua.Variant) bool {
	_, ok := a.typ.decode(v.Value())
	return ok
}

func (a *Argument[T]) zero() any {
	var zero T
	return a.typ.encode(zero)
}

func valueRank(array bool) int32 {
	if array {
		return 1
	}
	return -1
}

// AddMethod adds a method to the object.
func (o *Object) AddMethod(name Name, m Method) {
	if m.Role == 0 {
		m.Role = Maintainer
	}
	o.space.addMethod(&node{parent: o.node, name: name, method: &m})
}

func (s *Space) addMethod(n *node) {
	n.class = ua.NodeClassMethod
	s.add(n, id.HasComponent, 0)
	s.addArguments(n, "InputArguments", n.method.In)
	s.addArguments(n, "OutputArguments", n.method.Out)
}

func (s *Space) addArguments(method *node, name string, list []Parameter) {
	if len(list) == 0 {
		return
	}
	described := make([]*ua.ExtensionObject, len(list))
	for i, p := range list {
		described[i] = ua.NewExtensionObject(p.describe())
	}
	s.addProperty(&node{parent: method, name: Name{text: name}, dataType: standard(id.Argument), array: true}, described)
}
