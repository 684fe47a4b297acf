package opcua

import (
	"context"
	"slices"
	"sync"
	"time"
)

// budget is the memory of all clients. Whatever a client can make large is taken from it before it is allocated.
// It has a part for each span of time for which memory is held, so that what lasts cannot hold up what passes.
type budget struct {
	messages  pool // until a request is answered
	downloads pool // until a file is closed

	// These last until a notice is delivered or an item deleted, which may be never. So each role has its own.
	subscriptions [Maintainer + 1]pool
}

func newBudget() budget {
	return budget{
		messages:      pool{size: sharedMemory},
		downloads:     pool{size: sharedDownloadMemory},
		subscriptions: [...]pool{ReadOnly: {size: sharedMemory}, Maintainer: {size: sharedMemory}},
	}
}

// pool is the memory for what accounts need beyond their own.
//
// A request takes its memory in steps, so all of it may be with requests that wait for more. Therefore one account
// of each role at a time may overdraw the pool. That one never waits, so it can finish and hand the overdraft
// on, and no role depends on another. Its owner must see to it that it begins nothing new meanwhile.
type pool struct {
	size int64

	mu        sync.Mutex
	used      int64
	overdrawn [Maintainer + 1]*account // by role, and for clients that have none yet
	waiting   []*waiter                // oldest first
}

type waiter struct {
	attempt func() bool // runs under the pool's lock
	done    chan struct{}
}

// account is what one connection or session holds.
type account struct {
	pool *pool
	role Role
	own  int64 // bytes that it can have whatever the others hold

	// These are guarded by the pool's lock.
	held     int64
	waiters  int
	lastWait time.Time // when it ended
}

func (p *pool) open(role Role, own int64) *account { return &account{pool: p, role: role, own: own} }

// shared returns how much of a holding comes from the pool.
func (a *account) shared(held int64) int64 { return max(held-a.own, 0) }

// grant needs the lock.
func (a *account) grant(bytes int64) bool {
	p := a.pool
	more := a.shared(a.held+bytes) - a.shared(a.held)
	if more > 0 && p.used+more > p.size {
		if other := p.overdrawn[a.role]; other != nil && other != a {
			return false
		}
		p.overdrawn[a.role] = a
	}
	a.held += bytes
	p.used += more
	return true
}

// take waits until the bytes are there. It fails only if it must wait and the context ends.
func (a *account) take(ctx context.Context, bytes int64) error {
	return a.await(ctx, func() bool { return a.grant(bytes) })
}

// try takes the bytes if they are there now, and if the account then holds no more than the limit.
func (a *account) try(bytes, limit int64) bool {
	a.pool.mu.Lock()
	defer a.pool.mu.Unlock()
	return a.held+bytes <= limit && a.grant(bytes)
}

// settle waits until the account has no overdraft.
func (a *account) settle(ctx context.Context) error {
	return a.await(ctx, func() bool { return a.pool.overdrawn[a.role] != a })
}

func (a *account) await(ctx context.Context, attempt func() bool) error {
	p := a.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if attempt() {
		return nil
	}
	w := &waiter{attempt, make(chan struct{})}
	p.waiting = append(p.waiting, w)
	a.waiters++
	p.mu.Unlock()
	select {
	case <-w.done:
	case <-ctx.Done():
	}
	p.mu.Lock()
	a.waiters--
	a.lastWait = time.Now()
	if !slices.Contains(p.waiting, w) {
		return nil
	}
	p.waiting = without(p.waiting, w)
	return errClosed
}

func (a *account) give(bytes int64) {
	p := a.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	p.used -= a.shared(a.held) - a.shared(a.held-bytes)
	a.held -= bytes
	for role, debtor := range p.overdrawn {
		if debtor != nil && (debtor.held <= debtor.own || p.used <= p.size) {
			p.overdrawn[role] = nil
		}
	}
	p.waiting = slices.DeleteFunc(p.waiting, func(w *waiter) bool {
		served := w.attempt()
		if served {
			close(w.done)
		}
		return served
	})
}

// holding returns the bytes that the account holds.
func (a *account) holding() int64 {
	a.pool.mu.Lock()
	defer a.pool.mu.Unlock()
	return a.held
}

// waited returns when the account last had to wait, which may be now.
func (a *account) waited() time.Time {
	a.pool.mu.Lock()
	defer a.pool.mu.Unlock()
	if a.waiters > 0 {
		return time.Now()
	}
	return a.lastWait
}
