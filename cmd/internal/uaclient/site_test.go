package uaclient_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/rsa"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
)

const (
	namespaceURI = "urn:test:model"
	maxUpload    = 5 << 20
	patience     = time.Minute
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Keys are slow to make, so the tests share them.
var (
	serverKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })
	clientKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })
	siteCA    = sync.OnceValue(func() *pki.CA { return must(pki.NewCA("Site CA")) })
	readersCA = sync.OnceValue(func() *pki.CA { return must(pki.NewCA("Readers CA")) })
)

func application(name string) pki.Application {
	return pki.Application{Name: name, URI: "urn:test:" + name, Key: clientKey()}
}

func maintainer() *certs.Identity { return must(siteCA().Issue(application("mdm"))) }
func reader() *certs.Identity     { return must(readersCA().Issue(application("viewer"))) }

func as(identity *certs.Identity) uaclient.Config {
	return uaclient.Config{Identity: identity, Trust: certs.NewTrust(siteCA().Certificate())}
}

// site is a server on loopback with a small model.
type site struct {
	testing.TB
	ctx     context.Context
	files   opcua.Files
	server  *opcua.Server
	address string
	stop    func()

	ns       *opcua.Namespace
	point    *opcua.Object
	counter  *opcua.Variable[uint32]
	position *opcua.Variable[uint8]
	turn     opcua.EventType
	turnTime opcua.Field[float32]
	upload   *opcua.File
	journal  []byte

	started, ended chan *opcua.Session
	refusals       chan opcua.Refusal
	uploads        chan uploaded
}

type uploaded struct {
	data  []byte
	cause error
}

type sink struct {
	bytes.Buffer
	done chan<- uploaded
}

func (s *sink) Close() error      { s.done <- uploaded{data: s.Bytes()}; return nil }
func (s *sink) Abort(cause error) { s.done <- uploaded{cause: cause} }

func newSite(t testing.TB) *site { return newNamedSite(t, "W1", serverKey()) }

func newNamedSite(t testing.TB, name string, key *rsa.PrivateKey) *site {
	ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
	t.Cleanup(cancel)
	dir := t.TempDir()
	s := &site{
		TB: t, ctx: ctx, journal: bytes.Repeat([]byte("0123456789"), 70_000),
		started: make(chan *opcua.Session, 100), ended: make(chan *opcua.Session, 100),
		refusals: make(chan opcua.Refusal, 100), uploads: make(chan uploaded, 100),
		files: opcua.Files{Certificate: filepath.Join(dir, "point.crt"), Key: filepath.Join(dir, "point.key")},
	}
	for folder, list := range map[string]*[]string{"maintainers": &s.files.Maintainers, "readers": &s.files.ReadOnly, "crls": &s.files.CRLs} {
		*list = []string{filepath.Join(dir, folder)}
		s.ok(os.Mkdir((*list)[0], 0o700))
	}
	identity := must(siteCA().Issue(pki.Application{Name: name, URI: "urn:test:" + name, Hosts: []string{"127.0.0.1"}, Key: key}))
	s.ok(pki.Write(identity, s.files.Certificate, s.files.Key))
	s.ok(pki.WriteCertificates(filepath.Join(s.files.Maintainers[0], "ca.crt"), siteCA().Certificate()))
	s.ok(pki.WriteCertificates(filepath.Join(s.files.ReadOnly[0], "ca.crt"), readersCA().Certificate()))

	s.server = must(opcua.NewServer(s.model(), opcua.Options{Files: s.files, Version: "1.2.3"}))
	s.server.OnSessionStart(func(session *opcua.Session) { s.started <- session })
	s.server.OnSessionEnd(func(session *opcua.Session) { s.ended <- session })
	s.server.OnRefusal(func(r opcua.Refusal) { s.refusals <- r })
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	s.address = listener.Addr().String()
	s.stop = s.background(func(ctx context.Context) {
		if err := s.server.Serve(ctx, listener); err != nil {
			t.Error(err)
		}
	})
	return s
}

// background runs f until the returned function is called or the test ends.
func (s *site) background(f func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { f(ctx) })
	stop = func() { cancel(); running.Wait() }
	s.Cleanup(stop)
	return stop
}

func (s *site) model() *opcua.Space {
	space := opcua.NewSpace()
	s.ns = space.Namespace(namespaceURI)
	name := s.ns.Name
	s.point = space.Objects().AddObject(name("Point"), s.ns.AddObjectType(1095, "PointType", opcua.ObjectType{}))
	s.point.EnableEvents()
	s.counter = opcua.AddVariable(s.point, name("Counter"), opcua.UInt32, 0)
	s.position = opcua.AddVariable(s.point, name("Position"), opcua.AddEnum[uint8](s.ns, 3084, "PointPosition", "Unknown", "Left", "Right"), 2)
	opcua.AddProperty(s.point, name("Signers"), opcua.StringArray, []string{"supplier", "manager"})
	s.turn = s.ns.AddEventType(1123, "PointTurnEventType", s.ns.AddAbstractEventType(1216, "LogEventType", opcua.EventType{}))
	s.turnTime = opcua.AddField(s.turn, name("TurnTime"), opcua.Float)

	steps, caller := opcua.NewArgument("Steps", opcua.UInt32, "how far to count"), opcua.NewArgument("Caller", opcua.String, "")
	s.point.AddMethod(name("Count"), opcua.Method{In: []opcua.Parameter{steps}, Out: []opcua.Parameter{caller}, Handle: func(c *opcua.Call) error {
		for range steps.Get(c) {
			s.counter.Set(s.counter.Get() + 1)
		}
		s.emitTurn(1250)
		caller.Set(c, c.Session.Peer.Name)
		return nil
	}})
	s.upload = s.point.AddUpload(name("Package"), opcua.Upload{MaxSize: maxUpload, Open: func(*opcua.Call) (opcua.Sink, error) { return &sink{done: s.uploads}, nil }})
	s.point.AddDownload(name("Journal"), opcua.Download{
		Role: opcua.ReadOnly, Size: func() int64 { return int64(len(s.journal)) },
		Open: func(*opcua.Call) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(s.journal)), nil },
	})
	return space
}

func (s *site) emitTurn(milliseconds float32) {
	s.point.Emit(opcua.Event{Type: s.turn, Severity: 100, Message: "turned", Fields: []opcua.FieldValue{s.turnTime.Is(milliseconds)}})
}

var (
	pointNode    = uaclient.Node("Point")
	counterNode  = uaclient.Node("Point", "Counter")
	positionNode = uaclient.Node("Point", "Position")
	countNode    = uaclient.Node("Point", "Count")
	packageNode  = uaclient.Node("Point", "Package")
	journalNode  = uaclient.Node("Point", "Journal")
)

func (s *site) ok(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) fails(err, want error) {
	s.Helper()
	if !errors.Is(err, want) {
		s.Fatalf("got the error %v, want %v", err, want)
	}
}

func (s *site) dial(config uaclient.Config) *uaclient.Client {
	s.Helper()
	c, err := uaclient.Dial(s.ctx, s.address, config)
	s.ok(err)
	s.Cleanup(func() { _ = c.Close() })
	return c
}

func (s *site) monitor(c *uaclient.Client, nodes ...*ua.NodeID) *uaclient.Subscription {
	s.Helper()
	sub := must(c.Subscribe(s.ctx))
	s.ok(sub.Monitor(s.ctx, nodes...))
	for range nodes {
		must(sub.Next(s.ctx)) // the present value
	}
	return sub
}

func receive[T any](t testing.TB, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(patience):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %#v, want %#v", got, want)
	}
}
