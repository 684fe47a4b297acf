// Package sandbox runs an untrusted point logic module.
//
// [Compile] does the slow work once. Each [Instance] of the result has a memory of
// its own and reaches nothing outside it.
package sandbox

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"example.org/pointhost/abi"
)

// MaxModuleSize is the size of the largest module, in bytes.
const MaxModuleSize = 4 << 20

const (
	maxMemoryPages   = 128
	exportMemory     = "memory"
	exportInitialize = "_initialize"
)

// Module is a compiled module. It is safe for concurrent use.
type Module struct {
	runtime  wazero.Runtime
	compiled wazero.CompiledModule
}

// Compile checks and compiles a module. It runs none of the module's code.
func Compile(ctx context.Context, wasm []byte) (*Module, error) {
	if len(wasm) > MaxModuleSize {
		return nil, fmt.Errorf("the module has %d bytes; the limit is %d", len(wasm), MaxModuleSize)
	}
	m := &Module{runtime: wazero.NewRuntimeWithConfig(ctx,
		wazero.NewRuntimeConfig().WithMemoryLimitPages(maxMemoryPages).WithDebugInfoEnabled(false))}
	if err := m.compile(ctx, wasm); err != nil {
		_ = m.Close() // The first error is the one that matters.
		return nil, err
	}
	return m, nil
}

func (m *Module) compile(ctx context.Context, wasm []byte) (err error) {
	if m.compiled, err = m.runtime.CompileModule(ctx, wasm); err != nil {
		return fmt.Errorf("not a valid WebAssembly module: %s", firstLine(err))
	}
	if err := checkExports(m.compiled); err != nil {
		return err
	}
	return provideImports(ctx, m.runtime, m.compiled)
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

// firstLine drops the stack trace from an error of the runtime.
func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return strings.TrimPrefix(line, "wasm error: ")
}
