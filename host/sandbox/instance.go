package sandbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox/internal/meter"
)

// The ways in which the code of a module fails. A step can also fail with [abi.ErrMalformed].
var (
	ErrTrap  = errors.New("the module trapped")
	ErrFuel  = errors.New("the module exhausted its fuel")
	ErrDepth = errors.New("the module exceeded the call depth")
)

// ErrABI says that a module was built for another version of the ABI.
var ErrABI = errors.New("wrong ABI version")

// ErrClosed is the result of a step on a closed instance.
var ErrClosed = errors.New("the instance is closed")

// The fuel for all of the start-up, and for each step. docs/abi.md says what a unit buys.
const (
	startFuel = 100_000
	stepFuel  = 5_000
)

// Instance is a running module. It is not safe for concurrent use.
type Instance struct {
	module  api.Module
	step    api.Function
	fuel    api.MutableGlobal
	frame   *abi.Frame // in the module's memory, which never moves
	failure error
}

var _ abi.Logic = (*Instance)(nil)

// Instantiate starts a fresh instance and checks its ABI version and frame.
func (m *Module) Instantiate(ctx context.Context) (*Instance, error) {
	module, err := m.runtime.InstantiateModule(ctx, m.compiled, wazero.NewModuleConfig().WithName("").WithStartFunctions())
	if err != nil {
		return nil, fmt.Errorf("the module cannot be instantiated: %s", firstLine(err))
	}
	i := &Instance{
		module: module,
		step:   module.ExportedFunction(abi.ExportStep),
		fuel:   module.ExportedGlobal(meter.ExportFuel).(api.MutableGlobal),
	}
	if err := i.start(); err != nil {
		_ = i.Close() // The first error is the one that matters.
		return nil, err
	}
	return i, nil
}

func (i *Instance) start() error {
	i.fuel.Set(startFuel)
	for _, name := range []string{meter.ExportStart, exportInitialize} {
		if _, err := i.callOnce(name); err != nil {
			return err
		}
	}
	version, err := i.callOnce(abi.ExportVersion)
	if err != nil {
		return err
	}
	if version != abi.Version {
		return fmt.Errorf("%w: the module has version %d, this host version %d", ErrABI, version, abi.Version)
	}
	address, err := i.callOnce(abi.ExportFrame)
	if err != nil {
		return err
	}
	frame, ok := i.module.Memory().Read(address, abi.FrameSize)
	if !ok {
		return fmt.Errorf("the frame at address %d lies outside the module's memory", address)
	}
	i.frame = (*abi.Frame)(frame)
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
		return 0, fmt.Errorf("%w while starting", i.explain(err))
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
	frame := i.frame
	cfg.Encode(frame.Config())
	in.Encode(frame.Input())
	*frame.State() = *state
	clear(frame.Output()[:])
	i.fuel.Set(stepFuel)
	if err := i.step.CallWithStack(context.Background(), nil); err != nil {
		return i.explain(err)
	}
	if err := out.Decode(frame.Output()); err != nil {
		return err
	}
	*state = *frame.State()
	return nil
}

// explain tells the meter's traps from the module's own.
func (i *Instance) explain(trap error) error {
	switch {
	case i.module.IsClosed():
		return ErrClosed
	case api.DecodeI32(i.fuel.Get()) < 0:
		return ErrFuel
	case api.DecodeI32(i.module.ExportedGlobal(meter.ExportStack).Get()) < 0:
		return ErrDepth
	default:
		return fmt.Errorf("%w (%s)", ErrTrap, firstLine(trap))
	}
}

// Close frees the instance. It may be called more than once.
func (i *Instance) Close() error {
	module := i.module
	if *i = (Instance{failure: ErrClosed}); module == nil {
		return nil
	}
	return module.Close(context.Background())
}
