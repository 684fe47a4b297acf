package meter_test

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"example.org/pointhost/host/sandbox/internal/meter"
	build "example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
)

// The promise of docs/abi.md, stated again so that a change of the meter's constant is noticed.
const instructionsPerUnit = 128

func load(t *testing.T, engine wazero.RuntimeConfig, pages uint32, wasm []byte) (api.Module, error) {
	r := wazero.NewRuntimeWithConfig(t.Context(), engine.WithMemoryLimitPages(pages))
	t.Cleanup(func() { _ = r.Close(context.Background()) })
	return r.InstantiateWithConfig(t.Context(), wasm, wazero.NewModuleConfig().WithStartFunctions())
}

func loadMetered(t *testing.T, engine wazero.RuntimeConfig, metered meter.Metered) (api.Module, error) {
	m, err := load(t, engine, meter.MaxPages, metered.Wasm)
	if err == nil && len(metered.Data) > 0 {
		m.Memory().Write(meter.Reserved, metered.Data)
	}
	return m, err
}

func counter(m api.Module, name string) int { return int(api.DecodeI32(m.ExportedGlobal(name).Get())) }

func refuel(m api.Module, units uint64) {
	m.ExportedGlobal(meter.ExportFuel).(api.MutableGlobal).Set(units)
}

// call runs a function on arguments of 7, and describes how it ended.
func call(t *testing.T, m api.Module, name string) (outcome string, trapped bool) {
	f := m.ExportedFunction(name)
	results, err := f.Call(t.Context(), slices.Repeat([]uint64{7}, len(f.Definition().ParamTypes()))...)
	if err != nil {
		line, _, _ := strings.Cut(err.Error(), "\n")
		return line, true
	}
	if types := f.Definition().ResultTypes(); len(types) == 1 && (types[0] == api.ValueTypeI32 || types[0] == api.ValueTypeF32) {
		return fmt.Sprint(uint32(results[0])), false // The upper half is undefined.
	}
	return fmt.Sprint(results), false
}

func memory(m api.Module) []byte {
	if m.ExportedMemory("memory") == nil {
		return nil
	}
	b, _ := m.Memory().Read(0, m.Memory().Size())
	if m.ExportedGlobal(meter.ExportFuel) != nil {
		return b[meter.Reserved:]
	}
	return b
}

// compare calls each export with and without the meter, and returns the fuel used. The
// metered one goes first: where it comes to an end, the other must too. It reports
// false if the meter stopped the module, or if there was nothing to compare it with.
func compare(t *testing.T, engine wazero.RuntimeConfig, wasm []byte, metered api.Module) (used int, compared bool) {
	const fuel = 50_000
	names := slices.Sorted(maps.Keys(metered.ExportedFunctionDefinitions()))
	if slices.Contains(names, meter.ExportStart) {
		return 0, false // The plain module would run its start function without a bound.
	}
	plain, err := load(t, engine, meter.MaxMemoryPages, wasm)
	if err != nil {
		return 0, false
	}
	for _, name := range names {
		refuel(metered, fuel)
		stack := counter(metered, meter.ExportStack)
		got, trapped := call(t, metered, name)
		left, stackLeft := counter(metered, meter.ExportFuel), counter(metered, meter.ExportStack)
		switch {
		case left >= fuel:
			t.Fatalf("%q ran for nothing", name)
		case !trapped && (left < 0 || stackLeft != stack):
			t.Fatalf("%q returned with fuel %d and the stack changed by %d", name, left, stackLeft-stack)
		case left < 0 || stackLeft < 0:
			return 0, false
		}
		if want, _ := call(t, plain, name); got != want || !trapped && !bytes.Equal(memory(metered), memory(plain)) {
			t.Fatalf("%q gives %s metered and %s plain, or their memories differ", name, got, want)
		}
		if trapped {
			return used, true // The memory no longer counts.
		}
		used += fuel - left
	}
	return used, true
}

// program writes random valid code.
type program struct {
	*rand.Rand
	strings.Builder
	functions int // the earlier ones, which it may call
	budget    int
}

// tally adds its own length to the global that the modules export as "count".
const tally = "global.get 1 const 4 add global.set 1 "

func (p *program) write(format string, args ...any) { fmt.Fprintf(p, format+" ", args...) }

func (p *program) value() {
	p.write("local.get 0 const %d mul const %d add local.tee 0 const 1021 div_u", p.Int32()|1, p.Int32())
}

