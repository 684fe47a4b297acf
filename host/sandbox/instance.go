package sandbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"example.org/pointhost/abi"
)

// The ways in which the code of a module fails. A step can also fail with [abi.ErrMalformed].
var (
	ErrTrap  = errors.New("the module trapped")
	ErrFuel  = errors.New("the module exhausted its fuel")
	ErrDepth = errors.New("the module exceeded the call depth")
)

// ErrClosed is the result of a step on a closed instance.
var ErrClosed = errors.New("the instance is closed")

// Instance is a running module. It is not safe for concurrent use.
type Instance struct {
	module  api.Module
	memory  api.Memory
	step    api.Function
	frameAt uint32
	failure error
}

var _ abi.Logic = (*Instance)(nil)

// Instantiate starts a fresh instance and checks its ABI version and frame.
func (m *Module) Instantiate(ctx context.Context) (*Instance, error) {
	module, err := m.runtime.InstantiateModule(ctx, m.compiled, wazero.NewModuleConfig().WithName("").WithStartFunctions())
	if err != nil {
		return nil, fmt.Errorf("the module cannot be instantiated: %s", firstLine(err))
	}
	i := &Instance{module: module, memory: module.Memory(), step: module.ExportedFunction(abi.ExportStep)}
	if err := i.start(); err != nil {
		_ = i.Close() // The first error is the one that matters.
		return nil, err
	}
	return i, nil
}

func (i *Instance) start() error {
	if _, err := i.callOnce(exportInitialize); err != nil {
		return err
	}
	version, err := i.callOnce(abi.ExportVersion)
	if err != nil {
		return err
	}
	if version != abi.Version {
		return fmt.Errorf("the module has ABI version %d; this host runs version %d", version, abi.Version)
	}
	if i.frameAt, err = i.callOnce(abi.ExportFrame); err != nil {
		return err
	}
	if _, ok := i.memory.Read(i.frameAt, abi.FrameSize); !ok {
		return fmt.Errorf("the frame at address %d lies outside the module's memory", i.frameAt)
	}
	return nil
}

// callOnce calls a function of the start-up, if the module has it.
func (i *Instance) callOnce(name string) (uint32, error) {
	f := i.module.ExportedFunction(name)
	if f == nil {
		return 0, nil
	}
	var result [1]uint64
	if err := f.CallWithStack(context.Background(), result[:]); err != nil {
		return 0, fmt.Errorf("%s: %w: %s", name, ErrTrap, firstLine(err))
	}
	return uint32(result[0]), nil
}

// Step implements [abi.Logic]. On an error out is zero and state is unchanged,
// and every later step returns the same error.
func (i *Instance) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	if i.failure == nil {
		i.failure = i.run(cfg, in, state, out)
	}
	if i.failure != nil {
		*out = abi.Output{}
	}
	return i.failure
}

func (i *Instance) run(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	frame := i.frame()
	cfg.Encode(frame.Config())
	in.Encode(frame.Input())
	*frame.State() = *state
	clear(frame.Output()[:])
	if err := i.step.CallWithStack(context.Background(), nil); err != nil {
		return fmt.Errorf("%w: %s", ErrTrap, firstLine(err))
	}
	frame = i.frame() // The memory may have moved as it grew.
	if err := out.Decode(frame.Output()); err != nil {
		return err
	}
	*state = *frame.State()
	return nil
}

// frame cannot fail: start has checked the address, and a memory never shrinks.
func (i *Instance) frame() *abi.Frame {
	b, _ := i.memory.Read(i.frameAt, abi.FrameSize)
	return (*abi.Frame)(b)
}

// Close frees the instance. It may be called more than once.
func (i *Instance) Close() error {
	i.failure = ErrClosed
	return i.module.Close(context.Background())
}
