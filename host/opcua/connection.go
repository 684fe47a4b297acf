package opcua

import (
	"context"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"net"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/internal/contain"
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
	meter   *meteredSocket // under conn
	host    string
	reverse bool
	socket  syscall.RawConn // nil if the connection is not one of the system's
	highest Role            // that a client can have on this connection
	serving context.Context // ends with the listener
	ctx     context.Context
	stop    context.CancelCauseFunc
	secured atomic.Bool

	// These no longer change once the gate has admitted the connection.
	channel *wire.Channel
	out     transport
	url     string
	chain   []*x509.Certificate
	peer    Peer
	own     *certs.Identity
	account *account // for its messages

	session    *session
	handshake  handshake
	requests   int // since there last was one
	hasTurn    bool
	hadSession bool
	discovered bool
}

var errClosed = Refuse(ua.StatusBadSecureChannelClosed, "the server closed the connection")

func (s *Server) newConnection(ctx context.Context, socket net.Conn, reverse bool) *connection {
	meter := &meteredSocket{Conn: socket}
	c := &connection{
		server: s, conn: wire.NewConn(meter), meter: meter, host: hostOf(socket.RemoteAddr()), reverse: reverse,
		peer: Peer{Address: socket.RemoteAddr().String()}, highest: Maintainer,
		account: s.budget.messages.open(0, ownHandshakeMemory),
	}
	if raw, ok := socket.(syscall.Conn); ok {
		c.socket, _ = raw.SyscallConn() // fails only for a closed socket
	}
	c.serving = ctx
	c.ctx, c.stop = context.WithCancelCause(ctx)
	if !reverse {
		s.gate.enter(c)
	}
	return c
}

// serve returns when the connection has ended. If it leaves a session, keepSession must follow.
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

	c.guard(func() { c.stop(c.run()) })
	c.endUnlessKept()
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
	if err := c.server.contain(work); err != nil {
		c.stop(err)
	}
}

// contain returns the refusal for a client if the work panics.
func (s *Server) contain(work func()) error {
	if contain.Panic(s.log, "serving an OPC UA client", work) != nil {
		return Refuse(ua.StatusBadInternalError, "the server failed")
	}
	return nil
}

func (c *connection) run() error {
	if err := c.open(); err != nil {
		return err
	}
	for c.ctx.Err() == nil {
		if err := c.account.settle(c.ctx); err != nil {
			return err
		}
		if err := c.serveRequest(); err != nil {
			return err
		}
	}
	return c.ctx.Err()
}

func (c *connection) serveRequest() error {
	memory := c.newClaim()
	defer memory.release()
	m, err := c.receive(memory)
	if err != nil || m.Aborted != nil {
		return err
	}
	memory.keep(len(m.Body))
	return c.dispatch(m, memory)
}

func (c *connection) receive(memory *claim) (wire.Message, error) {
	limit := maxReaderMessage
	switch {
	case !c.channel.Secure():
		limit = maxDiscoveryMessage
	case c.active():
		limit = c.peer.Role.maxMessage()
	}
	defer c.limitWait()()
	c.meter.arriving = memory
	defer func() { c.meter.arriving = nil }()
	return c.channel.Receive(limit)
}

func (c *connection) greet() (err error) {
	if c.reverse {
		// The client may keep the socket in store until it needs it (OPC 10000-6, 7.1.3).
		err = c.conn.ReverseHello(wire.ReverseHello{ServerURI: c.server.uri(), EndpointURL: c.server.ownURL(c.conn)})
		defer c.startHandshake()
	} else {
		c.startHandshake()
		defer c.limitWait()()
	}
	if err == nil {
		c.url, err = c.conn.AwaitHello()
	}
	return err
}

func (c *connection) open() (err error) {
	if err := c.greet(); err != nil {
		return err
	}
	defer c.limitWait()()
	defer c.yieldTurn()
	if c.channel, err = wire.Accept(c.conn, c.admit); err != nil {
		c.secured.Store(false)
		return err
	}
	c.out = c.channel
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
	// A channel keeps the certificate with which it was opened, and so outlasts a renewal of that.
	if own := c.server.fresh().Identity; c.own == nil {
		c.own = own
	}
	err := c.checkRole()
	// The gate must know before the client has our answer. If the client then lacks the key, open takes it back within its turn.
	c.secured.Store(err == nil)
	return c.own.Key, c.own.Chain, err
}

func (c *connection) yieldTurn() {
	if c.hasTurn {
		c.hasTurn = false
		<-c.server.turn
	}
}

// role returns what the client's certificate allows on this connection.
func (c *connection) role() (Role, error) {
	role, err := c.server.roleOf(c.chain)
	return min(role, c.highest), err
}

// checkRole fails if the client has no role, or another than it was given.
func (c *connection) checkRole() error {
	role, err := c.role()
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
