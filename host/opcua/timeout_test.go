package opcua_test

import (
	"bytes"
	"errors"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/wire"
)

// pipes is a listener whose connections work in virtual time.
type pipes chan net.Conn

func (p pipes) Addr() net.Addr { return new(net.TCPAddr) }
func (p pipes) Close() error   { close(p); return nil }

func (p pipes) Accept() (net.Conn, error) {
	if socket, ok := <-p; ok {
		return socket, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) dial() *wire.Conn {
	near, far := net.Pipe()
	p <- far
	return wire.NewConn(near)
}

func TestServerDropsSilentPeers(t *testing.T) {
	s, identity := newSite(t), maintainer("mdm")
	synctest.Test(t, func(t *testing.T) {
		server, listener := must(opcua.NewServer(opcua.NewSpace(), opcua.Options{Files: s.files})), make(pipes)
		ended := make(chan time.Time, 1)
		server.OnSessionEnd(func(*opcua.Session) { ended <- time.Now() })
		go func() { _ = server.Serve(t.Context(), listener) }()
		session := func() (*wire.Channel, *ua.NodeID) {
			ch := must(s.channelOn(listener.dial(), identity, wire.Policies[0]))
			return ch, must(openSession(ch, identity, 40*time.Second))
		}

		start, stranger := time.Now(), listener.dial()
		time.Sleep(20 * time.Second)
		equal(t, stranger.Hello(""), nil)
		must(io.Copy(io.Discard, stranger))
		equal(t, time.Since(start), 30*time.Second)

		start = time.Now()
		silent, _ := session()
		_, err := silent.Receive(1000)
		equal(t, errors.Is(err, ua.StatusBadTimeout), true)
		equal(t, (<-ended).Sub(start), 40*time.Second)

		start = time.Now()
		deaf, token := session()
		equal(t, send(deaf, token, 1, new(ua.ReadRequest)), nil)
		equal(t, (<-ended).Sub(start), 15*time.Second)
	})
}

// sluggish is a socket whose owner is not scheduled for a second after it has answered an OpenSecureChannel.
type sluggish struct{ net.Conn }

func (s sluggish) Write(b []byte) (int, error) {
	n, err := s.Conn.Write(b)
	if bytes.HasPrefix(b, []byte("OPN")) {
		time.Sleep(time.Second)
	}
	return n, err
}

func TestChannelOutranksIdlePeersAsSoonAsItIsAnswered(t *testing.T) {
	s, identity := newSite(t), maintainer("mdm")
	synctest.Test(t, func(t *testing.T) {
		server, listener := must(opcua.NewServer(opcua.NewSpace(), opcua.Options{Files: s.files})), make(pipes)
		go func() { _ = server.Serve(t.Context(), listener) }()
		near, far := net.Pipe()
		listener <- sluggish{far}
		ch := must(s.channelOn(wire.NewConn(near), identity, wire.Policies[0]))
		for range 100 {
			listener.dial()
		}
		equal(t, errorOf(openSession(ch, identity, time.Minute)), nil)
		ch.Close()
		time.Sleep(time.Minute) // for the idle peers to be dropped
	})
}
