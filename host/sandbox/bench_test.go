package sandbox_test

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/sandboxtest"
)

// BenchmarkStep is one step and the guard's check of it. The folder baseline has the same for Extism.
func BenchmarkStep(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(shipped)) {
		for _, run := range []struct {
			name string
			load func(testing.TB, []byte) abi.Logic
		}{{"metered", func(tb testing.TB, wasm []byte) abi.Logic { return start(tb, wasm) }}, {"unmetered", unmetered}} {
			for _, machines := range []uint8{1, abi.MaxMachines} {
				b.Run(fmt.Sprintf("%s/%s/machines=%d", name, run.name, machines), func(b *testing.B) {
					thrower := sandboxtest.NewThrower(run.load(b, shipped[name]()), machines)
					runtime.GC() // of what loading has left
					b.ReportAllocs()
					for b.Loop() {
						thrower.Step(b)
					}
				})
			}
		}
	}
}

func BenchmarkCompile(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(shipped)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for wasm := shipped[name](); b.Loop(); {
				module, err := sandbox.Compile(b.Context(), wasm)
				if err != nil {
					b.Fatal(err)
				}
				_ = module.Close()
			}
		})
	}
}

// BenchmarkContain is the time from instantiating a hostile module until it has been stopped,
// or refused, in a self-test. B/op is all that it allocated, its memory and stack included.
func BenchmarkContain(b *testing.B) { contain(b, sandboxtest.Blatant()) }

// BenchmarkSlowStart is the same for modules that get the most time out of the start-up's fuel.
func BenchmarkSlowStart(b *testing.B) {
	var all []sandboxtest.Hostile
	for _, c := range []struct{ name, work string }{
		{"stores", "local.get 0 const 0 add local.get 0 store "},
		{"branches", "local.get 0 eqz if end "},
		{"locals", "local.get 0 " + strings.Repeat("local.tee 0 ", 100) + "drop "},
		{"calls", "call 0 "},
	} {
		m := sandboxtest.Empty()
		m.Func(sandboxtest.Signature(0, 0), 256, nil)
		m.SetStart(m.Complete("").Func(sandboxtest.Signature(0, 0), 1, sandboxtest.Asm("loop %s br 0 end", strings.Repeat(c.work, 100))))
		all = append(all, sandboxtest.Hostile{Name: c.name, Wasm: m.Bytes(), Reason: sandbox.ErrFuel.Error()})
	}
	contain(b, all)
}

func contain(b *testing.B, modules []sandboxtest.Hostile) {
	for _, h := range modules {
		b.Run(h.Name, func(b *testing.B) {
			attempt := func() error { _, err := sandbox.Compile(b.Context(), h.Wasm); return err }
			if attempt() == nil {
				module := compile(b, h.Wasm)
				attempt = func() error { return selfTest(b.Context(), module) }
			}
			runtime.GC()
			b.ReportAllocs()
			var worst time.Duration
			for b.Loop() {
				began := time.Now()
				if err := attempt(); err == nil || !strings.Contains(err.Error(), h.Reason) {
					b.Fatalf("got %v, want %s", err, h.Reason)
				}
				worst = max(worst, time.Since(began))
			}
			b.ReportMetric(worst.Seconds()*1000, "worst-ms")
		})
	}
}
