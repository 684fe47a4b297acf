package slowlink

import (
	"context"
	"net"
	"sync/atomic"
	"time"
)

// packet is some bytes or, with none, the end of a connection.
type packet struct {
	data []byte
	due  time.Time
}

// connection joins two sockets through a link.
type connection struct {
	link *Link
	ends [2]net.Conn // by the direction that starts there
	ctx  context.Context
	stop context.CancelFunc
	dark atomic.Bool
}

func (l *Link) join(near, far net.Conn) {
	c := &connection{link: l, ends: [2]net.Conn{near, far}}
	c.ctx, c.stop = context.WithCancel(context.Background())
	l.tasks.Go(func() {
		select {
		case <-l.closed:
			c.stop()
		case <-c.ctx.Done():
		}
		_, _ = near.Close(), far.Close()
	})
	l.mu.Lock()
	established := time.Now().Add(2 * l.profile.Delay) // TCP's own handshake
	l.mu.Unlock()
	for _, d := range []Direction{Up, Down} {
		queue, inFlight := make(chan packet, maxQueued), make(chan packet, maxQueued)
		l.tasks.Go(func() { c.take(d, queue, established) })
		l.tasks.Go(func() { c.send(d, queue, inFlight) })
		l.tasks.Go(func() { c.deliver(d, inFlight) })
	}
}

func (c *connection) put(to chan<- packet, p packet) bool {
	select {
	case to <- p:
		return true
	case <-c.ctx.Done():
		return false
	}
}

func (c *connection) sleepUntil(t time.Time) bool {
	select {
	case <-time.After(time.Until(t)):
		return true
	case <-c.ctx.Done():
		return false
	}
}

func (c *connection) take(d Direction, queue chan<- packet, established time.Time) {
	defer close(queue)
	for {
		data := make([]byte, packetSize)
		n, err := c.ends[d].Read(data)
		due := time.Now()
		if due.Before(established) {
			due = established
		}
		if n > 0 && !c.put(queue, packet{data[:n], due}) {
			return
		}
		if err != nil {
			c.put(queue, packet{due: due})
			return
		}
	}
}

func (c *connection) send(d Direction, queue <-chan packet, inFlight chan<- packet) {
	defer close(inFlight)
	for p := range queue {
		if c.dark.Load() || !c.sleepUntil(p.due) {
			continue
		}
		sent, arrives, hit := c.link.book(d, len(p.data), p.due)
		if hit != nil {
			c.cut(hit.fault)
		} else if c.put(inFlight, packet{p.data, arrives}) {
			c.sleepUntil(sent)
		}
	}
}

func (c *connection) cut(f Fault) {
	if c.dark.Store(true); f == BlackHole {
		return
	}
	for _, end := range c.ends {
		if tcp, ok := end.(*net.TCPConn); ok {
			_ = tcp.SetLinger(0) // closing then sends RST
		}
	}
	c.stop()
}

func (c *connection) deliver(d Direction, inFlight <-chan packet) {
	for p := range inFlight {
		switch {
		case !c.sleepUntil(p.due) || c.dark.Load():
		case p.data == nil:
			c.stop()
		default:
			_, _ = c.ends[1-d].Write(p.data) // if that end has closed, its own direction says so
		}
	}
}
