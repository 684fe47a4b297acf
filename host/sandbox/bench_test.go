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
		wasm := shipped[name]()
		for _, run := range []struct {
			name  string
			logic abi.Logic
		}{{"metered", start(b, wasm)}, {"unmetered", unmetered(b, wasm)}} {
			for _, machines := range []uint8{1, abi.MaxMachines} {
				b.Run(fmt.Sprintf("%s/%s/machines=%d", name, run.name, machines), func(b *testing.B) {
					b.ReportAllocs()
					for thrower := sandboxtest.NewThrower(run.logic, machines); b.Loop(); {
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
func BenchmarkContain(b *testing.B) {
	for _, h := range sandboxtest.Blatant() {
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
