package uaclient

import (
	"context"
	"fmt"
	"net"
	"time"

	"example.org/pointhost/host/opcua/wire"
)

const (
	closeTimeout = 5 * time.Second
	// maxHandshake ends a handshake with a server that only trickles. At 4 kbit/s one takes 30 s.
	maxHandshake = 5 * time.Minute
)

// untilSilent returns a context that ends once the patience has passed since now and since the time that progress gives.
func untilSilent(ctx context.Context, patience time.Duration, progress func() time.Time) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	start := time.Now()
	stop := wire.Watch(func() time.Time { return wire.Latest(start, progress()).Add(patience) }, func() {
		cancel(fmt.Errorf("the server gave no answer in %v: %w", patience, context.DeadlineExceeded))
	})
	return ctx, func() { stop(); cancel(nil) }
}

// progress is when the answer last came nearer. Any byte counts, since the request or its answer may be
// queued behind others. Once a later request has been answered, only a long message can still be in the way.
func (p promise) progress() time.Time {
	a := p.client.conn.Activity()
	p.client.mu.Lock()
	defer p.client.mu.Unlock()
	if e := p.client.pending[p.id]; e != nil && !e.overtaken.IsZero() {
		return wire.Latest(e.overtaken, a.Busy)
	}
	return a.Heard
}

// Heard returns when the last byte came from the server.
func (c *Client) Heard() time.Time { return c.conn.Activity().Heard }

// overheard is a socket that tells of all that it receives.
type overheard struct {
	net.Conn
	onData func()
}

func (o overheard) Read(b []byte) (int, error) {
	n, err := o.Conn.Read(b)
	if n > 0 {
		o.onData()
	}
	return n, err
}
