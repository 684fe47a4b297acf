package uaclient_test

import (
	"context"
	"io"
	"net"
	"sync"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/uaclient"
)

func TestClientNoticesASilentServer(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	var valve sync.Mutex
	config := as(reader())
	config.KeepAlive, config.Timeout = 50*time.Millisecond, 5*time.Second
	c := must(uaclient.Dial(s.ctx, s.relay(&valve), config))
	sub := s.monitor(c, counterNode)
	valve.Lock()
	defer valve.Unlock()
	_, err := sub.Next(s.ctx)
	s.fails(err, uaclient.ErrDisconnected)
	s.fails(err, context.DeadlineExceeded)
}

// relay returns an address that leads to the server. What the server sends is held back while the valve is locked.
func (s *site) relay(valve *sync.Mutex) string {
	relay := must(net.Listen("tcp", "127.0.0.1:0"))
	s.Cleanup(func() { _ = relay.Close() })
	go func() {
		for near, err := relay.Accept(); err == nil; near, err = relay.Accept() {
			far := must(net.Dial("tcp", s.address))
			go func() { _, _ = io.Copy(far, near); _ = far.Close() }()
			go func() { _, _ = io.Copy(near, gated{far, valve}); _ = near.Close() }()
		}
	}()
	return relay.Addr().String()
}

type gated struct {
	io.Reader
	valve *sync.Mutex
}

func (g gated) Read(b []byte) (int, error) {
	n, err := g.Reader.Read(b)
	g.valve.Lock()
	defer g.valve.Unlock()
	return n, err
}
