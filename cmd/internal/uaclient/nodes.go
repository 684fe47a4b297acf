package uaclient

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// Node returns the id that a pointhost server gives to the node which these names lead to from the Objects folder.
func Node(names ...string) *ua.NodeID { return ua.NewStringNodeID(1, strings.Join(names, ".")) }

// Below returns the id of a member of a node that [Node] gave.
func Below(node *ua.NodeID, name string) *ua.NodeID { return Node(node.StringID(), name) }

// HasNamespace reports whether the server has a namespace.
func (c *Client) HasNamespace(uri string) bool { return slices.Contains(c.namespaces, uri) }

// Name returns a browse name. An empty URI is the standard namespace. A name in a namespace that the server lacks matches nothing.
func (c *Client) Name(namespaceURI, name string) *ua.QualifiedName {
	index := slices.Index(c.namespaces, namespaceURI)
	if namespaceURI == "" {
		index = 0
	} else if index < 0 {
		index = math.MaxUint16
	}
	return &ua.QualifiedName{NamespaceIndex: uint16(index), Name: name}
}

func orObjects(node *ua.NodeID) *ua.NodeID {
	if node == nil {
		return ua.NewTwoByteNodeID(id.ObjectsFolder)
	}
	return node
}

// Resolve follows browse names down from a node, or from the Objects folder if that is nil.
func (c *Client) Resolve(ctx context.Context, from *ua.NodeID, names ...*ua.QualifiedName) (*ua.NodeID, error) {
	path, texts := new(ua.RelativePath), make([]string, len(names))
	for i, name := range names {
		texts[i] = name.Name
		path.Elements = append(path.Elements, &ua.RelativePathElement{ReferenceTypeID: ua.NewTwoByteNodeID(id.HierarchicalReferences), IncludeSubtypes: true, TargetName: name})
	}
	r, err := Do[ua.TranslateBrowsePathsToNodeIDsResponse](ctx, c, &ua.TranslateBrowsePathsToNodeIDsRequest{
		BrowsePaths: []*ua.BrowsePath{{StartingNode: orObjects(from), RelativePath: path}},
	})
	if err == nil {
		err = checkCount(r.Results, 1)
	}
	if err == nil {
		err = check(r.Results[0].StatusCode, "the server has no node "+strings.Join(texts, "/"))
	}
	if err == nil {
		err = checkCount(r.Results[0].Targets, 1)
	}
	if err != nil {
		return nil, err
	}
	return r.Results[0].Targets[0].TargetID.NodeID, nil
}

// Reference is a node that stands below another.
type Reference struct {
	Node  *ua.NodeID
	Name  *ua.QualifiedName
	Class ua.NodeClass
	Type  *ua.NodeID
}

// Browse lists the nodes below a node, or below the Objects folder if that is nil.
func (c *Client) Browse(ctx context.Context, node *ua.NodeID) (found []Reference, _ error) {
	const maxPages = 1000
	first, err := Do[ua.BrowseResponse](ctx, c, &ua.BrowseRequest{
		View: &ua.ViewDescription{ViewID: new(ua.NodeID)},
		NodesToBrowse: []*ua.BrowseDescription{{
			NodeID: orObjects(node), ReferenceTypeID: ua.NewTwoByteNodeID(id.HierarchicalReferences), IncludeSubtypes: true, ResultMask: uint32(ua.BrowseResultMaskAll),
		}},
	})
	if err != nil {
		return nil, err
	}
	results := first.Results
	for page := 0; page < maxPages && len(found) <= wire.MaxArrayLength; page++ {
		if err := checkCount(results, 1); err != nil {
			return nil, err
		}
		if err := check(results[0].StatusCode, fmt.Sprintf("cannot browse %s", node)); err != nil {
			return nil, err
		}
		for _, r := range results[0].References {
			found = append(found, Reference{r.NodeID.NodeID, r.BrowseName, r.NodeClass, r.TypeDefinition.NodeID})
		}
		if len(results[0].ContinuationPoint) == 0 {
			return found, nil
		}
		next, err := Do[ua.BrowseNextResponse](ctx, c, &ua.BrowseNextRequest{ContinuationPoints: [][]byte{results[0].ContinuationPoint}})
		if err != nil {
			return nil, err
		}
		results = next.Results
	}
	return nil, wire.Errorf(ua.StatusBadTooManyMatches, "the references of %s do not end", node)
}

