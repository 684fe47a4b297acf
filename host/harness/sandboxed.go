package harness

import (
	"context"
	"hash/maphash"
	"sync"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
)

// Sandboxed runs a WebAssembly module. The sandbox makes each step depend on its arguments alone.
// So an instance is used again until it fails, and a step that it has lately answered is not run again.
func Sandboxed(ctx context.Context, m *sandbox.Module) Module {
	p := new(pool)
	return func() (abi.Logic, error) {
		if idle := p.take(); idle != nil {
			return &lent{idle, p}, nil
		}
		instance, err := m.Instantiate(ctx)
		if err != nil {
			return nil, err
		}
		return &lent{&remembering{Instance: instance, seed: maphash.MakeSeed()}, p}, nil
	}
}

// remembering is an instance with its recent steps, each in the place that its hash gives.
type remembering struct {
	*sandbox.Instance
	seed   maphash.Seed
	recent [1024]struct {
		question
		answer
		known bool
	}
}

func (r *remembering) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	q := question{*cfg, *in, *state}
	slot := &r.recent[maphash.Comparable(r.seed, q)%uint64(len(r.recent))]
	if slot.known && slot.question == q && r.Err() == nil {
		*state, *out = slot.answer.state, slot.out
		return nil
	}
	err := r.Instance.Step(cfg, in, state, out)
	slot.question, slot.answer, slot.known = q, answer{state: *state, out: *out}, err == nil
	return err
}

// pool holds idle instances. Closing the module frees them.
type pool struct {
	mu   sync.Mutex
	idle []*remembering
}

func (p *pool) take() (instance *remembering) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		instance, p.idle = p.idle[last], p.idle[:last]
	}
	return instance
}

type lent struct {
	*remembering
	pool *pool
}

func (l *lent) Close() error {
	instance := l.remembering
	if l.remembering = nil; instance == nil {
		return nil
	}
	if instance.Err() != nil {
		return instance.Close()
	}
	l.pool.mu.Lock()
	defer l.pool.mu.Unlock()
	l.pool.idle = append(l.pool.idle, instance)
	return nil
}
