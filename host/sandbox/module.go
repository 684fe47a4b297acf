// Package sandbox runs an untrusted point logic module.
//
// [Compile] does the slow work once. Each [Instance] of the result has a memory of
// its own, reaches nothing outside it, and does a bounded amount of work in a step.
package sandbox

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox/internal/meter"
)

// MaxModuleSize is the size of the largest module, in bytes.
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
	runtime  wazero.Runtime
	compiled wazero.CompiledModule
}

// Compile checks, meters and compiles a module. It runs none of the module's code.
// Verify the module's signatures first.
func Compile(ctx context.Context, wasm []byte) (*Module, error) {
	if len(wasm) > large {
		defer freeSoon()
	}
	return compile(ctx, wasm, wazero.NewRuntimeConfig())
}

// A large module leaves tens of megabytes of garbage, which an idle process would keep for
// minutes. Giving them back waits until the preload or boot around the compilation is over.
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

func compile(ctx context.Context, wasm []byte, engine wazero.RuntimeConfig) (*Module, error) {
	metered, err := meter.Rewrite(wasm)
	if err != nil {
		return nil, fmt.Errorf("the module is refused: %w", err)
	}
	// With its whole capacity reserved, a memory grows without being copied or moved.
	engine = engine.WithCoreFeatures(features).WithDebugInfoEnabled(false).
		WithMemoryLimitPages(meter.MaxMemoryPages).WithMemoryCapacityFromMax(true)
	m := &Module{runtime: wazero.NewRuntimeWithConfig(ctx, engine)}
	if err := m.load(ctx, metered); err != nil {
		_ = m.Close() // The first error is the one that matters.
		return nil, err
	}
	return m, nil
}

func (m *Module) load(ctx context.Context, metered []byte) (err error) {
	defer func() {
		if fault := recover(); fault != nil { // A fault of the compiler must not take the point down.
			err = fmt.Errorf("the module cannot be compiled: %s", firstLine(fmt.Errorf("%v", fault)))
		}
	}()
	if m.compiled, err = m.runtime.CompileModule(ctx, metered); err != nil {
		return fmt.Errorf("the module is not valid WebAssembly: %s", firstLine(err))
	}
	return checkExports(m.compiled)
}

// Close frees the module and all its instances, none of which may be in a step.
func (m *Module) Close() error { return m.runtime.Close(context.Background()) }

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
