package opcua

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/opcua/wire"
)

// Options configures a server.
type Options struct {
	Files   Files
	Version string       // of the software, for BuildInfo
	Log     *slog.Logger // may be nil
	// Mark, if set, gives a socket the traffic class of a role. It is called before the server dials,
	// with Maintainer, and for any connection once the client's role is known.
	Mark func(syscall.RawConn, Role)
	// Keeper may be nil. The files and the system's time then hold.
	Keeper Keeper
}

// Server serves one address space.
type Server struct {
	space    *Space
	log      *slog.Logger
	marker   func(syscall.RawConn, Role) // may be nil
	files    Files
	keyring  credentials.Keyring
	supplier supplier // may be nil
	services map[uint32]service
	keeper   Keeper // may be nil
	gate     gate
	budget   budget
	sessions sessions
	turn     chan struct{} // held while a channel is opened
	refusals throttle
	lastID   atomic.Uint64 // of sessions and subscriptions
	port     atomic.Pointer[string]

	started, ended listeners[*Session]
	refused        listeners[Refusal]
}

// NewServer loads the files and adds the standard Server object to the space, which no other server may have.
func NewServer(space *Space, o Options) (*Server, error) {
	s := &Server{budget: newBudget(), space: space, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler)), files: o.Files, turn: make(chan struct{}, 1)}
	s.services, s.marker, s.keeper = services(), o.Mark, o.Keeper
	s.supplier, _ = o.Keeper.(supplier)
	if _, err := s.load(true); err != nil {
		return nil, err
	}
	s.addServerObject(o.Version)
	return s, nil
}

// OnSessionStart registers a function that runs when a session has become active, before its first request.
// Like the other callbacks it runs on a goroutine of that client, so calls for different clients may overlap.
func (s *Server) OnSessionStart(f func(*Session)) { s.started.add(f) }

// OnSessionEnd registers a function that runs once for each started session, however it ends,
// after its last call has returned and its files are closed.
func (s *Server) OnSessionEnd(f func(*Session)) { s.ended.add(f) }

// OnRefusal registers a function that learns of refused connections and of calls denied for the client's role.
func (s *Server) OnRefusal(f func(Refusal)) { s.refused.add(f) }

type listeners[T any] struct {
	mu  sync.Mutex
	all []func(T)
}

func (l *listeners[T]) add(f func(T)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.all = append(l.all, f)
}

func (l *listeners[T]) notify(v T) {
	l.mu.Lock()
	all := l.all
	l.mu.Unlock()
	for _, f := range all {
		f(v)
	}
}

// Serve accepts clients until the context ends. It then closes the listener, and returns nil once their sessions have ended.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	if _, port, err := net.SplitHostPort(listener.Addr().String()); err == nil {
		s.port.Store(&port)
	}
	return s.accept(ctx, listener, Maintainer)
}

// ServeReadOnly is like [Server.Serve], but every trusted client is read-only there, whatever its certificate.
func (s *Server) ServeReadOnly(ctx context.Context, listener net.Listener) error {
	return s.accept(ctx, listener, ReadOnly)
}

func (s *Server) accept(ctx context.Context, listener net.Listener, highest Role) error {
	var connections sync.WaitGroup
	defer connections.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			c := s.newConnection(ctx, socket, false)
			c.highest = highest
			connections.Go(func() {
				c.guard(c.serve)
				c.guard(c.keepSession)
			})
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return err
		default: // such as running out of descriptors, which passes
			s.log.Warn("cannot accept an OPC UA connection", "error", err)
			sleep(ctx, time.Second)
		}
	}
}

// ReverseConnect dials a client, such as the MDM, and serves it like one that had dialled. It dials again
// whenever the connection fails or ends. When the context ends it closes the connection, as [Session.Close] does, and returns.
func (s *Server) ReverseConnect(ctx context.Context, address string) {
	s.dial(ctx, address, Maintainer)
}

// ReverseConnectReadOnly is like [Server.ReverseConnect], but the client is read-only, whatever its certificate.
func (s *Server) ReverseConnectReadOnly(ctx context.Context, address string) {
	s.dial(ctx, address, ReadOnly)
}

func (s *Server) dial(ctx context.Context, address string, highest Role) {
	dialer := net.Dialer{Timeout: 10 * time.Second}
	dialer.Control = func(_, _ string, socket syscall.RawConn) error {
		s.mark(socket, highest)
		return nil
	}
	var kept sync.WaitGroup
	defer kept.Wait()
	discovered, reported := false, false
	for pause := minRedial; ctx.Err() == nil; pause = min(2*pause, maxRedial) {
		socket, err := dialer.DialContext(ctx, "tcp", address)
		if err == nil {
			c := s.newConnection(ctx, socket, true)
			c.highest = highest
			if c.serve(); c.hadSession {
				pause = minRedial
			} else if c.discovered && !discovered {
				pause = minRedial // the client fetched our certificate, and wants to come back with it
			}
			discovered = !c.hadSession && c.discovered
			reported = false
			kept.Go(func() { c.guard(c.keepSession) })
		} else if !reported && ctx.Err() == nil {
			reported = true
			s.log.Info("cannot reach the OPC UA client; trying on", "address", address, "error", err)
		}
		sleep(ctx, pause)
	}
}

func (s *Server) mark(socket syscall.RawConn, role Role) {
	if s.marker != nil {
		s.marker(socket, role)
	}
}

// ownURL is the endpoint that a reverse connection names.
func (s *Server) ownURL(socket net.Conn) string {
	port := wire.DefaultPort
	if listening := s.port.Load(); listening != nil {
		port = *listening
	}
	return "opc.tcp://" + net.JoinHostPort(hostOf(socket.LocalAddr()), port)
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
