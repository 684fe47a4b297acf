package opcua_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
)

func TestBadCalls(t *testing.T) {
	s := newSite(t)
	c := s.dial(maintainer("mdm"))
	for _, test := range []struct {
		object, method *ua.NodeID
		inputs         []any
		want           string
	}{
		{pointNode, countNode, []any{uint32(0)}, "there is nothing to count (BadInvalidState)"},
		{pointNode, countNode, nil, "the method takes 1 arguments, not 0 (BadArgumentsMissing)"},
		{pointNode, countNode, []any{uint32(1), true}, "the method takes 1 arguments, not 2 (BadTooManyArguments)"},
		{pointNode, countNode, []any{"1"}, "the argument Steps is not a value of its declared type (BadInvalidArgument)"},
		{pointNode, counterNode, nil, "BadMethodInvalid"},
		{packageNode, countNode, nil, "BadMethodInvalid"},
		{ua.NewNumericNodeID(0, id.FileType), ua.NewNumericNodeID(0, id.FileType_Open), []any{uint8(1)}, "BadMethodInvalid"},
		{node("Signal"), countNode, nil, "BadNodeIDUnknown"},
	} {
		_, err := c.call(test.object, test.method, test.inputs...)
		equal(t, fmt.Sprint(err), test.want)
	}
	_, err := do[ua.WriteResponse](c, new(ua.WriteRequest))
	s.fails(err, ua.StatusBadServiceUnsupported)
	equal(t, s.counter.Get(), 0)
}

func TestReadOnlyClientCannotChangeAnything(t *testing.T) {
	s := newSite(t)
	c := s.dial(reader("viewer"))
	s.fails(c.count(1), ua.StatusBadUserAccessDenied)
	s.fails(errorOf(c.open(packageNode, modeWrite|modeErase)), ua.StatusBadUserAccessDenied)
	for _, action := range []string{"call Point.Count", "call Point.Package.Open"} {
		refusal := receive(t, s.refusals)
		equal(t, []string{refusal.Action, refusal.Peer.Name, refusal.Peer.Role.String()}, []string{action, "viewer", "read-only"})
	}
	equal(t, c.read(counterNode).Value.Value(), any(uint32(0)))
}

func TestRunningCallHoldsUpNothingElse(t *testing.T) {
	s := newSite(t)
	entered, finish := make(chan struct{}), make(chan struct{})
	s.point.AddMethod(s.ns.Name("Finish"), opcua.Method{Handle: func(c *opcua.Call) error {
		close(entered)
		<-finish
		c.Session.Close()
		s.counter.Set(1000)
		return nil
	}})
	c := s.dial(maintainer("mdm"))
	sub, result := c.monitor(counterNode), make(chan error)
	go func() { result <- errorOf(c.call(pointNode, node("Point.Finish"))) }()
	receive(t, entered)
	for i := range uint32(10) {
		s.counter.Set(i + 1)
		equal(t, sub.nextValue(), any(i+1))
	}
	equal(t, c.read(counterNode).Value.Value(), any(uint32(10)))

	// The answer and the last change still arrive when the handler ends the session.
	close(finish)
	s.ok(receive(t, result))
	receive(t, c.done)
	equal(t, sub.nextValue(), any(uint32(1000)))
	if change, err := sub.next(); err == nil {
		t.Errorf("%v came after the last change", change.Value.Value())
	}
}

func TestPanicInHandlerEndsOnlyItsSession(t *testing.T) {
	s := newSite(t)
	s.point.AddMethod(s.ns.Name("Fail"), opcua.Method{Handle: func(*opcua.Call) error { panic("fault") }})
	other := s.dial(maintainer("other"))
	s.fails(errorOf(s.dial(maintainer("mdm")).call(pointNode, node("Point.Fail"))), ua.StatusBadInternalError)
	equal(t, receive(t, s.ended).Peer.Name, "mdm")
	equal(t, other.read(counterNode).Status, ua.StatusOK)
}

func TestFilesGoOneWay(t *testing.T) {
	s := newSite(t)
	c := s.dial(maintainer("mdm"))
	s.fails(errorOf(c.open(packageNode, modeRead)), ua.StatusBadNotReadable)
	s.fails(errorOf(c.open(node("Point.Journal"), modeWrite|modeErase)), ua.StatusBadNotWritable)
}

func TestUploadIsAborted(t *testing.T) {
	s := newSite(t)
	c, other := s.dial(maintainer("mdm")), s.dial(maintainer("other"))

	handle := must(c.open(packageNode, modeWrite))
	s.ok(c.write(handle, make([]byte, maxUpload/2)))
	s.ok(c.write(handle, make([]byte, maxUpload/2)))
	s.fails(c.write(handle, []byte("x")), ua.StatusBadOutOfRange)
	s.fails(receive(t, s.aborted), ua.StatusBadOutOfRange)

	late := errors.New("too late")
	handle = must(c.open(packageNode, modeWrite))
	s.upload.Cancel(late)
	equal(t, fmt.Sprint(c.write(handle, []byte("x"))), "the transfer was aborted: too late (BadInvalidState)")
	s.fails(receive(t, s.aborted), late)

	must(c.open(packageNode, modeWrite))
	s.fails(errorOf(other.open(packageNode, modeWrite)), ua.StatusBadNotWritable)
	s.ok(c.close())
	s.fails(receive(t, s.aborted), opcua.ErrSessionEnded)

	handle = must(other.open(packageNode, modeWrite))
	s.ok(other.write(handle, []byte("x")))
	must(other.call(packageNode, node("Point.Package.Close"), handle))
	equal(t, receive(t, s.completed), []byte("x"))
}

func TestFileHandleBelongsToItsSession(t *testing.T) {
	s := newSite(t)
	handle := must(s.dial(maintainer("mdm")).open(packageNode, modeWrite))
	s.fails(errorOf(s.dial(maintainer("other")).call(packageNode, node("Point.Package.Write"), handle, []byte("x"))), ua.StatusBadInvalidArgument)
}
