package harness_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
)

// throws is a scenario that throws the point to and fro, in four steps each way.
func throws(steps int) string {
	const throw = `  - command: X
    expect: {drive: [X], sent: []}
  - detect: {1: no-end}
    expect: {drive: [X], sent: [position no-end not-applicable]}
  - wait: 2s
    expect: {drive: [X]}
  - detect: {1: X}
    expect: {drive: [stop], sent: [position X not-applicable]}
`
	return "steps:\n" + strings.Repeat(strings.ReplaceAll(throw, "X", "left")+strings.ReplaceAll(throw, "X", "right"), steps/8)
}

// BenchmarkSteps includes the new instance and the boot of each run. The native logic is the baseline.
// Its throws repeat, so the harness remembers nearly every step. The "afresh" runs go round that.
func BenchmarkSteps(b *testing.B) {
	afresh := func(wasm []byte) harness.Module {
		module, err := sandbox.Compile(b.Context(), wasm)
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { _ = module.Close() })
		instance, err := module.Instantiate(b.Context())
		if err != nil {
			b.Fatal(err)
		}
		return harness.Native(instance)
	}
	for _, m := range []struct {
		name   string
		module harness.Module
	}{
		{"native", reference}, {"c", compile(b, modules.C())}, {"go", compile(b, modules.Reference())},
		{"c-afresh", afresh(modules.C())}, {"go-afresh", afresh(modules.Reference())},
	} {
		for _, steps := range []int{40, 4000} {
			b.Run(fmt.Sprintf("%s/%d-steps", m.name, steps), func(b *testing.B) {
				s := parse(b, throws(steps))
				for b.Loop() {
					if f := harness.Run(s, m.module).Failure; f != nil {
						b.Fatal(f)
					}
				}
				b.ReportMetric(float64(b.N*steps)/b.Elapsed().Seconds(), "steps/s")
			})
		}
	}
}

// Benchmark500Files compiles a module, then reads and runs 500 files of 40 steps, one after the other.
func Benchmark500Files(b *testing.B) {
	dir := b.TempDir()
	for i := range 500 {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".yaml")), []byte(throws(40)), 0o666); err != nil {
			b.Fatal(err)
		}
	}
	for _, m := range []struct {
		name string
		wasm []byte
	}{{"c", modules.C()}, {"go", modules.Reference()}} {
		b.Run(m.name, func(b *testing.B) {
			for b.Loop() {
				module := compile(b, m.wasm)
				all, err := scenario.Load(dir)
				if err != nil {
					b.Fatal(err)
				}
				for _, s := range all {
					if f := harness.Run(s, module).Failure; f != nil {
						b.Fatal(f)
					}
				}
			}
		})
	}
}
