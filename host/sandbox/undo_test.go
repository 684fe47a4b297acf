package sandbox_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/sandboxtest"
)

// eachForm runs a test on both engines, with the step rewritten for speed and for size.
func eachForm(t *testing.T, build func() *sandboxtest.Module, test func(*testing.T, *sandbox.Instance)) {
	t.Helper()
	for _, padding := range []int{0, 100_000} {
		m := build()
		m.Func(sandboxtest.Signature(0, 0), 0, bytes.Repeat(sandboxtest.Asm("nop"), padding))
		m.Func(sandboxtest.Signature(0, 0), 0, nil)
		test(t, start(t, m.Bytes()))

		module, err := sandbox.CompileToMachineCode(t.Context(), m.Bytes())
		if errors.Is(err, errors.ErrUnsupported) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		test(t, instantiate(t, module))
		_ = module.Close()
	}
}

func TestAStepLeavesNothingBehind(t *testing.T) {
	// Each puts 1 into the state block, at 64, unless it finds a trace of an earlier step.
	for name, code := range map[string]string{
		"memory":       "const 9000 const 9000 load const 1 add store  const 64 const 9000 load store8",
		"global":       "global.get 0 const 1 add global.set 0  const 64 global.get 0 store8",
		"size":         "const 64 const 1 memory.grow store8",
		"grown memory": "const 3 memory.grow drop  const 200000 const 200000 load const 1 add store  const 64 const 200000 load store8",
		"fill":         "const 64 const 30000 load8 eqz store8  const 1000 const 7 const 29001 memory.fill",
		"copy":         "const 64 const 30000 load8 eqz store8  const 29936 const 0 const 65 memory.copy",
		"frame":        "const 64 const 15 load8 eqz store8  const 15 const 1 store8",
	} {
		t.Run(name, func(t *testing.T) {
			eachForm(t, func() *sandboxtest.Module {
				m := sandboxtest.Empty()
				m.Global()
				return m.Complete(code)
			}, func(t *testing.T, instance *sandbox.Instance) {
				for n := range 100 {
					var state abi.State
					if _, err := step(instance, &state); err != nil || state[0] != 1 {
						t.Fatalf("step %d gives %d, %v", n, state[0], err)
					}
				}
			})
		})
	}
}

func TestMemoryThatAStepHasGrownIsOutOfBoundsAgain(t *testing.T) {
	eachForm(t, func() *sandboxtest.Module {
		return sandboxtest.Empty().Complete("const 64 load8 if const 1 memory.grow drop end const 65536 load drop")
	}, func(t *testing.T, instance *sandbox.Instance) {
		if _, err := step(instance, &abi.State{1}); err != nil {
			t.Fatal(err)
		}
		if _, err := step(instance, &abi.State{}); !errors.Is(err, sandbox.ErrTrap) {
			t.Errorf("got %v, want a trap", err)
		}
	})
}

func TestTheStartUpIsKept(t *testing.T) {
	eachForm(t, func() *sandboxtest.Module {
		m := sandboxtest.Empty()
		m.Global()
		m.Add(sandboxtest.Data, sandboxtest.Asm("0 const 5000 end 2 8 9"))
		m.Complete("const 64 memory.size store8  const 65 const 70000 load8 store8  const 66 global.get 0 store8  const 67 const 5000 load store" +
			" const 70000 const 0 store  const 0 global.set 0  const 5000 const -1 store")
		m.Export("_initialize", m.Func(sandboxtest.Signature(0, 0), 0,
			sandboxtest.Asm("const 1 memory.grow drop  const 70000 const 5 store8  const 6 global.set 0  const 5000 const 0 store8")))
		return m
	}, func(t *testing.T, instance *sandbox.Instance) {
		for range 3 {
			var state abi.State
			if _, err := step(instance, &state); err != nil || state != (abi.State{2, 5, 6, 0, 9}) {
				t.Fatalf("state %v, %v", state, err)
			}
		}
	})
}

// The marks lie just below address 0, where an address that wrapped round would land.
func TestTheMarksAreOutOfReach(t *testing.T) {
	for _, code := range []string{
		"const -65536 load drop", "const -65536 const 0 store8", "const -1 const 0 0x3a 0 1",
		"const 0 0x28 0 4294901760 drop", "const 0 const 0 0x3a 0 4294901760",
		"const -65536 const 0 const 1 memory.fill", "const -65536 const 0 const 0 memory.fill",
		"const -65536 const 0 const 1 memory.copy", "const 0 const -65536 const 1 memory.copy",
		"const 65533 load drop", "const 65536 const 0 store8", "const 65537 const 0 const 0 memory.fill",
	} {
		eachForm(t, func() *sandboxtest.Module { return sandboxtest.Empty().Complete(code) }, func(t *testing.T, instance *sandbox.Instance) {
			if _, err := step(instance, &abi.State{}); !errors.Is(err, sandbox.ErrTrap) || !strings.Contains(err.Error(), "out of bounds") {
				t.Errorf("%s: %v", code, err)
			}
		})
	}
}

