package sandbox_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
)

const wasi = "wasi_snapshot_preview1"

func compile(tb testing.TB, wasm []byte) *sandbox.Module {
	tb.Helper()
	module, err := sandbox.Compile(tb.Context(), wasm)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = module.Close() })
	return module
}

func instantiate(tb testing.TB, module *sandbox.Module) *sandbox.Instance {
	tb.Helper()
	instance, err := module.Instantiate(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	return instance
}

func start(tb testing.TB, wasm []byte) *sandbox.Instance {
	tb.Helper()
	return instantiate(tb, compile(tb, wasm))
}

// step runs a step on zero inputs. With Complete, the state block is at address 64 and the output at 128.
func step(logic abi.Logic, state *abi.State) (out abi.Output, err error) {
	err = logic.Step(&abi.Config{}, &abi.Input{}, state, &out)
	return out, err
}

func TestTheContractIsChecked(t *testing.T) {
	constant := func(name string, v int) func(*sandboxtest.Module) {
		return func(m *sandboxtest.Module) {
			m.Export(name, m.Func(sandboxtest.Signature(0, 1), 0, sandboxtest.Asm("const %d", v)))
		}
	}
	for reason, spoil := range map[string]func(*sandboxtest.Module){
		"does not export its memory":                   func(m *sandboxtest.Module) { delete(m.Exports, "memory") },
		"does not export the function pointhost_step":  func(m *sandboxtest.Module) { delete(m.Exports, abi.ExportStep) },
		"does not export the function pointhost_frame": func(m *sandboxtest.Module) { delete(m.Exports, abi.ExportFrame) },
		"pointhost_step must have the type () -> ()":   constant(abi.ExportStep, 0),
		"_initialize must have the type () -> ()":      constant("_initialize", 0),
		"wrong ABI version: the module has version 2":  constant(abi.ExportVersion, 2),
		"address 65345 lies outside":                   constant(abi.ExportFrame, 65536-abi.FrameSize+1),
		"address 4294967295 lies outside":              constant(abi.ExportFrame, -1),
		"is not valid WebAssembly":                     func(m *sandboxtest.Module) { m.Func(sandboxtest.Signature(0, 1), 0, nil) },
	} {
		t.Run(reason, func(t *testing.T) {
			m := sandboxtest.Empty().Complete("")
			spoil(m)
			wantError(t, preload(t.Context(), m.Bytes()), reason)
		})
	}
}

func TestTheOutputStartsAsZero(t *testing.T) {
	// Only the first step drives.
	instance := start(t, sandboxtest.Empty().Complete("const 64 load8 eqz if const 128 const 1 store8 end const 64 const 1 store8").Bytes())
	var state abi.State
	for _, want := range []abi.Drive{abi.DriveLeft, abi.Stop} {
		if out, err := step(instance, &state); err != nil || out.Drive[0] != want {
			t.Fatalf("drive %v, %v; want %v", out.Drive[0], err, want)
		}
	}
}

func TestAFailedInstanceIsNotUsedAgain(t *testing.T) {
	for failure, want := range map[string]error{
		"unreachable": sandbox.ErrTrap, "loop br 0 end": sandbox.ErrFuel,
		"call 2": sandbox.ErrDepth, "const 191 const 1 store8": abi.ErrMalformed,
	} {
		module := compile(t, sandboxtest.Empty().Complete("const 64 load8 if const 128 const 1 store8 const 65 const 1 store8 "+failure+" end").Bytes())
		instance := instantiate(t, module)
		// The second of these would succeed on a sound instance.
		for _, before := range []abi.State{{1}, {}} {
			state := before
			if out, err := step(instance, &state); !errors.Is(err, want) || out != (abi.Output{}) || state != before {
				t.Errorf("%s: error %v, output %+v, state %v", failure, err, out, state)
			}
		}
		if _, err := step(instantiate(t, module), &abi.State{}); err != nil {
			t.Errorf("%s: a fresh instance fails too: %v", failure, err)
		}
	}
}

func TestClose(t *testing.T) {
	module := compile(t, modules.C())
	first, second := instantiate(t, module), instantiate(t, module)
	if err := errors.Join(first.Close(), first.Close(), module.Close(), module.Close()); err != nil {
		t.Fatal(err)
	}
	for _, instance := range []*sandbox.Instance{first, second} {
		if _, err := step(instance, &abi.State{}); !errors.Is(err, sandbox.ErrClosed) {
			t.Errorf("a step after Close gives %v", err)
		}
	}
	if _, err := module.Instantiate(t.Context()); err == nil {
		t.Error("a closed module gives an instance")
	}
}

func TestInstancesShareNothing(t *testing.T) {
	// The count passes through address 999 on its way from the state block and back.
	module := compile(t, sandboxtest.Empty().Complete("const 999 const 64 load8 const 1 add store8 const 64 const 999 load8 store8").Bytes())
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			instance, err := module.Instantiate(t.Context())
			var state abi.State
			for want := byte(1); want < 200 && err == nil; want++ {
				if _, err = step(instance, &state); state[0] != want {
					t.Errorf("count %d; want %d", state[0], want)
				}
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

func TestMemoryGrowsToItsCap(t *testing.T) {
	for limits, want := range map[string]byte{"0 1": 64, "1 1 65536": 64, "1 1 3": 3, "1 1 1": 1} {
		m := sandboxtest.Empty().Complete("loop const 1 memory.grow const -1 ne br_if 0 end const 64 memory.size store")
		m.SetMemory(limits)
		var state abi.State
		if _, err := step(start(t, m.Bytes()), &state); err != nil || state != (abi.State{want}) {
			t.Errorf("%s: state %v, %v; want %d pages", limits, state, err, want)
		}
	}
}

func TestTheStartFunctionRunsBeforeInitialize(t *testing.T) {
	m := sandboxtest.Empty().Complete("const 64 const 999 load8 store8")
	m.SetStart(m.Func(sandboxtest.Signature(0, 0), 0, sandboxtest.Asm("const 999 const 3 store8")))
	m.Export("_initialize", m.Func(sandboxtest.Signature(0, 0), 0, sandboxtest.Asm("const 999 const 999 load8 const 5 mul store8")))
	var state abi.State
	if _, err := step(start(t, m.Bytes()), &state); err != nil || state[0] != 15 {
		t.Errorf("got %d, %v; want 15", state[0], err)
	}
}

func TestConstructorsInEveryExportAreNamed(t *testing.T) {
	for _, turns := range []int{6000, 60_000, 200_000} {
		m := sandboxtest.Empty()
		constructors := m.Func(sandboxtest.Signature(0, 0), 1, sandboxtest.Asm("loop local.get 0 const 1 add local.tee 0 const %d ne br_if 0 end", turns))
		m.Complete(fmt.Sprintf("call %d", constructors))
		m.Export(abi.ExportVersion, m.Func(sandboxtest.Signature(0, 1), 0, sandboxtest.Asm("call %d const 1", constructors)))
		m.Export(abi.ExportFrame, m.Func(sandboxtest.Signature(0, 1), 0, sandboxtest.Asm("call %d const 0", constructors)))
		module, err := sandbox.Compile(t.Context(), m.Bytes())
		if err != nil {
			t.Fatal(err)
		}
		instance, err := module.Instantiate(t.Context())
		if err == nil {
			_, err = step(instance, &abi.State{})
		}
		if !errors.Is(err, sandbox.ErrFuel) || !strings.Contains(err.Error(), "PH_CONSTRUCT_ONCE") {
			t.Errorf("%d turns: %v", turns, err)
		}
		_ = module.Close()
	}
}

func TestImportsAreInert(t *testing.T) {
	for _, c := range []struct {
		name      string
		signature []byte
		arguments string
		want      abi.State // from 9 in bytes 0, 4 and 12
	}{
		{"args_sizes_get", sandboxtest.Signature(2, 1), "const 64 const 68", abi.State{12: 9}},
		{"environ_sizes_get", sandboxtest.Signature(2, 1), "const 64 const 68", abi.State{12: 9}},
		{"random_get", sandboxtest.Signature(2, 1), "const 64 const 16", abi.State{0: 9, 4: 9, 12: 9}},
		{"clock_time_get", sandboxtest.Asm("0x60 3 0x7f 0x7e 0x7f 1 0x7f"), "const 0 i64.const 0 const 64", abi.State{0: 1, 12: 9}},
		{"fd_write", sandboxtest.Signature(4, 1), "const 1 const 72 const 1 const 80", abi.State{0: 9, 4: 9, 12: 9, 16: 9}},
		{"fd_write", sandboxtest.Signature(4, 1), "const 1 const 64 const 2 const 80", abi.State{0: 9, 4: 9, 12: 9, 16: 18}},
	} {
		m := sandboxtest.Empty()
		m.Import(wasi, c.name, c.signature)
		state := abi.State{0: 9, 4: 9, 12: 9}
		_, err := step(start(t, m.Complete(c.arguments+" call 0 if unreachable end").Bytes()), &state)
		if err != nil || state != c.want {
			t.Errorf("%s: state %v, %v", c.name, state, err)
		}
	}
	m := sandboxtest.Empty()
	m.Import(wasi, "proc_exit", sandboxtest.Signature(1, 0))
	if _, err := step(start(t, m.Complete("const 0 call 0").Bytes()), &abi.State{}); !errors.Is(err, sandbox.ErrTrap) {
		t.Errorf("proc_exit gives %v", err)
	}
}
