package opcua_test

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
)

const (
	maxUpload = 2 << 20
	patience  = time.Minute
)

func node(path string) *ua.NodeID { return ua.NewStringNodeID(1, path) }

var pointNode, counterNode, countNode, packageNode = node("Point"), node("Point.Counter"), node("Point.Count"), node("Point.Package")

// site is a server on loopback, and all that it tells its program.
type site struct {
	*testing.T
	files   opcua.Files
	server  *opcua.Server
	address string

	ns      *opcua.Namespace
	point   *opcua.Object
	counter *opcua.Variable[uint32]
	upload  *opcua.File

	started, ended chan *opcua.Session
	refusals       chan opcua.Refusal
	completed      chan []byte
	aborted        chan error
}

func newSite(t *testing.T, beforeStart ...func(*site)) *site {
	const room = 100
	s := &site{
		T: t, started: make(chan *opcua.Session, room), ended: make(chan *opcua.Session, room),
		refusals: make(chan opcua.Refusal, room), completed: make(chan []byte, room), aborted: make(chan error, room),
	}
	s.writeCredentials()
	for _, prepare := range beforeStart {
		prepare(s)
	}
	s.server = must(opcua.NewServer(s.model(), opcua.Options{Files: s.files, Version: "1.2.3"}))
	s.server.OnSessionStart(func(started *opcua.Session) { s.started <- started })
	s.server.OnSessionEnd(func(ended *opcua.Session) { s.ended <- ended })
	s.server.OnRefusal(func(refusal opcua.Refusal) { s.refusals <- refusal })

	listener, served := must(net.Listen("tcp", "127.0.0.1:0")), make(chan error)
	s.address = listener.Addr().String()
	ctx, stop := context.WithCancel(context.Background())
	go func() { served <- s.server.Serve(ctx, listener) }()
	t.Cleanup(func() { stop(); s.ok(<-served) })
	return s
}

func (s *site) writeCredentials() {
	dir := s.TempDir()
	folder := func(name string) []string {
		s.ok(os.Mkdir(filepath.Join(dir, name), 0o700))
		return []string{filepath.Join(dir, name)}
	}
	s.files = opcua.Files{
		Certificate: filepath.Join(dir, "point.crt"), Key: filepath.Join(dir, "point.key"),
		Maintainers: folder("maintainers"), ReadOnly: folder("readers"), CRLs: folder("crls"),
	}
	s.ok(writePEM(s.files.Key, "PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(serverKey()))))
	s.ok(writePEM(s.files.Certificate, "CERTIFICATE", issue(siteCA(), application("W1"), serverKey()).Chain[0].Raw))
	s.ok(writePEM(filepath.Join(s.files.Maintainers[0], "ca.crt"), "CERTIFICATE", siteCA().Chain[0].Raw))
	s.ok(writePEM(filepath.Join(s.files.ReadOnly[0], "ca.crt"), "CERTIFICATE", readersCA().Chain[0].Raw))
}

func (s *site) model() *opcua.Space {
	space := opcua.NewSpace()
	s.ns = space.Namespace("urn:test:model")
	s.point = space.Objects().AddObject(s.ns.Name("Point"), opcua.ObjectType{})
	s.counter = opcua.AddVariable(s.point, s.ns.Name("Counter"), opcua.UInt32, 0)
	steps := opcua.NewArgument("Steps", opcua.UInt32, "")
	s.point.AddMethod(s.ns.Name("Count"), opcua.Method{In: []opcua.Parameter{steps}, Handle: func(c *opcua.Call) error {
		n := steps.Get(c)
		if n == 0 {
			return opcua.Refuse(ua.StatusBadInvalidState, "there is nothing to count")
		}
		for range n {
			s.counter.Set(s.counter.Get() + 1)
		}
		return nil
	}})
	s.upload = s.point.AddUpload(s.ns.Name("Package"), opcua.Upload{
		MaxSize: maxUpload, Open: func(*opcua.Call) (opcua.Sink, error) { return &sink{site: s}, nil },
	})
	s.point.AddDownload(s.ns.Name("Journal"), opcua.Download{
		Role: opcua.ReadOnly, Size: func() int64 { return 0 },
		Open: func(*opcua.Call) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader("")), nil },
	})
	return space
}

type sink struct {
	bytes.Buffer
	site *site
}

func (k *sink) Close() error      { k.site.completed <- k.Bytes(); return nil }
func (k *sink) Abort(cause error) { k.site.aborted <- cause }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errorOf[T any](_ T, err error) error { return err }

func (s *site) ok(err error) {
	s.Helper()
	s.fails(err, nil)
}

func (s *site) fails(err, want error) {
	s.Helper()
	if !errors.Is(err, want) {
		s.Fatalf("got the error %v, want %v", err, want)
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %#v, want %#v", got, want)
	}
}

func receive[T any](t testing.TB, from <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-from:
	case <-time.After(patience):
		t.Fatal("nothing came")
	}
	return v
}
