package maint

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/signing"
)

// client is this process's end of the port. It is safe for concurrent use.
type client struct {
	from *port.Receiver
	// arrived says that the inbox has a message, and closed that no more will come.
	arrived, closed chan struct{}

	// These are as of the latest message, which the loop may not have shown yet.
	view        atomic.Pointer[port.View]
	credentials atomic.Pointer[credentials.Set]
	clock       atomic.Pointer[clock]

	writing sync.Mutex
	to      io.Writer

	// A verb is taken from its request to its reply.
	verbs [port.NumVerbs]struct {
		taken sync.Mutex
		reply chan port.Reply
	}

	mu sync.Mutex
	// inbox needs no bound: a process whose loop stands still is ended within seconds.
	inbox []*port.Message
}

// clock is the time of the vital process, and when it was heard.
type clock struct {
	now, heard time.Time
	sure       bool
}

// connect returns the first message, which has all that a process needs to start.
func connect(vital io.ReadWriter) (*client, *port.Message, error) {
	c := &client{from: port.NewReceiver(vital), to: vital, arrived: make(chan struct{}, 1), closed: make(chan struct{})}
	for verb := range c.verbs {
		c.verbs[verb].reply = make(chan port.Reply, 1)
	}
	first, err := c.receive()
	return c, first, err
}

func (c *client) receive() (*port.Message, error) {
	m, err := c.from.Receive()
	if err != nil {
		return nil, fmt.Errorf("the vital process is gone: %w", err)
	}
	if m.View != nil {
		c.view.Store(m.View)
	}
	if m.Credentials != nil {
		c.credentials.Store(m.Credentials)
	}
	c.clock.Store(&clock{m.Now, time.Now(), m.Sure})
	return m, nil
}

// read puts each message into the inbox before it hands out its replies.
func (c *client) read() error {
	defer close(c.closed)
	for {
		m, err := c.receive()
		if err != nil {
			return err
		}
		replies := m.Replies
		m.Replies = nil
		c.mu.Lock()
		c.inbox = append(c.inbox, m)
		c.mu.Unlock()
		select {
		case c.arrived <- struct{}{}:
		default:
		}
		for _, reply := range replies {
			c.verbs[reply.Verb].reply <- reply
		}
	}
}

func (c *client) takeInbox() []*port.Message {
	c.mu.Lock()
	defer c.mu.Unlock()
	inbox := c.inbox
	c.inbox = nil
	return inbox
}

// tell sends a request. It cannot fail but with the port, of which read hears too.
func (c *client) tell(r *port.Request) {
	c.writing.Lock()
	defer c.writing.Unlock()
	_ = r.Write(c.to)
}

// call returns the reply, and its error. If ctx ends, it asks for a preload or an activation to be cancelled, and waits on.
func (c *client) call(ctx context.Context, header port.Header, data []byte) (port.Reply, error) {
	if limit := header.Verb.MaxData(); len(data) > limit {
		return port.Reply{}, signing.TooLarge.Errorf("that is larger than the limit of %d KiB", limit>>10)
	}
	verb := &c.verbs[header.Verb]
	verb.taken.Lock()
	defer verb.taken.Unlock()
	c.tell(&port.Request{Header: header, Data: data})
	for cancelled := ctx.Done(); ; cancelled = nil {
		select {
		case reply := <-verb.reply:
			return reply, reply.Err
		case <-cancelled:
			c.tell(&port.Request{Header: port.Header{Verb: port.Cancel}})
		case <-c.closed:
			return port.Reply{}, errStopping
		}
	}
}

// ask is call for what cannot be cancelled.
func (c *client) ask(header port.Header, data []byte) (port.Reply, error) {
	return c.call(context.Background(), header, data)
}

// do is ask for a request without data, whose reply has nothing but its error.
func (c *client) do(header port.Header) error {
	_, err := c.ask(header, nil)
	return err
}
