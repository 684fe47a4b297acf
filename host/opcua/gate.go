package opcua

import (
	"net"
	"slices"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/internal/rate"
)

// gate counts connections. Strangers, read-only clients and maintainers each have their own places,
// so that no group can crowd out another. A connection that we dialled is never a stranger here.
type gate struct {
	mu        sync.Mutex
	strangers []*connection // oldest first
	admitted  []*connection
}

// enter always finds room. If it must, it drops a stranger from the address that has the most: the
// oldest that has not opened a secure channel, or else the oldest. A flood thus displaces only itself.
func (g *gate) enter(c *connection) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.strangers) == maxStrangers {
		weight := map[string]int{}
		for _, other := range g.strangers {
			weight[other.host] += 2
		}
		victim := slices.MaxFunc(g.strangers, func(a, b *connection) int {
			return weight[a.host] - a.progress() - weight[b.host] + b.progress()
		})
		victim.stop(Refuse(ua.StatusBadTCPServerTooBusy, "over %d connections have no session", maxStrangers))
		_ = victim.conn.Close()
		g.strangers = without(g.strangers, victim)
	}
	g.strangers = append(g.strangers, c)
}

func (c *connection) progress() int {
	if c.secured.Load() {
		return 1
	}
	return 0
}

// admit gives a client that has proven its key one of the places of its role.
func (g *gate) admit(c *connection) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if slices.Contains(g.admitted, c) {
		return nil
	}
	limit, taken := maxReaders, 0
	if c.peer.Role == Maintainer {
		limit = maxMaintainers
	}
	for _, other := range g.admitted {
		if other.peer.Role == c.peer.Role {
			taken++
		}
	}
	if taken >= limit {
		return Refuse(ua.StatusBadTooManySessions, "all %d places for %s clients are taken", limit, c.peer.Role)
	}
	g.strangers, g.admitted = without(g.strangers, c), append(g.admitted, c)
	return nil
}

func (g *gate) leave(c *connection) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.strangers, g.admitted = without(g.strangers, c), without(g.admitted, c)
}

func (g *gate) members() []*connection {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Clone(g.admitted)
}

func without[T comparable](list []T, unwanted T) []T {
	return slices.DeleteFunc(list, func(v T) bool { return v == unwanted })
}

func hostOf(address net.Addr) string {
	host, _, _ := net.SplitHostPort(address.String())
	return host
}

// throttle keeps a flood of refusals from filling the audit log. Each role, and the lack of one, has its own allowance.
type throttle struct {
	mu      sync.Mutex
	buckets [Maintainer + 1]struct {
		rate.Bucket
		omitted int
	}
}

func (t *throttle) allow(role Role, now time.Time) (omitted int, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	b := &t.buckets[role]
	if !b.Allow(rate.Limit{Burst: refusalBurst, Interval: refusalInterval}, now) {
		b.omitted++
		return 0, false
	}
	omitted, b.omitted = b.omitted, 0
	return omitted, true
}

func (s *Server) refuse(peer Peer, action string, err error) {
	now := time.Now()
	if omitted, ok := s.refusals.allow(peer.Role, now); ok {
		s.refused.notify(Refusal{now, peer, action, err, omitted})
	}
}
