package vital

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
	"sync/atomic"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/memory"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/signing"
)

// module is compiled logic. The manager holds one reference, and each instance
// another, so the code is freed only when nothing can step it any more.
type module struct {
	compiled   *sandbox.Module
	references atomic.Int32

	// These belong to the manager's lock.
	passed []abi.Config // the latest points with which it passed the self-test
	spare  *Logic       // made ahead of an activation
}

// Logic is an instance of verified logic.
type Logic struct {
	instance *sandbox.Instance
	module   *module
	closed   atomic.Bool
}

// Step implements [abi.Logic].
func (l *Logic) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	return l.instance.Step(cfg, in, state, out)
}

// Close frees the instance, and its code if nothing else needs that. Call it once
// the controller has let go of the logic. It takes no lock of the manager, and
// does nothing on nil or a second time.
func (l *Logic) Close() error {
	if l == nil || l.closed.Swap(true) {
		return nil
	}
	return errors.Join(l.instance.Close(), l.module.release())
}

func (mod *module) release() error {
	if mod.references.Add(-1) > 0 {
		return nil
	}
	return mod.compiled.Close()
}

// drop gives up the manager's reference. There is nothing to do about an error in freeing memory.
func (mod *module) drop() {
	_ = mod.spare.Close()
	_ = mod.release()
}

// instantiate returns an instance that has never been stepped.
func (mod *module) instantiate(ctx context.Context) (*Logic, error) {
	if spare := mod.spare; spare != nil {
		mod.spare = nil
		return spare, nil
	}
	instance, err := mod.compiled.Instantiate(ctx)
	if errors.Is(err, sandbox.ErrABI) {
		return nil, refusal(signing.WrongABI, err)
	} else if err != nil {
		return nil, refusal(signing.BadPayload, err)
	}
	mod.references.Add(1)
	return &Logic{instance: instance, module: mod}, nil
}

func (mod *module) prepare(ctx context.Context) (err error) {
	mod.spare, err = mod.instantiate(ctx)
	return err
}

func (mod *module) selfTest(ctx context.Context, point abi.Config) error {
	const remembered = 4 // running, active and preloaded, and one to spare
	if slices.Contains(mod.passed, point) {
		return nil
	}
	logic, err := mod.instantiate(ctx)
	if err != nil {
		return err
	}
	if err := errors.Join(host.SelfTest(logic, point), logic.Close()); err != nil {
		return err
	}
	mod.passed = append(mod.passed[max(0, len(mod.passed)-remembered+1):], point)
	return nil
}

// compile returns the module of verified logic, which has been instantiated at least once.
func (m *Manager) compile(ctx context.Context, logic *candidate) (*module, error) {
	if mod := m.modules[logic.entry.Payload]; mod != nil {
		return mod, nil
	}
	var err error
	if logic.wasm == nil {
		if logic, err = m.reread(signing.Logic, logic.entry); err != nil {
			return nil, err
		}
	}
	mod := new(module)
	mod.compiled, err = sandbox.Compile(ctx, logic.wasm)
	if errors.As(err, new(*memory.ShortageError)) {
		return nil, refusal(signing.TooLarge, err)
	} else if err != nil {
		return nil, refusal(signing.BadPayload, err)
	}
	mod.references.Store(1)
	if err := mod.prepare(ctx); err != nil {
		mod.drop()
		return nil, err
	}
	m.modules[logic.entry.Payload] = mod
	return mod, nil
}

// makeRoom frees the preloaded logic before another is compiled in its place.
func (m *Manager) makeRoom(next *candidate) {
	if next.manifest.Item == signing.Logic && next.entry.Payload != m.index.Items[signing.Logic].Preloaded.Payload {
		m.freePreloaded()
	}
}

// freePreloaded leaves the package in the store, from which its activation would compile it again.
func (m *Manager) freePreloaded() {
	logic := &m.index.Items[signing.Logic]
	old := logic.Preloaded.Payload
	if mod := m.modules[old]; mod != nil && old != logic.Active.Payload {
		mod.drop()
		delete(m.modules, old)
		runtime.GC() // or the next module would be compiled beside the garbage of this one
	}
}

func admitPackage(size int64) error {
	const small = 64 << 10 // which lets a point that is short of memory take the items that could mend that
	if size <= small {
		return nil
	}
	return refusal(signing.TooLarge, memory.Admit(memory.Demand{Steady: size}))
}

// roomFor says whether the bytes of an upload fit in memory, if need be in place of the preloaded logic.
func (m *Manager) roomFor(size int64) error {
	if admitPackage(size) == nil {
		return nil
	}
	return m.do(func() error {
		m.freePreloaded()
		return admitPackage(size)
	})
}

// trim lets go of the modules and verdicts that the index has no use for.
func (m *Manager) trim() {
	logic := &m.index.Items[signing.Logic]
	for payload, mod := range m.modules {
		if payload != logic.Active.Payload && payload != logic.Preloaded.Payload {
			mod.drop()
			delete(m.modules, payload)
		}
	}
	files := map[signing.Digest]bool{}
	for _, slots := range m.index.Items {
		for _, e := range slots.Entries() {
			files[e.File] = true
		}
	}
	maps.DeleteFunc(m.accepted, func(file signing.Digest, _ *candidate) bool { return !files[file] })
	maps.DeleteFunc(m.faults, func(file signing.Digest, _ error) bool { return !files[file] })
}
