package uaclient

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// The limits of a listener. Beyond one, the oldest socket is dropped; a point dials again.
const (
	maxWaiting   = 4096
	maxPerServer = 4
	helloTimeout = 30 * time.Second
)

// Listener takes reverse connects from many servers, and keeps each socket until Accept asks for it.
type Listener struct {
	config   Config
	listener net.Listener

	mu      sync.Mutex
	waiting []*caller      // oldest first
	changed chan struct{}  // closed and replaced when a caller has introduced itself
	awaited map[string]int // servers whose second socket an Accept is waiting for
	closed  bool
}

// caller is a server that dialled. Its hello is empty until it has sent one.
type caller struct {
	conn  *wire.Conn
	hello wire.ReverseHello
}

// Listen listens on host:port. Config.ServerURI plays no part.
func Listen(address string, config Config) (*Listener, error) {
	address, err := wire.Address(address)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, explain(err))
	}
	l := &Listener{config: config.withDefaults(), listener: listener, changed: make(chan struct{}), awaited: map[string]int{}}
	go l.serve()
	return l, nil
}

// Addr returns the address to dial.
func (l *Listener) Addr() net.Addr { return l.listener.Addr() }

// Close stops listening and drops the waiting sockets. Accepted clients go on.
func (l *Listener) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return nil
	}
	for len(l.waiting) > 0 {
		l.drop(0)
	}
	l.closed = true
	close(l.changed)
	return l.listener.Close()
}

func (l *Listener) drop(i int) {
	_ = l.waiting[i].conn.Close()
	l.waiting = slices.Delete(l.waiting, i, i+1)
}

func (l *Listener) serve() {
	for {
		socket, err := l.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil { // such as running out of descriptors, which passes
			time.Sleep(100 * time.Millisecond)
			continue
		}
		c := &caller{conn: wire.NewConn(socket)}
		l.mu.Lock()
		if l.waiting = append(l.waiting, c); l.closed || len(l.waiting) > maxWaiting {
			l.drop(0)
		}
		l.mu.Unlock()
		go l.greet(c)
	}
}

func (l *Listener) greet(c *caller) {
	timeout := time.AfterFunc(helloTimeout, func() { _ = c.conn.Close() })
	hello, err := c.conn.AwaitReverseHello()
	timeout.Stop()
	l.mu.Lock()
	defer l.mu.Unlock()
	i := slices.Index(l.waiting, c)
	if i < 0 {
		return
	}
	if err != nil || hello.ServerURI == "" {
		l.drop(i)
		return
	}
	c.hello = hello
	if same := l.from(hello.ServerURI); len(same) > maxPerServer {
		l.drop(same[0])
	}
	l.wake()
}

func (l *Listener) wake() {
	if !l.closed {
		close(l.changed)
		l.changed = make(chan struct{})
	}
}

func (l *Listener) release(uri string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.awaited[uri]--; l.awaited[uri] == 0 {
		delete(l.awaited, uri)
	}
	l.wake()
}

// from returns the indexes of the callers that claim the URI, or of all that nobody awaits.
func (l *Listener) from(uri string) (indexes []int) {
	for i, c := range l.waiting {
		if c.hello.ServerURI != "" && (uri == "" && l.awaited[c.hello.ServerURI] == 0 || c.hello.ServerURI == uri) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// take returns the newest caller, which is the likeliest to be still there. Its URI is awaited until it is released.
func (l *Listener) take(ctx context.Context, uri string) (*caller, error) {
	for {
		l.mu.Lock()
		found, changed, closed := l.from(uri), l.changed, l.closed
		if len(found) > 0 {
			c := l.waiting[found[len(found)-1]]
			l.waiting = slices.DeleteFunc(l.waiting, func(other *caller) bool { return other == c })
			l.awaited[c.hello.ServerURI]++
			l.mu.Unlock()
			return c, nil
		}
		l.mu.Unlock()
		if closed {
			return nil, net.ErrClosed
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// Accept waits, for as long as the context allows, until the server with the ApplicationUri has dialled,
// and opens a session with it. An empty URI takes any server. Several goroutines may wait for different servers.
func (l *Listener) Accept(ctx context.Context, serverURI string) (*Client, error) {
	for {
		first, err := l.take(ctx, serverURI)
		if err != nil {
			return nil, fmt.Errorf("%s has not dialled %s: %w", cmp.Or(serverURI, "a point"), l.Addr(), err)
		}
		c, err := l.connect(ctx, first)
		if err == nil {
			return c, nil
		}
		// A socket may have died while it waited. Only a refusal, by either side, is final.
		if refusal, ok := errors.AsType[*wire.Error](err); ok && refusal.Status != ua.StatusBadSecureChannelClosed {
			return nil, fmt.Errorf("cannot connect to %q, which dialled from %s: %w", first.hello.ServerURI, first.conn.RemoteAddr(), explain(err))
		}
	}
}

func (l *Listener) connect(ctx context.Context, first *caller) (*Client, error) {
	config := l.config
	config.ServerURI = first.hello.ServerURI
	defer l.release(config.ServerURI)
	return connect(ctx, config, "", func(ctx context.Context) (_ offer, err error) {
		c := first
		if first = nil; c == nil {
			if c, err = l.take(ctx, config.ServerURI); err != nil {
				return offer{}, err
			}
			l.release(config.ServerURI)
		}
		return offer{c.conn, c.hello.EndpointURL}, nil
	})
}
