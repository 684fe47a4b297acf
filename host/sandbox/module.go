// Package sandbox runs an untrusted point logic module.
//
// [Compile] does the slow work once. Each [Instance] of the result has a memory of
// its own, reaches nothing outside it, does a bounded amount of work in a step,
// and keeps nothing from one step to the next.
package sandbox

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"example.org/pointhost/abi"
	ram "example.org/pointhost/host/internal/memory"
	"example.org/pointhost/host/sandbox/internal/meter"
)

// MaxModuleSize is the size of the largest module, in bytes. Custom sections do not count.
const MaxModuleSize = meter.MaxModuleSize

const (
	exportMemory     = "memory"
	exportInitialize = "_initialize"

	// features is what the meter understands. It refuses the table and segment
	// instructions among the bulk memory operations itself.
	features = api.CoreFeaturesV1 | api.CoreFeatureSignExtensionOps |
		api.CoreFeatureNonTrappingFloatToIntConversion | api.CoreFeatureBulkMemoryOperations
)

// Module is a compiled module. It is safe for concurrent use.
type Module struct {
	runtime wazero.Runtime
	large   bool

	starting sync.Mutex
	compiled wazero.CompiledModule
	data     string // until there is an origin; a slice would make the type non-comparable
	origin   *origin
}

// Compile checks and meters a module, and translates it for the interpreter. It runs none
// of the module's code. Verify the module's signatures first.
//
// The interpreter is the same Go code on every processor, so a module computes on a point
// what it computed under test. It generates no machine code.
//
// On Linux, Compile refuses a module if the memory that is free would not do for loading it and running
// two instances. Where memory is scarce it also sets the process's soft limit: see [debug.SetMemoryLimit].
func Compile(ctx context.Context, wasm []byte) (*Module, error) {
	return CompileProbed(ctx, wasm, nil)
}

// CompileProbed is [Compile] for package probe, which puts code of its own into the module. A point never does.
func CompileProbed(ctx context.Context, wasm []byte, probe meter.Probe) (*Module, error) {
	return compile(ctx, wasm, probe, wazero.NewRuntimeConfigInterpreter())
}

// CompileToMachineCode is [Compile] for searches of millions of steps. Its steps are many times
// as fast, but a point never runs this code, so repeat some of them on the result of Compile.
//
// It returns [errors.ErrUnsupported] except on amd64: wazero 1.12.0 gets remainders wrong on
// arm64. Where the system forbids generated code, wazero falls back on its interpreter.
func CompileToMachineCode(ctx context.Context, wasm []byte) (*Module, error) {
	if runtime.GOARCH != "amd64" {
		return nil, errors.ErrUnsupported
	}
	return compile(ctx, wasm, nil, wazero.NewRuntimeConfig())
}

// Loading or closing a large module leaves tens of megabytes of garbage, which an idle process would
// keep for minutes. Giving them back waits until the preload, boot or swap around it is over.
const (
	large     = 256 << 10
	freeDelay = 2 * time.Second
)

var freeTimer atomic.Pointer[time.Timer]

func freeSoon() {
	if earlier := freeTimer.Swap(time.AfterFunc(freeDelay, debug.FreeOSMemory)); earlier != nil {
		earlier.Stop()
	}
}

func compile(ctx context.Context, wasm []byte, probe meter.Probe, engine wazero.RuntimeConfig) (*Module, error) {
	if len(wasm) > large {
		defer freeSoon()
	}
	metered, err := admit(wasm, probe)
	if err != nil {
		return nil, err
	}
	engine = engine.WithCoreFeatures(features).WithDebugInfoEnabled(false).WithMemoryLimitPages(meter.MaxPages)
	m := &Module{runtime: wazero.NewRuntimeWithConfig(ctx, engine), large: len(wasm) > large, data: string(metered.Data)}
	if err := m.load(ctx, metered.Wasm); err != nil {
		_ = m.Close() // The first error is the one that matters.
		return nil, withCure(err)
	}
	return m, nil
}

// admit meters a module, if it fits into the memory that is free.
func admit(wasm []byte, probe meter.Probe) (meter.Metered, error) {
	metered, err := meter.RewriteWithin(wasm, probe, ram.Free())
	if err != nil {
		return meter.Metered{}, fmt.Errorf("the module is refused: %w", withCure(err))
	}
	if err := ram.Admit(metered.Demand); err != nil {
		return meter.Metered{}, err
	}
	if metered.Wasm == nil { // There is room only now that the garbage is gone.
		return meter.RewriteWithin(wasm, probe, math.MaxInt64)
	}
	return metered, nil
}

func (m *Module) load(ctx context.Context, metered []byte) (err error) {
	defer func() {
		if fault := recover(); fault != nil { // A fault of the runtime must not take the point down.
			err = fmt.Errorf("the module cannot be compiled: %s", firstLine(fmt.Errorf("%v", fault)))
		}
	}()
	if m.compiled, err = m.runtime.CompileModule(ctx, metered); err != nil {
		return fmt.Errorf("the module is not valid WebAssembly: %s", firstLine(err))
	}
	return checkExports(m.compiled)
}

// Close frees the module and all its instances, none of which may be in a step.
func (m *Module) Close() error {
	if m.large {
		defer freeSoon()
	}
	m.starting.Lock()
	defer m.starting.Unlock()
	m.compiled, m.data, m.origin = nil, "", nil
	return m.runtime.Close(context.Background())
}

func checkExports(compiled wazero.CompiledModule) error {
	if compiled.ExportedMemories()[exportMemory] == nil {
		return fmt.Errorf("the module does not export its memory as %q", exportMemory)
	}
	i32 := []api.ValueType{api.ValueTypeI32}
	functions := compiled.ExportedFunctions()
	for _, want := range []struct {
		name, signature string
		results         []api.ValueType
		optional        bool
	}{
		{abi.ExportVersion, "() -> i32", i32, false},
		{abi.ExportFrame, "() -> i32", i32, false},
		{abi.ExportStep, "() -> ()", nil, false},
		{exportInitialize, "() -> ()", nil, true},
	} {
		switch f := functions[want.name]; {
		case f == nil && !want.optional:
			return fmt.Errorf("the module does not export the function %s", want.name)
		case f != nil && (len(f.ParamTypes()) > 0 || !slices.Equal(f.ResultTypes(), want.results)):
			return fmt.Errorf("the function %s must have the type %s", want.name, want.signature)
		}
	}
	return nil
}

// firstLine drops the stack trace from an error of the runtime. What is left may
// quote names from the module, so it is cut short and kept printable.
func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, fmt.Sprintf("%.300s", strings.TrimPrefix(line, "wasm error: ")))
}
