package opcua

import (
	"crypto/x509"
	"errors"
	"log/slog"
	"reflect"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// rig is an active session with no socket, in virtual time. The tests over sockets use a site.
type rig struct {
	*testing.T
	conn    *connection
	ns      *Namespace
	point   *Object
	counter *Variable[uint32]

	mu      sync.Mutex
	last    uint32
	answers map[uint32][]byte
}

func withRig(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		space := NewSpace()
		r := &rig{T: t, ns: space.Namespace("urn:test"), answers: map[uint32][]byte{}}
		r.point = space.Objects().AddObject(r.ns.Name("Point"), ObjectType{})
		r.counter = AddVariable(r.point, r.ns.Name("Counter"), UInt32, 0)
		server := &Server{services: services(), budget: newBudget(), space: space, log: slog.Default()}
		server.keyring.Current.Store(&credentials.Set{Identity: &certs.Identity{Chain: []*x509.Certificate{{}}}})
		server.addServerObject("")
		r.conn = &connection{server: server, conn: wire.NewConn(nil), channel: new(wire.Channel), out: r, peer: Peer{Role: Maintainer}, serving: t.Context(), ctx: t.Context(), stop: func(err error) { t.Error(err) }}
		r.conn.account = server.budget.messages.open(Maintainer, ownMessageMemory)
		r.conn.newSession()
		r.conn.startSession()
		s := r.conn.session
		defer func() {
			r.conn.endSession()
			r.equal([]int64{r.conn.account.holding(), s.downloads.holding(), s.publisher.inbox.memory.holding()}, []int64{0, 0, 0})
		}()
		test(r)
	})
}

func (r *rig) MaxSendSize() int { return wire.MaxMessageSize }

func (r *rig) Send(requestID uint32, body []byte) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answers[requestID] = body
	return nil
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// send returns once the server has done all that it can.
func (r *rig) send(request ua.Request) uint32 {
	r.last++
	request.SetHeader(wire.RequestHeader(r.conn.session.token, r.last))
	if err := r.dispatch(must(wire.Encode(request))); err != nil {
		r.Fatal(err)
	}
	synctest.Wait()
	return r.last
}

func (r *rig) dispatch(body []byte) error {
	memory := r.conn.newClaim()
	defer memory.release()
	return r.conn.dispatch(wire.Message{RequestID: r.last, Body: body}, memory)
}

var errNoAnswer = errors.New("no answer yet")

func answer[T any](r *rig, requestID uint32) (*T, error) {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.answers[requestID] == nil {
		return nil, errNoAnswer
	}
	response := new(T)
	return response, wire.DecodeAs(r.answers[requestID], uint32(ua.ServiceTypeID(response)), response)
}

func ask[T any](r *rig, request ua.Request) *T { return must(answer[T](r, r.send(request))) }

func (r *rig) fails(requestID uint32, want error) {
	r.Helper()
	if _, err := answer[ua.PublishResponse](r, requestID); !errors.Is(err, want) {
		r.Fatalf("got %v, want %v", err, want)
	}
}

func (r *rig) equal(got, want any) {
	r.Helper()
	if !reflect.DeepEqual(got, want) {
		r.Fatalf("got %v, want %v", got, want)
	}
}

func attribute(node string, which ua.AttributeID) *ua.ReadValueID {
	return &ua.ReadValueID{NodeID: ua.MustParseNodeID(node), AttributeID: which, DataEncoding: new(ua.QualifiedName)}
}

const (
	pointID   = "ns=1;s=Point"
	counterID = "ns=1;s=Point.Counter"
)
