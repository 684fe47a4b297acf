package harness

import (
	"context"
	"sync"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
)

// Sandboxed runs a compiled WebAssembly module. Starting Go's runtime takes longer than a
// thousand steps, so an instance that has been used is put back to its start and used again.
func Sandboxed(ctx context.Context, m *sandbox.Module) Module {
	p := new(pool)
	return func() (abi.Logic, error) {
		if instance := p.take(); instance != nil {
			return &lent{instance, p}, nil
		}
		instance, err := m.Instantiate(ctx)
		if err != nil {
			return nil, err
		}
		p.first.Do(func() { p.start = instance.Snapshot() })
		return &lent{instance, p}, nil
	}
}

// pool holds instances at their start. Closing the module frees them.
type pool struct {
	first sync.Once
	start *sandbox.Snapshot

	mu   sync.Mutex
	idle []*sandbox.Instance
}

func (p *pool) take() (instance *sandbox.Instance) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		instance, p.idle = p.idle[last], p.idle[:last]
	}
	return instance
}

type lent struct {
	*sandbox.Instance
	pool *pool
}

func (l *lent) Close() error {
	instance := l.Instance
	if l.Instance = nil; instance == nil {
		return nil
	}
	if !instance.Restore(l.pool.start) {
		return instance.Close()
	}
	l.pool.mu.Lock()
	defer l.pool.mu.Unlock()
	l.pool.idle = append(l.pool.idle, instance)
	return nil
}