func (p *program) condition() { p.value(); p.write("const %d and", 1+2*p.IntN(2)) }

// statements writes code inside depth blocks that have no result.
func (p *program) statements(depth int) {
	for n := 1 + p.IntN(5); n > 0 && p.budget > 0; n, p.budget = n-1, p.budget-1 {
		p.statement(depth)
	}
}

func (p *program) statement(depth int) {
	switch kind := p.IntN(15); {
	case kind == 0:
		p.write("block")
		p.statements(depth + 1)
		p.write("end")
	case kind == 1, kind == 2:
		p.condition()
		p.write("if")
		if p.statements(depth + 1); kind == 2 {
			p.write("else")
			p.statements(depth + 1)
		}
		p.write("end")
	case kind == 3:
		p.write("loop")
		p.statements(depth + 1)
		p.condition()
		p.write("br_if 0 end")
	case kind == 4 && depth > 0:
		p.condition()
		p.write("br_if %d", p.IntN(depth))
	case kind == 5 && depth > 0:
		p.condition()
		p.write("br_table 2 %d %d %d", p.IntN(depth), p.IntN(depth), p.IntN(depth))
	case kind == 6:
		p.condition()
		p.write("eqz if local.get 0 %s end", []string{"return", fmt.Sprint("br ", depth+1)}[p.IntN(2)])
	case kind == 7 && p.functions > 0:
		p.write("local.get 0 call %d local.set 0", p.IntN(p.functions))
	case kind == 8:
		p.write("const %d local.get 0 const %d memory.fill", p.IntN(4096), p.IntN(600))
		p.write("const %d const %d const %d memory.copy", p.IntN(4096), p.IntN(4096), p.IntN(600))
	case kind >= 9 && kind < 13:
		p.idiom(depth)
	default:
		p.write("%s", strings.Repeat(tally, 1+p.IntN(30)))
	}
}

// idiom writes one of the runs that the meter shortens, or one that it must leave alone.
func (p *program) idiom(depth int) {
	const wrap, extend, i64Add, i64Store = "0xa7", "0xad", "0x7c", "0x37 3 0"
	pick := func(options ...string) string { return options[p.IntN(len(options))] }
	constant := (p.Int64() >> p.IntN(64)) * int64(p.IntN(3)-1)
	switch kind := p.IntN(6); {
	case kind == 0:
		p.write("local.get 0 i64.const %d %s xor local.set 0", constant, wrap)
	case kind == 1:
		p.write("local.get 0 %s i64.const %d %s %s local.set 0", extend, constant, i64Add, wrap)
	case kind == 2:
		p.write("%s", pick("block", "loop", "const 1 if"))
		p.condition()
		p.write("%s if const %d local.set 0 br %d end end", pick("", "eqz"), p.Int32(), p.IntN(depth+2))
	case kind == 3 && depth > 0:
		p.write("%s", pick("block", "loop", "const 1 if"))
		p.condition()
		p.write("br_if %d end", p.IntN(depth+1))
	case kind == 4:
		p.write("local.get 0 const 4095 and local.get 0 %s 0 %d", pick("0x36", "0x3a", "0x3b"), p.IntN(4096))
	case kind == 5 && p.functions > 0:
		p.write("local.get 0 const 4095 and const 8 add local.set 0")
		p.write("local.get 0 const 8 sub local.tee 0 global.set 0 local.get 0 i64.const %d %s", constant, i64Store)
		p.write("const 0 call %d global.get 0 local.set 0 local.get 0 xor local.set 0", p.IntN(p.functions))
	}
}

func randomModule(seed uint64) []byte {
	m, random := build.Empty(), rand.New(rand.NewPCG(seed, 0))
	m.Global() // Go's stack pointer
	m.Exports["count"] = build.Export{Kind: build.GlobalExport, Index: m.Global()}
	for i := range 3 {
		p := program{Rand: random, functions: i, budget: 30}
		p.statements(0)
		m.Export(fmt.Sprint(i), m.Func(build.Signature(1, 1), random.IntN(20), build.Asm("%s local.get 0", p.String())))
	}
	if seed%4 >= 2 { // The code before this is rewritten for size.
		m.Func(build.Signature(0, 0), 0, bytes.Repeat(build.Asm("nop"), 50_000))
	}
	m.Add(build.Data, build.Asm("0 const 10 end 3 1 2 3"))
	m.Add(build.Data, build.Asm("0 const 8 end 3 4 0 0")) // It overlaps the first.
	return m.Bytes()
}

