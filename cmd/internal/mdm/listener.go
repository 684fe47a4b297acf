package mdm

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"

	"example.org/pointhost/cmd/internal/uaclient"
)

// maxHandshakes run at once, since one takes seconds on a slow link while the timers of other callers run.
const maxHandshakes = 32

// Listener takes the reverse connects of points, and hands each to whoever waits for that point.
type Listener struct {
	inner *uaclient.Listener
	stop  context.CancelFunc
	start func()
	tasks sync.WaitGroup

	mu      sync.Mutex
	waiting map[string]chan *Point
	last    error // why the latest caller was turned away
}

// Listen listens at the configured address.
func Listen(cfg Config) (*Listener, error) {
	if cfg.Listen == "" {
		return nil, errors.New("there is no endpoint to dial, and no address to listen at")
	}
	inner, err := uaclient.Listen(cfg.Listen, withFirstRead(cfg.Client))
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	l := &Listener{inner: inner, stop: stop, waiting: map[string]chan *Point{}}
	l.start = sync.OnceFunc(func() {
		for range maxHandshakes {
			l.tasks.Go(func() { l.serve(ctx) })
		}
	})
	return l, nil
}

// Addr returns the address at which it listens.
func (l *Listener) Addr() net.Addr { return l.inner.Addr() }

// Close stops listening. Points that were accepted stay connected.
func (l *Listener) Close() {
	l.stop()
	_ = l.inner.Close()
	l.tasks.Wait()
}

// Accept waits for the point with a name, or for any if that is empty.
func (l *Listener) Accept(ctx context.Context, name string) (*Point, error) {
	arrival := make(chan *Point, 1)
	l.mu.Lock()
	l.waiting[name] = arrival
	l.mu.Unlock()
	l.start()
	select {
	case p := <-arrival:
		return p, nil
	case <-ctx.Done():
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.waiting, name)
	if len(arrival) > 0 {
		return <-arrival, nil
	}
	err := fmt.Errorf("no reverse connect at %v: %w", l.Addr(), context.Cause(ctx))
	if l.last != nil {
		err = fmt.Errorf("%w; the last caller was turned away: %w", err, l.last)
	}
	return nil, err
}

func (l *Listener) serve(ctx context.Context) {
	for {
		client, err := l.inner.Accept(ctx, "")
		if err != nil && (ctx.Err() != nil || errors.Is(err, net.ErrClosed)) {
			return
		}
		l.tasks.Go(func() {
			var p *Point
			if err == nil {
				p, err = attach(client)
			}
			if err == nil {
				p.calledIn = true
			}
			if !l.deliver(p, err) && p != nil {
				p.Close()
			}
		})
	}
}

func (l *Listener) deliver(p *Point, err error) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil {
		l.last = err
		return false
	}
	for _, name := range []string{p.Name, ""} {
		if arrival, ok := l.waiting[name]; ok {
			delete(l.waiting, name)
			arrival <- p
			return true
		}
	}
	l.last = fmt.Errorf("it is %q", p.Name)
	return false
}
