package opcua

import (
	"cmp"
	"context"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"net"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// transport is what services need of a secure channel.
type transport interface {
	Send(requestID uint32, body []byte) error
	MaxSendSize() int
}

// connection is one socket, with at most one session at a time. Its own goroutine reads the requests.
type connection struct {
	server  *Server
	conn    *wire.Conn
	host    string
	reverse bool
	ctx     context.Context
	stop    context.CancelCauseFunc
	secured atomic.Bool

	// These no longer change once the gate has admitted the connection.
	channel *wire.Channel
	out     transport
	url     string
	chain   []*x509.Certificate
	peer    Peer

	session    *session
	deadline   time.Time // for getting an active session
	requests   int       // since there last was one
	hasTurn    bool
	hadSession bool
	discovered bool
}

var errClosed = Refuse(ua.StatusBadSecureChannelClosed, "the server closed the connection")

func (s *Server) newConnection(ctx context.Context, socket net.Conn, reverse bool) *connection {
	c := &connection{
		server: s, conn: wire.NewConn(socket), host: hostOf(socket.RemoteAddr()), reverse: reverse,
		peer: Peer{Address: socket.RemoteAddr().String()},
	}
	c.ctx, c.stop = context.WithCancelCause(ctx)
	if !reverse {
		s.gate.enter(c)
	}
	return c
}

func (c *connection) serve() {
	defer c.server.gate.leave(c)
	finished := make(chan struct{})
	defer close(finished)
	context.AfterFunc(c.ctx, func() {
		_ = c.conn.SetReadDeadline(time.Now())
		select {
		case <-finished:
		case <-time.After(closeTimeout):
			_ = c.conn.Close()
		}
	})

	c.guard(func() { c.stop(c.explain(c.run())) })
	c.endSession()
	cause := context.Cause(c.ctx)
	if errors.Is(cause, context.Canceled) || errors.Is(cause, context.DeadlineExceeded) {
		cause = errClosed
	}
	e, ok := errors.AsType[*wire.Error](cause)
	if !ok || e.Remote {
		_ = c.conn.Close()
		return
	}
	if !errors.Is(cause, errClosed) {
		c.server.refuse(c.peer, "connect", cause)
	}
	c.conn.Fail(cause)
}

// guard keeps a fault in serving one client from taking the point down.
func (c *connection) guard(work func()) {
	defer func() {
		if fault := recover(); fault != nil {
			c.server.log.Error("panic while serving an OPC UA client", "fault", fault, "stack", string(debug.Stack()))
			c.stop(Refuse(ua.StatusBadInternalError, "the server failed"))
		}
	}()
	work()
}

func (c *connection) explain(err error) error {
	switch {
	case !errors.Is(err, os.ErrDeadlineExceeded):
		return err
	case c.active():
		return Refuse(ua.StatusBadTimeout, "the client was silent for %v", c.session.timeout)
	default:
		return Refuse(ua.StatusBadTimeout, "no session was activated within %v", handshakeTimeout)
	}
}

// readUntil sets the deadline without undoing a stop.
func (c *connection) readUntil(deadline time.Time) error {
	return errors.Join(c.conn.SetReadDeadline(deadline), c.ctx.Err())
}

func (c *connection) run() error {
	if err := c.open(); err != nil {
		return err
	}
	for {
		deadline, limit := c.deadline, maxReaderMessage
		switch {
		case !c.channel.Secure():
			limit = maxDiscoveryMessage
		case c.active():
			deadline, limit = time.Now().Add(c.session.timeout), c.peer.Role.maxMessage()
		}
		if err := c.readUntil(deadline); err != nil {
			return err
		}
		m, err := c.channel.Receive(limit)
		if err == nil && m.Aborted == nil {
			err = c.dispatch(m)
		}
		if err != nil {
			return err
		}
	}
}

func (c *connection) open() (err error) {
	if c.reverse {
		// The client may keep the socket in store until it needs it (OPC 10000-6, 7.1.3).
		err = c.conn.ReverseHello(wire.ReverseHello{ServerURI: c.server.uri(), EndpointURL: c.server.ownURL(c.conn)})
	} else {
		c.deadline = time.Now().Add(handshakeTimeout)
		err = c.readUntil(c.deadline)
	}
	if err != nil {
		return err
	}
	if c.url, err = c.conn.AwaitHello(); err != nil {
		return err
	}
	c.deadline = cmp.Or(c.deadline, time.Now().Add(handshakeTimeout))
	if err := c.readUntil(c.deadline); err != nil {
		return err
	}
	defer c.yieldTurn()
	if c.channel, err = wire.Accept(c.conn, c.admit); err != nil {
		return err
	}
	c.out = c.channel
	c.secured.Store(c.channel.Secure())
	return nil
}

// admit checks the client's certificate at each opening and renewal of the channel.
func (c *connection) admit(chain []*x509.Certificate) (*rsa.PrivateKey, []*x509.Certificate, error) {
	if c.chain == nil {
		// Unproven peers take turns, so that a flood of them gets one core at most.
		select {
		case c.server.turn <- struct{}{}:
			c.hasTurn = true
		case <-c.ctx.Done():
			return nil, nil, c.ctx.Err()
		}
		digest := sha256.Sum256(chain[0].Raw)
		c.chain = chain
		c.peer.Name, c.peer.ApplicationURI, c.peer.Fingerprint = clip(chain[0].Subject.CommonName), clip(certs.URI(chain[0])), hex.EncodeToString(digest[:])
	}
	own := c.server.fresh().identity
	return own.Key, own.Chain, c.checkRole()
}

func (c *connection) yieldTurn() {
	if c.hasTurn {
		c.hasTurn = false
		<-c.server.turn
	}
}

// checkRole fails if the client has no role, or another than it was given.
func (c *connection) checkRole() error {
	role, err := c.server.credentials.current.Load().role(c.chain)
	if err == nil && c.peer.Role != 0 && role != c.peer.Role {
		return Refuse(ua.StatusBadUserAccessDenied, "the client's role has changed to %s; connect again", role)
	}
	return err
}

func clip(text string) string {
	const limit = 200
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "…"
	}
	return text
}

func (c *connection) active() bool { return c.session != nil && c.session.active }