// randomWrite returns a write of any kind, whose address and offset lie near multiples of 256.
func randomWrite(r *rand.Rand) string {
	near := func() int { return 256*(1+r.IntN(80)) - r.IntN(9) }
	const ones32, ones64 = " 0xff 0xff 0xff 0xff", " 0xff 0xff 0xff 0xff 0xff 0xff 0xff 0xff"
	stores := []string{
		"const -1 0x36", "i64.const -1 0x37", "0x43" + ones32 + " 0x38", "0x44" + ones64 + " 0x39", "const -1 0x3a",
		"const -1 0x3b", "i64.const -1 0x3c", "i64.const -1 0x3d", "i64.const -1 0x3e", "const 0 const 1 sub 0x36",
	}
	address := fmt.Sprint("const ", near(), []string{"", " local.set 0 local.get 0", " const 0 add"}[r.IntN(3)])
	switch kind := r.IntN(len(stores) + 3); kind {
	case len(stores):
		return fmt.Sprintf("%s const 255 const %d memory.fill ", address, near())
	case len(stores) + 1:
		return fmt.Sprintf("%s const 1000 const %d memory.copy ", address, near())
	case len(stores) + 2: // Go's call
		return address + fmt.Sprintf(" const 8 add local.set 0 "+goCall, 0)
	default:
		return fmt.Sprintf("%s %s 0 %d ", address, stores[kind], near())
	}
}

const goCall = "local.get 0 const 8 sub local.tee 0 global.set 0 local.get 0 i64.const -1 0x37 3 0 const 0 call %d global.get 0 local.set 0 drop "

func TestEveryWriteIsUndone(t *testing.T) {
	for seed := range uint64(100) {
		eachForm(t, func() *sandboxtest.Module {
			r, m := rand.New(rand.NewPCG(seed, 0)), sandboxtest.Empty()
			m.Global()
			m.Func(sandboxtest.Signature(1, 1), 0, sandboxtest.Asm("const 0"))
			m.Add(sandboxtest.Data, sandboxtest.Asm("0 const 999 end"), sandboxtest.Sized(strings.Repeat("pointhost", 3000)))
			m.Complete("").Export(abi.ExportStep, m.Func(sandboxtest.Signature(0, 0), 1, sandboxtest.Asm("%s", randomWrite(r)+randomWrite(r)+randomWrite(r))))
			return m
		}, func(t *testing.T, instance *sandbox.Instance) {
			before := instance.Memory()
			if _, err := step(instance, &abi.State{}); err != nil || !bytes.Equal(instance.Memory(), before) {
				t.Fatalf("seed %d: the memory has changed, or %v", seed, err)
			}
		})
	}
}

// In each of these a store looks as if an earlier one had marked its address, or as if a local held that.
func TestNoMarkIsLeftOut(t *testing.T) {
	const far, store = " const 30000 local.set 0 ", " local.get 0 const 1 store "
	cases := []string{
		store + far + store,
		store + "const 30000 local.tee 0 drop" + store,
		store + "block" + far + "end" + store,
		store + "local.get 0 const 1 0x36 0 30000",
		store + "loop" + store + "local.get 0 const 10000 add local.tee 0 const 40000 lt_u br_if 0 end",
		far + "const 0 if" + store + "end" + store,
		far + "const 0 if" + store + "else" + store + "end",
		far + "block br 0" + store + "end" + store,
		far + "block const 1 br_if 0 loop end" + store + "end" + store,
		far + "local.get 0 const 0 local.tee 0 const 1 add store",
		far + "const 0 local.get 0 add const 1 store",
		far + "const 0 local.get 0 const 0 select const 1 store",
		far + "local.get 0 const 0 drop const 1 store",
		far + "local.get 0 const 0 global.set 0 const 1 store",
		far + "local.get 0 const 0 br_if 0 const 1 store",
		far + "local.get 0 const 0 if.i32 const 1 else const 2 end store",
	}
	// The wrong number of operands for an instruction would take another value for the address.
	const i32, i64, f32, f64 = "const 1 ", "i64.const 1 ", "0x43 0 0 0x80 0x3f ", "0x44 0 0 0 0 0 0 0xf0 0x3f "
	for op := 0x45; op <= 0xc4; op++ {
		before := len(cases)
		for _, operand := range []string{i32, i64, f32, f64} {
			for form := range 8 {
				code := fmt.Sprintf("const 0 const 30000 %s %#x %#x 0 0 drop", strings.Repeat(operand, 1+form/4), op, 0x36+form%4)
				if module, err := sandbox.Compile(t.Context(), sandboxtest.Empty().Complete(code).Bytes()); err == nil {
					cases = append(cases, code)
					_ = module.Close()
				}
			}
		}
		if len(cases) == before {
			t.Errorf("no valid use of instruction %#x", op)
		}
	}
	for _, code := range cases {
		eachForm(t, func() *sandboxtest.Module {
			m := sandboxtest.Empty().Complete("")
			m.Global()
			m.Add(sandboxtest.Data, sandboxtest.Asm("0 const 30000 end 2 9 9"))
			m.Export(abi.ExportStep, m.Func(sandboxtest.Signature(0, 0), 1, sandboxtest.Asm("%s", code)))
			return m
		}, func(t *testing.T, instance *sandbox.Instance) {
			before := instance.Memory()
			if _, err := step(instance, &abi.State{}); err != nil || !bytes.Equal(instance.Memory(), before) {
				t.Errorf("%s: the memory has changed, or %v", code, err)
			}
		})
	}
}

// Without the undoing, its first garbage collection would exhaust the fuel.
func TestAGoModuleThatAllocatesRunsForEver(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a module")
	}
	file := filepath.Join(t.TempDir(), "allocating.wasm")
	build := exec.CommandContext(t.Context(), "go", "build", "-buildmode=c-shared", "-o", file, "./testdata/allocating")
	build.Env = append(os.Environ(), "GOOS=wasip1", "GOARCH=wasm")
	if text, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	wasm, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	thrower := sandboxtest.NewThrower(start(t, wasm), 1)
	for range 1000 { // 16 MB in all, four times the memory
		thrower.Step(t)
	}
}
