package opcua

import (
	"slices"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// operationDiagnostics is the bits of ReturnDiagnostics that ask about single operations.
const operationDiagnostics = 0x3e0

func (r *request) call(q *ua.CallRequest) (ua.Response, error) {
	const overhead = 256 // of a response, for each of its results
	var reasons []*ua.DiagnosticInfo
	results, err := each(q.MethodsToCall, maxCalls, func(what *ua.CallMethodRequest) *ua.CallMethodResult {
		result, reason := new(ua.CallMethodResult), ""
		room := max(min(r.maxResponse()/len(q.MethodsToCall)-overhead, maxByteString), 1)
		if err := r.callMethod(what, room, result); err != nil {
			result.StatusCode, reason = wire.Describe(err)
		}
		reasons = append(reasons, diagnostic(reason))
		return result
	})
	if r.header.ReturnDiagnostics&operationDiagnostics == 0 {
		reasons = nil
	}
	return &ua.CallResponse{Results: results, DiagnosticInfos: reasons}, err
}

func (r *request) callMethod(what *ua.CallMethodRequest, room int, result *ua.CallMethodResult) error {
	n, err := r.server.space.findMethod(idOf(what.ObjectID), idOf(what.MethodID))
	if err != nil {
		return err
	}
	m := n.method
	if r.peer.Role < m.Role {
		err := Refuse(ua.StatusBadUserAccessDenied, "the client is %s, but this needs the role %s", r.peer.Role, m.Role)
		r.server.refuse(r.peer, "call "+n.id.text, err)
		return err
	}
	// In this order, so that no session is kept that has made such a call.
	if m.Role == Maintainer {
		r.session.maintains.Store(true)
	}
	if r.ctx.Err() != nil || r.session.ctx.Err() != nil {
		return ua.StatusBadSessionClosed
	}
	if result.InputArgumentResults, err = m.checkInputs(what.InputArguments); err != nil {
		return err
	}
	c := &Call{Session: r.session.Session, method: m, in: what.InputArguments, memory: r.memory, room: room}
	for _, p := range m.Out {
		c.out = append(c.out, p.zero())
	}
	if err := m.Handle(c); err != nil {
		return err
	}
	for _, value := range c.out {
		result.OutputArguments = append(result.OutputArguments, ua.MustVariant(value))
	}
	return nil
}

// findMethod also accepts the id of the method in the object's type.
func (s *Space) findMethod(objectID, methodID nodeID) (*node, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	object, method := s.nodes[objectID], s.nodes[methodID]
	if object == nil {
		return nil, ua.StatusBadNodeIDUnknown
	}
	if method != nil && method.method != nil && method.parent == object.definition {
		method = object.child(method.name)
	}
	if method == nil || method.method == nil || method.method.Handle == nil || method.parent != object {
		return nil, ua.StatusBadMethodInvalid
	}
	return method, nil
}

func (m *Method) checkInputs(given []*ua.Variant) ([]ua.StatusCode, error) {
	if len(given) != len(m.In) {
		status := ua.StatusBadArgumentsMissing
		if len(given) > len(m.In) {
			status = ua.StatusBadTooManyArguments
		}
		return nil, Refuse(status, "the method takes %d arguments, not %d", len(m.In), len(given))
	}
	results := make([]ua.StatusCode, len(given))
	for i, p := range m.In {
		if !p.accepts(given[i]) {
			results[i] = ua.StatusBadTypeMismatch
		}
	}
	if i := slices.Index(results, ua.StatusBadTypeMismatch); i >= 0 {
		return results, Refuse(ua.StatusBadInvalidArgument, "the argument %s is not a value of its declared type", m.In[i].describe().Name)
	}
	return nil, nil
}
