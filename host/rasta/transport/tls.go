package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"example.org/pointhost/host/internal/dscp"
	"example.org/pointhost/host/internal/socket"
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
	// joined says that the peer's latest frame on this connection came from within a RaSTA connection.
	joined atomic.Bool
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
	listener, err := socket.ListenTCP(t.ctx, socket.Network("tcp", ends.Local), ends.Local.String(), t.dscp)
	if err != nil {
		return err
	}
	c.Local = socket.Unmap(listener.Addr().(*net.TCPAddr).AddrPort())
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
	for again := true; again; again = c.pause() {
		tcp, err := c.dial(c.Local)
		// The port is taken, or still in TIME_WAIT. Most servers accept another.
		if call, ok := errors.AsType[*os.SyscallError](err); ok && (call.Syscall == "bind" || errors.Is(call, syscall.EADDRNOTAVAIL)) {
			tcp, err = c.dial(netip.AddrPortFrom(c.Local.Addr(), 0))
		}
		if err != nil {
			c.note(err)
		} else if conn := c.handshake(c.transport.ctx, tcp, tls.Client); conn != nil {
			c.serve(conn)
		}
	}
}

func (c *tlsChannel) dial(local netip.AddrPort) (*net.TCPConn, error) {
	dialer := net.Dialer{Timeout: c.end.Tmax, Control: func(_, _ string, raw syscall.RawConn) error {
		allowPortReuse(raw)
		return dscp.Mark(raw, c.transport.dscp)
	}}
	return dialer.DialTCP(c.transport.ctx, socket.Network("tcp", c.Remote), local, c.Remote)
}

func (c *tlsChannel) keepAccepting(listener *net.TCPListener) {
	// A new handshake ends the oldest, so that silent callers cannot keep the peer out.
	var handshakes [maxHandshakes]context.CancelFunc
	for turn := 0; ; {
		tcp, err := listener.AcceptTCP()
		if err != nil {
			if c.note(err); c.pause() {
				continue
			}
			return
		}
		if from := tcp.RemoteAddr().(*net.TCPAddr).AddrPort(); !socket.SameHost(from, c.Remote) {
			c.refuseStranger(from)
			_ = tcp.Close() // nothing was written
			continue
		}
		if turn = (turn + 1) % maxHandshakes; handshakes[turn] != nil {
			handshakes[turn]()
		}
		ctx, cancel := context.WithCancel(c.transport.ctx)
		handshakes[turn] = cancel
		c.transport.running.Go(func() {
			defer cancel()
			if conn := c.handshake(ctx, tcp, tls.Server); conn != nil {
				c.serve(conn)
			}
		})
	}
}

// handshake returns nil, and has closed the socket, if it fails.
func (c *tlsChannel) handshake(ctx context.Context, tcp *net.TCPConn, side func(net.Conn, *tls.Config) *tls.Conn) net.Conn {
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	config, watch := c.config.Clone(), func(conn net.Conn) net.Conn { return conn }
	if keeper := c.transport.keeper; keeper != nil {
		watch = keeper.Lend(config, c.end.Role == rasta.Server)
	}
	conn := side(tune(tcp, c.end.Profile), config)
	if err := conn.HandshakeContext(ctx); err != nil {
		c.refused.Add(1)
		c.note(err)
		_ = tcp.Close() // the handshake's error says more
		return nil
	}
	return watch(conn)
}

// serve carries frames until the connection fails or the peer makes a newer one,
// which it does when it has lost this one without our noticing.
func (c *tlsChannel) serve(conn net.Conn) {
	ctx, cancel := context.WithCancel(c.transport.ctx)
	defer cancel()
	c.replacing.Lock()
	c.dismiss()
	c.dismiss = cancel
	c.replacing.Unlock()

	c.serving.Lock()
	defer c.serving.Unlock()
	c.note(nil)
	defer c.connected.Store(false)
	c.note(c.stream(ctx, conn))
}
