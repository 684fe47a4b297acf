package uaclient_test

import (
	"context"
	"errors"
	"io"
	"net"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/pointctl/internal/pki"
	"example.org/pointhost/cmd/pointctl/internal/uaclient"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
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
	files := newSite(t).files
	app := application("mdm")
	app.NotBefore = time.Date(1999, 1, 1, 0, 0, 0, 0, time.UTC) // virtual time starts in 2000
	identity := must(pki.SelfSigned(app))
	files.Maintainers = []string{filepath.Join(t.TempDir(), "mdm.crt")}
	equal(t, pki.WriteCertificates(files.Maintainers[0], identity.Chain...), nil)
	security := wire.Security{Policy: wire.Policies[0], Key: identity.Key, Local: identity.Chain, Remote: must(certs.LoadCertificates(files.Certificate))}

	synctest.Test(t, func(t *testing.T) {
		server, listener := must(opcua.NewServer(opcua.NewSpace(), opcua.Options{Files: files})), make(pipes)
		ended := make(chan time.Time, 1)
		server.OnSessionEnd(func(*opcua.Session) { ended <- time.Now() })
		go func() { _ = server.Serve(t.Context(), listener) }()
		session := func() (*wire.Channel, *ua.NodeID) {
			conn := listener.dial()
			equal(t, conn.Hello(""), nil)
			ch, request := must(wire.Open(conn, security, time.Hour)), createSession(identity, identity.URI())
			request.RequestedSessionTimeout = 40_000
			created := must(ask[ua.CreateSessionResponse](ch, nil, request))
			must(ask[ua.ActivateSessionResponse](ch, created.AuthenticationToken, &ua.ActivateSessionRequest{
				ClientSignature: must(ch.Prove(created.ServerNonce)), UserTokenSignature: new(ua.SignatureData),
			}))
			return ch, created.AuthenticationToken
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
		equal(t, deaf.Send(1, must(wire.Encode(&ua.ReadRequest{RequestHeader: wire.RequestHeader(token, 1)}))), nil)
		equal(t, (<-ended).Sub(start), 15*time.Second)
	})
}

func TestClientNoticesASilentServer(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	var valve sync.Mutex
	config := as(reader("viewer"))
	config.KeepAlive, config.Timeout = 50*time.Millisecond, 5*time.Second
	c := must(uaclient.Dial(s.ctx, s.relay(&valve), config))
	sub := s.monitor(c, counterNode)
	valve.Lock()
	defer valve.Unlock()
	_, err := sub.Next(s.ctx)
	s.fails(err, uaclient.ErrDisconnected)
	s.fails(err, context.DeadlineExceeded)
}
