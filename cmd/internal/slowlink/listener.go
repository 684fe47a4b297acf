package slowlink

import (
	"net"
	"sync"
)

// Listener takes in-memory connections through a link. They work in virtual time.
type Listener struct {
	link     *Link
	accepted chan net.Conn
	closed   chan struct{}
	close    func()
}

// NewListener returns a listener at the far end of a link.
func NewListener(link *Link) *Listener {
	l := &Listener{link: link, accepted: make(chan net.Conn), closed: make(chan struct{})}
	l.close = sync.OnceFunc(func() { close(l.closed) })
	return l
}

// Dial returns the near end of a new connection.
func (l *Listener) Dial() (net.Conn, error) {
	dialled, near := net.Pipe()
	far, accepted := net.Pipe()
	select {
	case l.accepted <- accepted:
		l.link.join(near, far)
		return dialled, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Accept returns the far end of the next connection.
func (l *Listener) Accept() (net.Conn, error) {
	select {
	case socket := <-l.accepted:
		return socket, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Addr returns an empty address.
func (l *Listener) Addr() net.Addr { return new(net.TCPAddr) }

// Close refuses further connections.
func (l *Listener) Close() error {
	l.close()
	return nil
}
