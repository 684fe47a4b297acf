package opcua

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"
)

// A diagnostic session outlives its connection (OPC 10000-4, 5.6.3). The goroutine of the lost connection keeps
// it, with its subscriptions running, and hands it to the connection on which the client activates it again.

// sessions is the active sessions of a server.
type sessions struct {
	mu   sync.Mutex
	all  []*session
	kept []*session // those without a connection, in the order in which they lost it
}

func (t *sessions) add(s *session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.all = append(t.all, s)
}

func (t *sessions) remove(s *session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.all, t.kept = without(t.all, s), without(t.kept, s)
}

func (t *sessions) find(token *ua.NodeID) *session {
	t.mu.Lock()
	defer t.mu.Unlock()
	if i := slices.IndexFunc(t.all, func(s *session) bool { return s.hasToken(token) }); i >= 0 {
		return t.all[i]
	}
	return nil
}

// keep always finds room. If it must, it ends the oldest session of the certificate that has the most,
// so that a client which never comes back displaces only itself.
func (t *sessions) keep(s *session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.kept = append(t.kept, s); len(t.kept) <= maxKeptSessions {
		return
	}
	count := map[string]int{}
	for _, other := range t.kept {
		count[other.Peer.Fingerprint]++
	}
	victim := slices.MaxFunc(t.kept, func(a, b *session) int { return count[a.Peer.Fingerprint] - count[b.Peer.Fingerprint] })
	victim.cancel()
	t.kept = without(t.kept, victim)
}

func (t *sessions) release(s *session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.kept = without(t.kept, s)
}

// diagnostic is false for whatever may take part in an update, which must end with its connection.
func (s *session) diagnostic() bool {
	return !s.maintains.Load() && (s.Peer.Role == ReadOnly || s.subscribed.Load())
}

// keeps reports whether the session outlives this connection, which has ended.
func (c *connection) keeps(s *session) bool {
	return s.diagnostic() && s.ctx.Err() == nil && c.serving.Err() == nil &&
		!errors.Is(context.Cause(c.ctx), ua.StatusBadInternalError) && c.checkRole() == nil
}

func (c *connection) endUnlessKept() {
	if !c.active() || !c.keeps(c.session) {
		c.endSession()
	}
}

// keepSession returns once another connection has the session, or it has ended.
func (c *connection) keepSession() {
	s := c.session
	if s == nil {
		return
	}
	s.unwatch()
	s.publisher.do(s.ctx, func() { s.publisher.waiting = nil }) // nobody would get their answers
	if left := time.Until(c.lastSign().Add(s.timeout)); left > 0 {
		c.server.sessions.keep(s)
		select {
		case <-s.handover:
			return
		case <-time.After(left):
		case <-s.ctx.Done():
		case <-c.serving.Done():
		}
	}
	c.endSession()
}

var errResumed = errors.New("the client has moved its session to another connection")

// resume takes a session whose client has proven itself on this connection. We may not have noticed yet that it lost the old one.
func (c *connection) resume(s *session) error {
	gone := Refuse(ua.StatusBadSessionIDInvalid, "the session ends with its connection; create a new one")
	if role, err := c.role(); err != nil || role != s.Peer.Role || !s.diagnostic() || c.reverse != s.Reverse {
		return gone
	}
	old := s.conn.Load()
	old.stop(errResumed)
	_ = old.conn.Close() // a write to it may be waiting
	c.server.gate.leave(old)
	if err := c.takePlace(); err != nil {
		return err
	}
	select {
	case s.handover <- struct{}{}:
	case <-s.ctx.Done():
		return gone
	case <-time.After(closeTimeout): // another connection was quicker
		return gone
	}
	c.server.sessions.release(s)
	now := time.Now()
	s.publisher.do(s.ctx, func() {
		for _, subscription := range s.publisher.subscriptions {
			subscription.lastAlive = now
		}
	})
	c.carry(s)
	c.hadSession, c.requests = true, 0
	if s.ctx.Err() != nil { // it was displaced or closed meanwhile
		c.endSession()
		return gone
	}
	return nil
}

// do has the publisher's goroutine run a job, unless the session ends first.
func (p *publisher) do(session context.Context, job func()) {
	select {
	case p.jobs <- job:
	case <-session.Done():
	}
}
