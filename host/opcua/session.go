package opcua

import (
	"bytes"
	"context"
	"crypto/subtle"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// session has one goroutine for its calls and one for its subscriptions, so that neither waits for the other.
type session struct {
	*Session
	token       *ua.NodeID
	nonce       atomic.Pointer[[]byte] // which the next ActivateSession must sign
	timeout     time.Duration
	maxResponse int
	active      bool

	conn atomic.Pointer[connection] // that carries it, or did last
	// subscribed and maintains say that it has created a subscription, and called a maintainer's method.
	subscribed, maintains atomic.Bool
	// handover lets a new connection take the session from the goroutine of the lost one.
	handover chan struct{}
	unwatch  func() bool

	continuations []continuation
	calls         chan func()
	publisher     *publisher
	cancel        context.CancelFunc
	workers       sync.WaitGroup
}

func (s *session) hasToken(token *ua.NodeID) bool {
	return subtle.ConstantTimeCompare([]byte(token.String()), []byte(s.token.String())) == 1
}

// milliseconds converts a duration from a request, and keeps it in a range.
func milliseconds(ms float64, least, most time.Duration) time.Duration {
	if math.IsNaN(ms) {
		return least
	}
	return time.Duration(min(max(ms*float64(time.Millisecond), float64(least)), float64(most)))
}

func inMilliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (r *request) createSession(q *ua.CreateSessionRequest) (ua.Response, error) {
	if err := r.admitSession(q); err != nil {
		r.server.refuse(r.peer, "connect", err)
		return nil, err
	}
	proof, err := r.channel.Prove(q.ClientNonce)
	if err != nil {
		return nil, err
	}
	s := r.newSession()
	s.Client, s.Server = r.chain[0], r.channel.Local[0]
	if q.RequestedSessionTimeout != 0 {
		s.timeout = milliseconds(q.RequestedSessionTimeout, minSessionTimeout, maxSessionTimeout)
	}
	if limit := q.MaxResponseMessageSize; limit != 0 {
		s.maxResponse = int(min(limit, uint32(s.maxResponse)))
	}
	return &ua.CreateSessionResponse{
		SessionID: ua.NewNumericNodeID(ownNamespace, uint32(s.ID)), AuthenticationToken: s.token,
		RevisedSessionTimeout: inMilliseconds(s.timeout), MaxRequestMessageSize: uint32(r.peer.Role.maxMessage()),
		ServerNonce: s.renewNonce(), ServerCertificate: wire.Concat(r.channel.Local), ServerSignature: proof,
		ServerEndpoints: r.endpoints(r.channel.Local, q.EndpointURL),
	}, nil
}

func (r Role) maxMessage() int {
	if r == Maintainer {
		return wire.MaxMessageSize
	}
	return maxReaderMessage
}

// admitSession checks who the client is. Anyone can replay an OpenSecureChannel, but this request took the key.
func (c *connection) admitSession(q *ua.CreateSessionRequest) error {
	switch {
	case c.session != nil:
		return Refuse(ua.StatusBadTooManySessions, "a connection carries one session")
	case !bytes.HasPrefix(q.ClientCertificate, c.chain[0].Raw):
		return Refuse(ua.StatusBadSecurityChecksFailed, "the session names another certificate than the channel")
	case !certs.HasURI(c.chain[0], q.ClientDescription.ApplicationURI):
		return Refuse(ua.StatusBadCertificateURIInvalid, "the client calls itself %q, but its certificate says %q", clip(q.ClientDescription.ApplicationURI), c.peer.ApplicationURI)
	case len(q.ClientNonce) < wire.NonceSize:
		return Refuse(ua.StatusBadNonceInvalid, "the nonce must have at least %d bytes", wire.NonceSize)
	}
	return c.takePlace()
}

// takePlace gives the client its role, and one of that role's places.
func (c *connection) takePlace() error {
	if c.peer.Role == 0 {
		role, err := c.role()
		if err != nil {
			return err
		}
		c.peer.Role = role
		c.account = c.server.budget.messages.open(role, ownMessageMemory)
		if c.socket != nil {
			c.server.mark(c.socket, role)
		}
	}
	if err := c.server.gate.admit(c); err != nil {
		return err
	}
	return c.checkRole() // a reload just before the gate knew us would have passed us over
}

func (c *connection) newSession() *session {
	ctx, cancel := context.WithCancel(context.WithoutCancel(c.ctx))
	s := &session{
		Session: &Session{ID: c.server.lastID.Add(1), Peer: c.peer, Reverse: c.reverse, ctx: ctx, files: map[uint32]*handle{}},
		token:   ua.NewByteStringNodeID(0, wire.NewNonce()), timeout: time.Minute, maxResponse: c.out.MaxSendSize(),
		calls: make(chan func(), maxQueuedCalls), handover: make(chan struct{}), cancel: cancel,
	}
	s.downloads = c.server.budget.downloads.open(c.peer.Role, ownDownloadMemory)
	memory := c.server.budget.subscriptions[c.peer.Role].open(c.peer.Role, ownSubscriptionMemory)
	s.publisher = newPublisher(&c.server.space.feed, memory, func() time.Time { return s.conn.Load().heldUp() })
	s.close = func(cause error) {
		s.conn.Load().stop(cause)
		s.cancel()
	}
	c.carry(s)
	return s
}

// carry makes the session the connection's. One that cannot be kept hears at once when the connection ends.
func (c *connection) carry(s *session) {
	c.session = s
	s.conn.Store(c)
	s.unwatch = context.AfterFunc(c.ctx, func() {
		if !c.keeps(s) {
			s.cancel()
		}
	})
}

func (s *session) renewNonce() []byte {
	nonce := wire.NewNonce()
	s.nonce.Store(&nonce)
	return nonce
}

func (r *request) activateSession(q *ua.ActivateSessionRequest) (ua.Response, error) {
	s := r.session
	if s == nil {
		s = r.server.sessions.find(r.header.AuthenticationToken)
	}
	if s == nil || !s.hasToken(r.header.AuthenticationToken) {
		return nil, ua.StatusBadSessionIDInvalid
	}
	err := r.checkActivation(s, q)
	if err == nil && r.session == nil {
		err = r.resume(s)
	}
	if err != nil {
		r.server.refuse(r.peer, "connect", err)
		return nil, err
	}
	if !s.active {
		r.startSession()
	}
	return &ua.ActivateSessionResponse{ServerNonce: s.renewNonce()}, nil
}

func (c *connection) checkActivation(s *session, q *ua.ActivateSessionRequest) error {
	if c.peer.Fingerprint != s.Peer.Fingerprint {
		return Refuse(ua.StatusBadSecurityChecksFailed, "the session belongs to another certificate")
	}
	if err := c.channel.CheckProof(q.ClientSignature, *s.nonce.Load()); err != nil {
		return err
	}
	token := q.UserIdentityToken
	if _, anonymous := token.Value.(*ua.AnonymousIdentityToken); !anonymous && idOf(token.TypeID.NodeID) != (nodeID{}) {
		return Refuse(ua.StatusBadIdentityTokenInvalid, "the user must be anonymous; the role follows from the application's certificate")
	}
	return nil
}

func (c *connection) startSession() {
	s := c.session
	s.active, c.hadSession, c.requests = true, true, 0
	callsDone := make(chan struct{})
	s.workers.Go(func() {
		defer close(callsDone)
		s.guard(s.runCalls)
		s.guard(s.closeFiles)
	})
	// It outlasts the calls, so that what the last one changed is still published.
	s.workers.Go(func() { s.guard(func() { s.publisher.run(callsDone) }) })
	c.server.sessions.add(s)
	c.server.started.notify(s.Session)
}

// guard ends the session if the work panics, whichever connection carries it by then.
func (s *session) guard(work func()) {
	if err := s.conn.Load().server.contain(work); err != nil {
		s.close(err)
	}
}

func (s *session) runCalls() {
	for s.ctx.Err() == nil {
		select {
		case call := <-s.calls:
			call()
		case <-s.ctx.Done():
		}
	}
}

func (r *request) closeSession(*ua.CloseSessionRequest) (ua.Response, error) {
	r.endSession()
	return new(ua.CloseSessionResponse), nil
}

func (c *connection) endSession() {
	s := c.session
	if s == nil {
		return
	}
	c.session = nil
	s.unwatch()
	s.cancel()
	c.server.sessions.remove(s)
	s.workers.Wait()
	for len(s.calls) > 0 {
		c.guard(<-s.calls) // which is refused now, and gives back its memory
	}
	if s.active {
		c.startHandshake()
		c.guard(func() { c.server.ended.notify(s.Session) })
	}
}
