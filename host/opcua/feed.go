package opcua

import (
	"slices"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"
)

// feed carries changes and events from the program to the queues of monitored
// items. Its lock is the only one that Set and Emit take. It is held for a bounded
// amount of work in memory, never across encoding, I/O or a callback.
type feed struct {
	mu       sync.Mutex
	order    uint64     // counts notices, so that a subscription can merge its queues
	watchers []*monitor // of events
}

// sample is the value of a variable at one time.
type sample struct {
	value  any
	time   time.Time
	status ua.StatusCode // if it is bad, there is no value
}

// notice is a queued change or event.
type notice struct {
	order    uint64
	monitor  *monitor
	sample   sample
	event    *event
	overflow bool // notices just before this one were dropped
}

// inbox is what the monitored items of one session share.
type inbox struct {
	queued int
	wake   chan struct{}
	memory *account
}

// reserve never waits, since the program must not wait for a client.
func (in *inbox) reserve(bytes int64) bool { return in.memory.try(bytes, maxSubscriptionMemory) }

// monitor is the queue of one monitored item.
type monitor struct {
	node  *node
	inbox *inbox
	item  *item

	accepts       func(*event) bool // nil for a variable
	size          int
	discardOldest bool
	noticeSize    int64 // with what only this queue refers to
	reserved      int64 // for the queue, beyond its first notice
	queue         []notice
	oldest        int // a full queue is a ring, so that a stuck client costs no allocation
}

func (f *feed) read(n *node) sample {
	if n.compute != nil {
		return sample{value: n.compute(), time: time.Now()}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return n.sample
}

// change needs the lock.
func (f *feed) change(n *node, s sample) {
	n.sample = s
	for _, m := range n.monitors {
		f.push(m, notice{sample: s})
	}
}

func (f *feed) retire(n *node) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.change(n, sample{time: time.Now(), status: ua.StatusBadNodeIDUnknown})
}

// succeed hands the monitors of a removed variable to the one that has taken its id.
func (f *feed) succeed(old, n *node) {
	f.mu.Lock()
	defer f.mu.Unlock()
	old.successor, n.monitors, old.monitors = n, old.monitors, nil
	f.change(n, n.sample)
}

// offer queues a sample that the publisher has taken.
func (f *feed) offer(m *monitor, s sample) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.push(m, notice{sample: s})
}

func (f *feed) emit(e *event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, m := range f.watchers {
		if m.accepts(e) {
			f.push(m, notice{event: e})
		}
	}
}

// push needs the lock. The newest notice is always kept (OPC 10000-4, 5.12.1.5).
func (f *feed) push(m *monitor, n notice) {
	f.order++
	n.order, n.monitor = f.order, m
	last := len(m.queue) - 1
	switch full := len(m.queue) >= m.size || last >= 0 && m.inbox.queued >= maxQueuedNotices || !m.makeRoom(); {
	case !full:
		m.straighten()
		m.queue = append(m.queue, n)
		m.inbox.queued++
	case m.discardOldest && last > 0:
		m.queue[m.oldest] = n
		m.oldest = (m.oldest + 1) % len(m.queue)
		m.queue[m.oldest].overflow = true
	default:
		// A queue of one value asks for just the latest, so nothing is lost to it.
		n.overflow = m.size > 1 || n.event != nil
		m.queue[last] = n
	}
	if last < 0 {
		select {
		case m.inbox.wake <- struct{}{}:
		default:
		}
	}
}

// list returns where m stands while it is enabled. It needs the lock.
func (f *feed) list(m *monitor) *[]*monitor {
	if m.accepts != nil {
		return &f.watchers
	}
	return &m.node.latest().monitors
}

// enable starts queueing for m. For a variable it queues the present value first.
func (f *feed) enable(m *monitor) {
	f.mu.Lock()
	defer f.mu.Unlock()
	list := f.list(m)
	*list = append(*list, m)
	if m.accepts == nil {
		f.push(m, notice{sample: m.node.latest().sample})
	}
}

func (f *feed) disable(m *monitor) {
	f.mu.Lock()
	defer f.mu.Unlock()
	list := f.list(m)
	*list = slices.DeleteFunc(*list, func(other *monitor) bool { return other == m })
	_, reserved := m.drain()
	m.inbox.memory.give(reserved)
}

// configure sets the queue of m, and drops the oldest notices that no longer fit.
func (f *feed) configure(m *monitor, size int, discardOldest bool, accepts func(*event) bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	m.straighten()
	m.size, m.discardOldest, m.accepts = size, discardOldest, accepts
	if excess := len(m.queue) - size; excess > 0 {
		m.queue = slices.Delete(m.queue, 0, excess)
		m.queue[0].overflow = size > 1 || accepts != nil
		m.inbox.queued -= excess
	}
}

// take empties the queues of the monitors, all at one instant. The caller sorts the notices, and gives back their memory.
func (f *feed) take(monitors []*monitor) (queues [][]notice, reserved int64) {
	queues = make([][]notice, 0, len(monitors))
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, m := range monitors {
		queue, bytes := m.drain()
		queues = append(queues, queue)
		reserved += bytes
	}
	return queues, reserved
}

func (f *feed) pending(monitors []*monitor) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.ContainsFunc(monitors, func(m *monitor) bool { return len(m.queue) > 0 })
}

// straighten turns the ring so that it starts with the oldest notice.
func (m *monitor) straighten() {
	if m.oldest != 0 {
		slices.Reverse(m.queue[:m.oldest])
		slices.Reverse(m.queue[m.oldest:])
		slices.Reverse(m.queue)
		m.oldest = 0
	}
}

// makeRoom reports whether the queue can take one more notice.
func (m *monitor) makeRoom() bool {
	n := len(m.queue)
	if n == 0 || n < cap(m.queue) {
		return true
	}
	more := min(n/2+1, m.size-n)
	bytes := int64(more) * m.noticeSize
	if !m.inbox.reserve(bytes) {
		return false
	}
	m.reserved += bytes
	m.queue = append(make([]notice, 0, n+more), m.queue...)
	return true
}

func (m *monitor) drain() (queue []notice, reserved int64) {
	queue, reserved = m.queue, m.reserved
	m.queue, m.oldest, m.reserved = nil, 0, 0
	m.inbox.queued -= len(queue)
	return queue, reserved
}
