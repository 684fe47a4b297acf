package sandbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/tetratelabs/wazero"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox/internal/meter"
)

// origin is a module after its start-up, which is where every step begins. It has all that a
// step can change, since the meter allows no instruction that changes a table or a segment.
type origin struct {
	code    wazero.CompiledModule
	memory  image
	globals []uint64 // the mutable ones
	frame   uint32
	fuel    uint64 // what the start-up has left
	// busyExports says that the exports that only return a number took much fuel.
	busyExports bool
}

// start runs the start-up if no instance has yet. It gives the same each time.
func (m *Module) start(ctx context.Context) (*origin, error) {
	m.starting.Lock()
	defer m.starting.Unlock()
	if m.origin != nil {
		return m.origin, nil
	}
	i, err := m.instantiate(ctx, m.compiled, new(memory))
	if err != nil {
		return nil, err
	}
	defer func() { _ = i.Close() }() // It holds only memory.
	copy(i.memory.own(), m.data)
	if m.origin, err = i.start(m.compiled); err == nil {
		m.data = ""
	}
	return m.origin, err
}

func (i *Instance) start(code wazero.CompiledModule) (*origin, error) {
	i.fuel.Set(startFuel)
	for _, name := range []string{meter.ExportStart, exportInitialize} {
		if _, err := i.callOnce(name); errors.Is(err, ErrFuel) {
			return nil, fmt.Errorf("%w; compute its tables when it is built, as constant data", err)
		} else if err != nil {
			return nil, err
		}
	}
	initialised := i.fuelLeft()
	version, err := i.callOnce(abi.ExportVersion)
	busy := initialised-i.fuelLeft() > stepFuel/2
	if err != nil {
		return nil, blameConstructors(err, busy)
	}
	if version != abi.Version {
		return nil, fmt.Errorf("%w: the module has version %d, this host version %d; build it with the bindings that this release's pointctl new writes", ErrABI, version, abi.Version)
	}
	address, err := i.callOnce(abi.ExportFrame)
	if err != nil {
		return nil, blameConstructors(err, busy)
	}
	if uint64(address)+abi.FrameSize > uint64(len(i.memory.own())) {
		return nil, fmt.Errorf("the frame at address %d lies outside the module's memory; %s must return the address of a static frame", address, abi.ExportFrame)
	}
	o := &origin{code: code, memory: i.memory.image(), frame: address, fuel: i.fuel.Get(), busyExports: busy}
	for _, global := range *i.globals {
		o.globals = append(o.globals, global.Get())
	}
	return o, nil
}

// callOnce calls a function of the start-up, if the module has it.
func (i *Instance) callOnce(name string) (uint32, error) {
	f := i.module.ExportedFunction(name)
	if f == nil {
		return 0, nil
	}
	var result [1]uint64
	if err := f.CallWithStack(context.Background(), result[:]); err != nil {
		return 0, fmt.Errorf("%w while starting", i.explain(err))
	}
	return uint32(result[0]), nil
}
