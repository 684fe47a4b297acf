package sandbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
)

const wasiModule = "wasi_snapshot_preview1"

func succeed(_ context.Context, _ api.Module, stack []uint64) { stack[0] = 0 }

func noStrings(_ context.Context, m api.Module, stack []uint64) {
	m.Memory().WriteUint32Le(uint32(stack[0]), 0)
	m.Memory().WriteUint32Le(uint32(stack[1]), 0)
	stack[0] = 0
}

var inert = map[string]struct {
	params int
	call   api.GoModuleFunc
}{
	"args_get":          {2, succeed},
	"args_sizes_get":    {2, noStrings},
	"environ_get":       {2, succeed},
	"environ_sizes_get": {2, noStrings},
	"random_get":        {2, succeed},
	"sched_yield":       {0, succeed},
	"poll_oneoff":       {4, succeed},
	"fd_write":          {4, succeed},
	"proc_exit":         {1, func(context.Context, api.Module, []uint64) { panic(errors.New("exit")) }},
	"clock_time_get": {3, func(_ context.Context, m api.Module, stack []uint64) {
		m.Memory().WriteUint64Le(uint32(stack[2]), 1) // Go's runtime refuses a clock at 0.
		stack[0] = 0
	}},
}

func provideImports(ctx context.Context, r wazero.Runtime, compiled wazero.CompiledModule) error {
	b := r.NewHostModuleBuilder(wasiModule)
	for _, f := range compiled.ImportedFunctions() {
		module, name, _ := f.Import()
		stub, ok := inert[name]
		if !ok || module != wasiModule || stub.params != len(f.ParamTypes()) {
			return fmt.Errorf("the module imports %q, which the sandbox does not provide", module+"."+name)
		}
		b.NewFunctionBuilder().WithGoModuleFunction(stub.call, f.ParamTypes(), f.ResultTypes()).Export(name)
	}
	_, err := b.Instantiate(ctx)
	return err
}
