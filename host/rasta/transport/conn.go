package transport

import (
	"bytes"
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"example.org/pointhost/host/rasta"
)

// ErrTooSlow ends a [Conn] whose application has left a message unread for Tmax.
var ErrTooSlow = errors.New("rasta: a message was not read within Tmax")

// DisconnectedError says why the protocol or the peer ended a [Conn].
type DisconnectedError struct{ Cause rasta.Cause }

func (e DisconnectedError) Error() string { return "rasta: disconnected: " + e.Cause.String() }

// Conn is one RaSTA connection with blocking calls. It is safe for concurrent use.
// A goroutine of its own sends the heartbeats, so they do not prove that the
// application is alive; where that matters, own a [rasta.Machine].
type Conn struct {
	transport *Transport
	tmax      time.Duration
	started   time.Time
	inbox     chan incoming
	connected chan struct{}
	life      context.Context // its cause is why the connection ended
	end       context.CancelCauseFunc
	stopped   chan struct{}

	mu       sync.Mutex
	machine  *rasta.Machine
	progress chan struct{} // if not nil, closed after the machine's next turn
}

type incoming struct {
	message []byte
	at      time.Duration
}

// Connect dials the peer or, as a server, waits for it, until a connection is up or
// ctx ends. The transport serves one Conn at a time, and outlives it.
func Connect(ctx context.Context, t *Transport, config rasta.Config) (*Conn, error) {
	machine, err := rasta.NewMachine(config, t)
	if err != nil {
		return nil, err
	}
	c := &Conn{
		transport: t, tmax: config.Tmax, started: time.Now(), machine: machine,
		inbox: make(chan incoming, queueLength), connected: make(chan struct{}), stopped: make(chan struct{}),
	}
	c.life, c.end = context.WithCancelCause(t.ctx)
	machine.Open(c.now())
	go c.run()
	select {
	case <-c.connected:
		return c, nil
	case <-ctx.Done():
		c.end(context.Cause(ctx))
	case <-c.life.Done():
		select {
		case <-c.connected: // and is over already, but may have left messages
			return c, nil
		default:
		}
	}
	return nil, c.result()
}

func (c *Conn) now() time.Duration { return time.Since(c.started) }

// result waits until the transport is free for the next connection.
func (c *Conn) result() error {
	<-c.stopped
	return context.Cause(c.life)
}

func (c *Conn) run() {
	defer close(c.stopped)
	timer := time.NewTimer(0)
	for c.life.Err() == nil {
		var p Packet
		select {
		case p = <-c.transport.Packets():
		case <-timer.C:
		case <-c.life.Done():
		}
		arrived, deadline, err := c.turn(&p)
		for _, in := range arrived {
			c.deliver(in)
		}
		if err != nil {
			c.end(err)
		}
		timer.Reset(deadline - c.now())
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.machine.Close(c.now(), 0)
}

func (c *Conn) turn(p *Packet) (arrived []incoming, deadline time.Duration, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	if p.size > 0 {
		c.machine.Receive(now, p.Channel, p.Bytes())
	}
	for event := range c.machine.Events(now) {
		switch event.Kind {
		case rasta.Connected:
			close(c.connected)
		case rasta.Received:
			arrived = append(arrived, incoming{bytes.Clone(event.Message), now})
		case rasta.Disconnected:
			c.machine.Close(now, 0)
			return arrived, rasta.Never, DisconnectedError{event.Cause}
		case rasta.Failed:
		}
	}
	if c.progress != nil {
		close(c.progress)
		c.progress = nil
	}
	return arrived, c.machine.Deadline(), nil
}

// deliver confirms nothing while it waits for room, which makes the peer wait too.
func (c *Conn) deliver(in incoming) {
	select {
	case c.inbox <- in:
	case <-time.After(c.tmax):
		c.end(ErrTooSlow)
	case <-c.life.Done():
	}
}

// Receive returns the next message. Those that arrived before the connection ended come before its error.
func (c *Conn) Receive(ctx context.Context) ([]byte, error) {
	var in incoming
	select {
	case in = <-c.inbox:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-c.stopped:
		select {
		case in = <-c.inbox:
		default:
			return nil, c.result()
		}
	}
	if c.now()-in.at >= c.tmax {
		c.end(ErrTooSlow)
		<-c.stopped
		for len(c.inbox) > 0 { // what follows a lost message must not be delivered
			select {
			case <-c.inbox:
			default:
			}
		}
		return nil, ErrTooSlow
	}
	return in.message, nil
}

// Send queues a message, and waits while the queue is full.
func (c *Conn) Send(ctx context.Context, message []byte) (err error) {
	waitErr := c.await(ctx, func() bool {
		err = c.machine.Send(c.now(), message)
		return err == nil || errors.Is(err, rasta.ErrMessageSize)
	})
	if waitErr != nil {
		return waitErr
	}
	return err
}

// Close waits until the peer has confirmed every message, which the protocol
// bounds in time, and disconnects. An error means that some may be lost.
func (c *Conn) Close() error {
	err := c.await(context.Background(), func() bool { return c.machine.State().Connected() && c.machine.Unconfirmed() == 0 })
	c.end(net.ErrClosed)
	<-c.stopped
	return err
}

// await calls done, as the owner of the machine, after each of its turns.
func (c *Conn) await(ctx context.Context, done func() bool) error {
	for {
		c.mu.Lock()
		if c.life.Err() == nil && done() {
			c.mu.Unlock()
			return nil
		}
		if c.progress == nil {
			c.progress = make(chan struct{})
		}
		progress := c.progress
		c.mu.Unlock()
		select {
		case <-progress:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-c.life.Done():
			return c.result()
		}
	}
}
