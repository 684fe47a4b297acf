package sandbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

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

// FuelLimit is the fuel that one step may use.
const FuelLimit = stepFuel

// Instance is a running module. After each step it undoes all that the step has changed, so the
// state block is the only thing that one step can leave for the next. It is not safe for concurrent use.
type Instance struct {
	module   api.Module
	step     api.Function
	fuel     api.MutableGlobal
	globals  *[]api.MutableGlobal // the module's own; a pointer keeps the type comparable
	memory   *memory
	origin   *origin
	failure  error
	mostFuel int32
}

var _ abi.Logic = (*Instance)(nil)

// Instantiate returns a fresh instance. The first call runs the module's start-up, and checks its ABI version and frame.
func (m *Module) Instantiate(ctx context.Context) (*Instance, error) {
	o, err := m.start(ctx)
	if err != nil {
		return nil, err
	}
	i, err := m.instantiate(ctx, o.code, &memory{bytes: make([]byte, 0, o.memory.size())})
	if err != nil {
		return nil, err
	}
	i.origin = o
	i.module.Memory().Grow(uint32((o.memory.size() - len(i.memory.bytes)) / meter.PageSize)) // as the start-up did
	i.memory.load(o.memory)
	i.fuel.Set(o.fuel)
	i.resetGlobals()
	return i, nil
}

// instantiate runs none of the module's code.
func (m *Module) instantiate(ctx context.Context, code wazero.CompiledModule, backing *memory) (*Instance, error) {
	ctx = experimental.WithMemoryAllocator(ctx, backing)
	module, err := m.runtime.InstantiateModule(ctx, code, wazero.NewModuleConfig().WithName("").WithStartFunctions())
	if err != nil {
		return nil, fmt.Errorf("the module cannot be instantiated: %s", firstLine(err))
	}
	i := &Instance{
		module:  module,
		step:    module.ExportedFunction(abi.ExportStep),
		fuel:    module.ExportedGlobal(meter.ExportFuel).(api.MutableGlobal),
		globals: new([]api.MutableGlobal),
		memory:  backing,
	}
	for index := uint32(0); ; index++ {
		switch global := module.ExportedGlobal(meter.ExportGlobal(index)).(type) {
		case nil:
			return i, nil
		case api.MutableGlobal:
			*i.globals = append(*i.globals, global)
		}
	}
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
	*frame = abi.Frame{}
	cfg.Encode(frame.Config())
	in.Encode(frame.Input())
	*frame.State() = *state
	i.fuel.Set(stepFuel)
	err := i.step.CallWithStack(context.Background(), nil)
	i.mostFuel = max(i.mostFuel, stepFuel-max(i.fuelLeft(), 0))
	if err != nil {
		return blameConstructors(i.explain(err), i.origin.busyExports)
	}
	frame = i.frame() // The memory may have moved.
	if err := out.Decode(frame.Output()); err != nil {
		return err
	}
	next := *frame.State()
	if err := i.undo(); err != nil {
		return err
	}
	*state = next
	return nil
}

func (i *Instance) frame() *abi.Frame { return (*abi.Frame)(i.memory.own()[i.origin.frame:]) }

// undo returns to the origin, but for the frame, which each step overwrites.
func (i *Instance) undo() error {
	i.memory.revert(i.origin.memory)
	i.resetGlobals()
	size := i.origin.memory.size()
	if len(i.memory.bytes) == size {
		return nil
	}
	i.memory.shrinkTo = size
	if i.module.Memory().Grow(1); int(i.module.Memory().Size()) != size {
		return errors.New("the growth of the module's memory cannot be undone")
	}
	return nil
}

func (i *Instance) resetGlobals() {
	for index, global := range *i.globals {
		global.Set(i.origin.globals[index])
	}
}

// Err returns the error with which every further step fails, or nil.
func (i *Instance) Err() error { return i.failure }

// MostFuel returns the most fuel that one of the steps so far has used.
func (i *Instance) MostFuel() int { return int(i.mostFuel) }

func (i *Instance) fuelLeft() int32 { return api.DecodeI32(i.fuel.Get()) }

// Probes returns the memory to which the code of [CompileProbed] writes. It holds until the next step.
func (i *Instance) Probes() []byte { return i.memory.bytes[meter.ProbeArea:meter.Reserved] }

// Pure is always true: the result of a step depends on its arguments alone. Tools that test
// other kinds of [abi.Logic] for hidden state look for this method.
func (*Instance) Pure() bool { return true }

// explain tells the meter's traps from the module's own.
func (i *Instance) explain(trap error) error {
	switch {
	case i.module.IsClosed():
		return ErrClosed
	case i.fuelLeft() < 0:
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
