package wire

import (
	"errors"
	"os"
	"sync"
	"time"
)

const (
	// slowestByte is what a byte takes at 4 kbit/s, the least that EULYNX guarantees (Eu.PoS.1094).
	slowestByte = 2 * time.Millisecond
	// maxBacklog bounds how long a dead peer can be taken for one that is still reading.
	maxBacklog = 10 * time.Minute
	// longMessage is how long a message must take to arrive before it counts as holding up others.
	longMessage = time.Second
)

// Activity says what has moved on a connection. Timeouts go by it, so that they measure a lack of progress and not size.
type Activity struct {
	// Bytes counts both directions.
	Bytes int64
	// Heard is when the last byte came, and Said when the socket took the last one.
	Heard, Said time.Time
	// Busy is when the last byte came of a message that had been arriving for over a second.
	Busy time.Time
	// Delivered is when the slowest link will have carried the large chunks that were sent.
	// A socket takes them long before the peer has them, and the peer may say nothing meanwhile.
	Delivered time.Time
}

type progress struct {
	mu           sync.Mutex
	activity     Activity
	messageStart time.Time // zero between messages
	writeTimeout time.Duration
}

// Activity may be called by any goroutine.
func (c *Conn) Activity() Activity {
	c.progress.mu.Lock()
	defer c.progress.mu.Unlock()
	return c.progress.activity
}

// SetWriteTimeout replaces [WriteTimeout]. Call it before the first message.
func (c *Conn) SetWriteTimeout(d time.Duration) { c.progress.writeTimeout = d }

// Read reads from the socket, and notes it in the [Activity].
func (c *Conn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if n > 0 {
		c.progress.noteReceived(n)
	}
	return n, err
}

func (p *progress) noteReceived(n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	p.activity.Bytes += int64(n)
	p.activity.Heard = now
	if p.messageStart.IsZero() {
		p.messageStart = now
	} else if now.Sub(p.messageStart) > longMessage {
		p.activity.Busy = now
	}
}

func (p *progress) awaitMessage() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.messageStart = time.Time{}
}

func (p *progress) noteSent(n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	a, now := &p.activity, time.Now()
	a.Bytes += int64(n)
	a.Said = now
	if n >= minChunkSize {
		backlog := max(a.Delivered.Sub(now), 0) + time.Duration(n)*slowestByte
		a.Delivered = now.Add(min(backlog, maxBacklog))
	}
}

// writeAll fails once the socket has taken no byte for the write timeout. It tries again
// several times in that span, since the kernel wakes a writer only when much room is free.
func (c *Conn) writeAll(frame []byte) error {
	const tries = 15
	for rest, fruitless := frame, 0; ; {
		if err := c.SetWriteDeadline(time.Now().Add(c.progress.writeTimeout / tries)); err != nil {
			return err
		}
		n, err := c.Write(rest)
		if err == nil {
			c.progress.noteSent(len(frame))
			return nil
		}
		if fruitless++; n > 0 {
			rest, fruitless = rest[n:], 0
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) || fruitless == tries {
			return err
		}
	}
}

// Watch calls expire once the time has come that due returns, which may move on meanwhile.
// After stop has returned, neither function is called.
func Watch(due func() time.Time, expire func()) (stop func()) {
	var (
		mu      sync.Mutex
		timer   *time.Timer
		stopped bool
	)
	mu.Lock()
	defer mu.Unlock()
	timer = time.AfterFunc(time.Until(due()), func() {
		mu.Lock()
		defer mu.Unlock()
		if stopped {
			return
		}
		if left := time.Until(due()); left > 0 {
			timer.Reset(left)
		} else {
			expire()
		}
	})
	return func() {
		mu.Lock()
		defer mu.Unlock()
		stopped = true
		timer.Stop()
	}
}

// Latest returns the latest of some times.
func Latest(first time.Time, others ...time.Time) time.Time {
	for _, t := range others {
		if t.After(first) {
			first = t
		}
	}
	return first
}
