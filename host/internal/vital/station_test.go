package vital

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/sim"
	"example.org/pointhost/signing"
)

var rsaKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

func certificate(name string) []byte {
	template := &x509.Certificate{NotAfter: time.Now().AddDate(1, 0, 0), URIs: []*url.URL{{Scheme: "urn", Opaque: name}}}
	template.Subject.CommonName = name
	return must(x509.CreateCertificate(rand.Reader, template, template, rsaKey().Public(), rsaKey()))
}

// servedSite adds OPC UA files to a site, with one maintainer called "first", and lets every item but trust go back.
func servedSite(t *testing.T) *config.File {
	file := site(t)
	write := func(name string, der []byte) string {
		path := filepath.Join(filepath.Dir(file.Path), name)
		must(0, os.WriteFile(path, der, 0o600))
		return path
	}
	files := &file.OPCUA.Files
	files.Certificate, files.Key = write("point.der", certificate("point")), write("point.key", x509.MarshalPKCS1PrivateKey(rsaKey()))
	files.Maintainers = []string{write("first.der", certificate("first"))}
	file.OPCUA.Listen = "127.0.0.1:0"
	file.Trust.Rollback = append(file.Trust.Rollback, signing.Config)
	return file
}

// station is a whole vital process on the simulator and the real disk. The test is its supervisor and its child.
type station struct {
	*Point
	t      *testing.T
	ctx    context.Context
	driven atomic.Bool // a motor has been switched on
	stop   func()
	child  *puppet
}

func newStation(t *testing.T, file *config.File) *station {
	return newStationWith(t, file, slog.New(slog.DiscardHandler))
}

func newStationWith(t *testing.T, file *config.File, log *slog.Logger) *station {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute) // only ends a test that hangs
	t.Cleanup(cancel)
	s := &station{t: t, ctx: ctx, Point: must(Open(ctx, file, log, ssi.System))}
	track := sim.New(sim.Config{Start: abi.Right})
	track.OnWrite(func(o hw.Outputs) {
		if o.Driving() {
			s.driven.Store(true)
		}
	})
	options := core.Options{Equipment: core.NewEquipment(track.Open), Loop: must(wait.Native()), Keeper: wait.Portable()}
	s.Retain(&options)
	first := s.Load(ctx)
	c := core.Start(options)
	s.bootFirst(c.Port(), first)
	s.stop = sync.OnceFunc(func() {
		s.Release(must(c.Stop()))
		if s.child != nil {
			s.child.die()
		}
		must(0, s.Close())
	})
	t.Cleanup(s.stop)
	return s
}

func (s *station) state() core.State {
	return must(s.core.Call(s.ctx, core.Request{Kind: core.Describe})).State
}

func (s *station) await(met func(core.State) bool) {
	s.t.Helper()
	for !met(s.state()) {
		if s.ctx.Err() != nil {
			s.t.Fatalf("the point stays at %+v", s.state())
		}
		time.Sleep(time.Millisecond)
	}
}

// pipeChild is the vital process's end of a puppet.
type pipeChild struct{ net.Conn }

func (c pipeChild) Kill()     { _ = c.Close() }
func (pipeChild) Wait() error { return nil }

// puppet is a child that does what a test says, and by itself only answers the probes.
type puppet struct {
	net.Conn
	writing sync.Mutex
	replies chan port.Reply
	// ended is closed once the vital process has done with the child, for that cause.
	ended chan struct{}
	cause error

	view        atomic.Pointer[port.View]
	credentials atomic.Pointer[credentials.Set]
}

func (s *station) launch() {
	near, far := net.Pipe()
	c := &puppet{Conn: far, replies: make(chan port.Reply, 1000), ended: make(chan struct{})}
	serves := make(chan struct{})
	go c.read()
	go func() {
		defer close(c.ended)
		c.cause = s.runChild(func() (Child, error) { return pipeChild{near}, nil }, sync.OnceFunc(func() { close(serves) }))
	}()
	<-serves
	s.child = c
}

func (c *puppet) read() {
	defer close(c.replies)
	from := port.NewReceiver(c)
	for m, err := from.Receive(); err == nil; m, err = from.Receive() {
		if m.View != nil {
			c.view.Store(m.View)
		}
		if m.Credentials != nil {
			c.credentials.Store(m.Credentials)
		}
		for _, reply := range m.Replies {
			c.replies <- reply
		}
		if m.Probe {
			go c.tell(port.Header{Verb: port.Alive}, nil)
		}
	}
}

func (c *puppet) tell(header port.Header, data []byte) {
	c.writing.Lock()
	defer c.writing.Unlock()
	_ = (&port.Request{Header: header, Data: data}).Write(c) // the tests look at why it has ended
}

func (c *puppet) call(header port.Header, data []byte) port.Reply {
	c.tell(header, data)
	reply, open := <-c.replies
	if !open {
		<-c.ended
		reply.Err = c.cause
	}
	return reply
}

func (c *puppet) die() {
	_ = c.Close()
	<-c.ended
}