func rewrite(t *testing.T, engine wazero.RuntimeConfig, wasm []byte) api.Module {
	t.Helper()
	metered, err := meter.Rewrite(wasm)
	if err != nil {
		t.Fatal(err)
	}
	m, err := loadMetered(t, engine, metered)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestRandomProgramsBehaveAlike(t *testing.T) {
	const programs = 300
	compared := 0
	for seed := range uint64(programs) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			engine, wasm := wazero.NewRuntimeConfig(), randomModule(seed)
			if seed%2 == 0 || runtime.GOARCH != "amd64" {
				engine = wazero.NewRuntimeConfigInterpreter()
			}
			metered := rewrite(t, engine, wasm)
			used, ok := compare(t, engine, wasm, metered)
			if !ok {
				return
			}
			compared++
			if ran := counter(metered, "count"); ran > used*instructionsPerUnit {
				t.Errorf("%d instructions ran for %d units", ran, used)
			}
		})
	}
	if compared < programs/2 {
		t.Errorf("only %d of %d programs came to an end", compared, programs)
	}
}

// Each shape does its work in pieces that are each too short to need a charge.
func TestNoPathIsFree(t *testing.T) {
	const piece = 100 // instructions
	work := strings.Repeat(tally, piece/4)
	for name, shape := range map[string]string{
		"straight":      "WORK",
		"br":            "block WORK br 0 WORK end",
		"br_if":         "block WORK const 1 br_if 0 WORK end",
		"untaken br_if": "WORK const 0 br_if 0",
		"outer br":      "block block WORK br 1 end WORK end",
		"br_table":      "block block WORK const 0 br_table 1 1 0 end WORK unreachable end",
		"untaken if":    "WORK const 0 if loop end end",
		"then":          "const 1 if WORK else loop end end",
		"else":          "WORK const 0 if loop end else end",
		"call":          "call 0",
		"after a call":  "WORK call 1",
		"out of a loop": "block loop WORK br 1 end end",
	} {
		m := build.Empty()
		m.Global()
		m.Exports["count"] = build.Export{Kind: build.GlobalExport, Index: m.Global()}
		m.Func(build.Signature(0, 0), 0, build.Asm("%s", work))
		m.Func(build.Signature(0, 0), 0, nil)
		const repeats = 50
		m.Export("run", m.Func(build.Signature(0, 0), 0, build.Asm("%s", strings.Repeat(strings.ReplaceAll(shape, "WORK", work)+" ", repeats))))
		metered := rewrite(t, wazero.NewRuntimeConfigInterpreter(), m.Bytes())
		used, _ := compare(t, wazero.NewRuntimeConfigInterpreter(), m.Bytes(), metered)
		if ran := counter(metered, "count"); ran != repeats*piece || ran > used*instructionsPerUnit {
			t.Errorf("%s: %d instructions ran for %d units", name, ran, used)
		}
	}
}

func TestBulkMemoryIsChargedBeforehand(t *testing.T) {
	for _, c := range []struct{ length, fuel, left, written int }{
		{2560, 20, 20 - 1 - 1 - 10, 2560},
		{2560, 11, -1, 0},
		{-1, 20, 20 - 1 - 1 - 0xffffff, 0},
	} {
		m := build.Empty()
		m.Export("run", m.Func(build.Signature(0, 0), 0, build.Asm("const 0 const 1 const %d memory.fill", c.length)))
		metered := rewrite(t, wazero.NewRuntimeConfig(), m.Bytes())
		refuel(metered, uint64(c.fuel))
		call(t, metered, "run")
		if left, written := counter(metered, meter.ExportFuel), bytes.Count(memory(metered), []byte{1}); left != c.left || written != c.written {
			t.Errorf("%+v: %d units left, %d bytes written", c, left, written)
		}
	}
}

func FuzzRewrite(f *testing.F) {
	f.Add(modules.C())
	for seed := range uint64(20) {
		f.Add(randomModule(seed))
	}
	for _, r := range refusals() {
		f.Add(r.wasm)
	}
	for _, h := range build.Blatant() {
		f.Add(h.Wasm)
	}
	f.Fuzz(func(t *testing.T, wasm []byte) {
		rewritten, err := meter.Rewrite(wasm)
		if err != nil {
			return
		}
		engine := wazero.NewRuntimeConfigInterpreter()
		if metered, err := loadMetered(t, engine, rewritten); err == nil {
			compare(t, engine, wasm, metered)
		}
	})
}
