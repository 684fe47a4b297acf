// Package listener gives a TCP listener that does not give up. An address may be missing when a point
// boots, or be taken for a while, and nobody is at the track to start the point again.
package listener

import (
	"context"
	"net"
	"sync"
	"time"

	"example.org/pointhost/host/internal/dscp"
	"example.org/pointhost/host/internal/socket"
)

// retryPeriod is the time between two attempts to bind.
const retryPeriod = time.Second

// Listener is a [net.Listener] whose Accept first waits until the address can be bound.
type Listener struct {
	address string
	report  func(error)
	ctx     context.Context // ends with Close
	cancel  context.CancelFunc

	mu    sync.Mutex
	bound *net.TCPListener // nil until binding has succeeded
	mark  uint8
}

// New makes the first attempt to bind. report hears the result of each attempt: here, and later in Accept.
func New(address string, mark uint8, report func(error)) *Listener {
	l := &Listener{address: address, mark: mark, report: report}
	l.ctx, l.cancel = context.WithCancel(context.Background())
	l.bind()
	return l
}

// bind returns nil if the listener is not bound, and cannot be now.
func (l *Listener) bind() *net.TCPListener {
	l.mu.Lock()
	bound, mark := l.bound, l.mark
	l.mu.Unlock()
	if bound != nil {
		return bound
	}
	// Without the lock, because a host name may take long to resolve.
	bound, err := socket.ListenTCP(l.ctx, "tcp", l.address, mark)
	if err == nil {
		l.mu.Lock()
		l.bound = bound
		l.mu.Unlock()
	}
	if l.ctx.Err() != nil {
		_ = l.Close() // the first Close may have come too early to find the socket
		return nil
	}
	l.report(err)
	return bound
}

// Accept returns the next connection. One goroutine at a time may call it.
func (l *Listener) Accept() (net.Conn, error) {
	for {
		if bound := l.bind(); bound != nil {
			return bound.Accept()
		}
		select {
		case <-time.After(retryPeriod):
		case <-l.ctx.Done():
			return nil, net.ErrClosed
		}
	}
}

// Mark sets the DSCP of the connections that are accepted from now on.
func (l *Listener) Mark(mark uint8) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.mark = mark; l.bound == nil {
		return nil
	}
	raw, err := l.bound.SyscallConn()
	if err != nil {
		return err
	}
	return dscp.Mark(raw, mark)
}

// Close frees the address, and ends Accept.
func (l *Listener) Close() error {
	l.cancel()
	l.mu.Lock()
	defer l.mu.Unlock()
	bound := l.bound
	if l.bound = nil; bound == nil {
		return nil
	}
	return bound.Close()
}

// Addr returns the address that is bound, or else the one that was asked for.
func (l *Listener) Addr() net.Addr {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.bound != nil {
		return l.bound.Addr()
	}
	return unbound(l.address)
}

type unbound string

func (unbound) Network() string  { return "tcp" }
func (a unbound) String() string { return string(a) }