// Value is the value of a variable.
type Value struct {
	// Data has the Go type of the Variant, such as string or uint64. An enumeration is an int32.
	Data any
	Time time.Time // of the change
	Err  error     // set if the status is bad
}

func valueOf(node *ua.NodeID, v *ua.DataValue) Value {
	value := Value{Data: v.Value.Value(), Time: v.SourceTimestamp}
	if wire.IsBad(v.Status) {
		value.Err = check(v.Status, fmt.Sprintf("cannot read %s", node))
	}
	return value
}

// As returns the data, if it is good and a T.
func As[T any](v Value) (T, error) {
	data, ok := v.Data.(T)
	if v.Err == nil && !ok {
		return data, wire.Errorf(ua.StatusBadTypeMismatch, "expected a value of the type %T, but got %T", data, v.Data)
	}
	return data, v.Err
}

func attributeOf(node *ua.NodeID, attribute ua.AttributeID) *ua.ReadValueID {
	return &ua.ReadValueID{NodeID: node, AttributeID: attribute, DataEncoding: new(ua.QualifiedName)}
}

// Read returns one value for each of up to 1000 variables.
func (c *Client) Read(ctx context.Context, nodes ...*ua.NodeID) ([]Value, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return c.startRead(nodes)(ctx)
}

func (c *Client) startRead(nodes []*ua.NodeID) (wait func(context.Context) ([]Value, error)) {
	request := &ua.ReadRequest{TimestampsToReturn: ua.TimestampsToReturnSource}
	for _, node := range nodes {
		request.NodesToRead = append(request.NodesToRead, attributeOf(node, ua.AttributeIDValue))
	}
	p := c.send(request)
	return func(ctx context.Context) ([]Value, error) {
		r, err := collect[ua.ReadResponse](ctx, p)
		if err == nil {
			err = checkCount(r.Results, len(nodes))
		}
		if err != nil {
			return nil, err
		}
		values := make([]Value, len(nodes))
		for i, v := range r.Results {
			values[i] = valueOf(nodes[i], v)
		}
		return values, nil
	}
}

// ReadAs reads one variable.
func ReadAs[T any](ctx context.Context, c *Client, node *ua.NodeID) (T, error) {
	values, err := c.Read(ctx, node)
	if err != nil {
		return As[T](Value{Err: err})
	}
	return As[T](values[0])
}

// Call calls a method of an object. Inputs and outputs have the types of [Value.Data].
func (c *Client) Call(ctx context.Context, object, method *ua.NodeID, inputs ...any) ([]any, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return c.StartCall(object, method, inputs...).Wait(ctx)
}

// Pending is a call that has been sent.
type Pending struct{ promise promise }

// StartCall sends a call without waiting, so that several can share a round trip. The server runs them in order.
func (c *Client) StartCall(object, method *ua.NodeID, inputs ...any) Pending {
	call := &ua.CallMethodRequest{ObjectID: object, MethodID: method}
	for _, input := range inputs {
		v, err := ua.NewVariant(input)
		if err != nil {
			return Pending{promise{client: c, err: err}}
		}
		call.InputArguments = append(call.InputArguments, v)
	}
	return Pending{c.send(&ua.CallRequest{MethodsToCall: []*ua.CallMethodRequest{call}})}
}

// Wait returns the outputs of the call. Call it once.
func (p Pending) Wait(ctx context.Context) (outputs []any, _ error) {
	r, err := collect[ua.CallResponse](ctx, p.promise)
	if err == nil {
		err = checkCount(r.Results, 1)
	}
	if err != nil {
		return nil, err
	}
	reason := ""
	if len(r.DiagnosticInfos) == 1 {
		reason = r.DiagnosticInfos[0].AdditionalInfo
	}
	for _, v := range r.Results[0].OutputArguments {
		outputs = append(outputs, v.Value())
	}
	return outputs, check(r.Results[0].StatusCode, reason)
}
