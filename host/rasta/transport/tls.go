package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"

	"example.org/pointhost/host/rasta"
)

const (
	handshakeTimeout = 10 * time.Second
	maxHandshakes    = 8 // at one time on one channel
	redialPause      = 250 * time.Millisecond
)

// tlsChannel keeps one TLS connection to the peer.
type tlsChannel struct {
	*channel
	transport *Transport
	config    *tls.Config
	end       rasta.Config
	outbox    chan outgoing

	replacing sync.Mutex
	dismiss   context.CancelFunc // ends the newest connection
	serving   sync.Mutex         // held by the connection that has the outbox
}

func (t *Transport) openTLS(ends Channel, base *tls.Config, end rasta.Config) error {
	c := &tlsChannel{
		channel: t.add(ends), transport: t, config: forPeer(base, ends.Remote.Addr()), end: end,
		outbox: make(chan outgoing, queueLength), dismiss: func() {},
	}
	c.send = c.enqueue
	if end.Role == rasta.Client {
		if ends.Remote.Port() == 0 {
			return errors.New("the remote address needs a port")
		}
		t.running.Go(c.keepDialling)
		return nil
	}
	listener, err := net.ListenTCP(network("tcp", ends.Local), net.TCPAddrFromAddrPort(ends.Local))
	if err != nil {
		return err
	}
	c.Local = unmap(listener.Addr().(*net.TCPAddr).AddrPort())
	t.onClose(listener.Close)
	t.running.Go(func() { c.keepAccepting(listener) })
	return nil
}

// pause reports false once the transport is closed.
func (c *tlsChannel) pause() bool {
	select {
	case <-time.After(redialPause):
		return true
	case <-c.transport.ctx.Done():
		return false
	}
}

func (c *tlsChannel) keepDialling() {
	// Any port, since a fixed one could not be used again during TIME_WAIT.
	local := netip.AddrPortFrom(c.Local.Addr(), 0)
	dialer := net.Dialer{Timeout: c.end.Tmax}
	for again := true; again; again = c.pause() {
		socket, err := dialer.DialTCP(c.transport.ctx, network("tcp", c.Remote), local, c.Remote)
		if err != nil {
			c.note(err)
		} else if conn := c.handshake(c.transport.ctx, socket, tls.Client); conn != nil {
			c.serve(conn)
		}
	}
}

func (c *tlsChannel) keepAccepting(listener *net.TCPListener) {
	// A new handshake ends the oldest, so that silent callers cannot keep the peer out.
	var handshakes [maxHandshakes]context.CancelFunc
	for turn := 0; ; {
		socket, err := listener.AcceptTCP()
		if err != nil {
			if c.note(err); c.pause() {
				continue
			}
			return
		}
		if !sameHost(socket.RemoteAddr().(*net.TCPAddr).AddrPort(), c.Remote) {
			c.refused.Add(1)
			_ = socket.Close() // nothing was written
			continue
		}
		if turn = (turn + 1) % maxHandshakes; handshakes[turn] != nil {
			handshakes[turn]()
		}
		ctx, cancel := context.WithCancel(c.transport.ctx)
		handshakes[turn] = cancel
		c.transport.running.Go(func() {
			defer cancel()
			if conn := c.handshake(ctx, socket, tls.Server); conn != nil {
				c.serve(conn)
			}
		})
	}
}

// handshake returns nil, and has closed the socket, if it fails.
func (c *tlsChannel) handshake(ctx context.Context, socket *net.TCPConn, side func(net.Conn, *tls.Config) *tls.Conn) *tls.Conn {
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	conn := side(tune(socket, c.end.Profile), c.config)
	if err := conn.HandshakeContext(ctx); err != nil {
		c.refused.Add(1)
		c.note(err)
		_ = socket.Close() // the handshake's error says more
		return nil
	}
	return conn
}

// serve carries frames until the connection fails or the peer makes a newer one,
// which it does when it has lost this one without our noticing.
func (c *tlsChannel) serve(conn *tls.Conn) {
	ctx, cancel := context.WithCancel(c.transport.ctx)
	defer cancel()
	c.replacing.Lock()
	c.dismiss()
	c.dismiss = cancel
	c.replacing.Unlock()

	c.serving.Lock()
	defer c.serving.Unlock()
	c.note(nil)
	c.connected.Store(true)
	defer c.connected.Store(false)
	c.note(c.stream(ctx, conn))
}
