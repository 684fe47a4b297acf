package probe

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	build "example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
)

func custom(name string, content []byte) []byte {
	return append([]byte{customSection}, build.Sized(append(build.Sized(name), content...))...)
}

func TestCoverageNamesTheWaysNeverTaken(t *testing.T) {
	// The first byte of the state decides. 7 would trap, and 9 does.
	wasm := build.Empty().Complete(`
		const 64 load8 const 7 eq if unreachable end
		block const 64 load8 const 9 ne br_if 0 unreachable end
		block block block const 64 load8 br_table 3 0 1 1 2 end nop end nop end`).Bytes()
	for _, c := range []struct {
		states []byte
		missed []string
	}{
		{[]byte{0}, []string{"true true", "false true", "case 1 false", "default false"}},
		{[]byte{2, 9, 200}, []string{"true true", "case 0 false"}},
	} {
		r := must(NewRecorder(t.Context(), wasm))
		for _, b := range c.states {
			if err := r.Step(new(abi.Config), new(abi.Input), &abi.State{b}, new(abi.Output)); (err != nil) != (b == 9) {
				t.Errorf("state %d: %v", b, err)
			}
		}
		coverage := r.Coverage()
		var missed []string
		for _, b := range coverage.Functions[0].Missed {
			missed = append(missed, fmt.Sprint(b.Way, " ", b.Traps))
		}
		if !slices.Equal(missed, c.missed) || coverage.Branches != 7 || coverage.Taken != 7-len(missed) || coverage.Functions[0].Name != abi.ExportStep {
			t.Errorf("states %v: %+v", c.states, coverage)
		}
		r.Close()
	}
}

func TestTraceNamesTheCallsAndWhatWasPrinted(t *testing.T) {
	for _, failure := range []string{"unreachable", "loop br 0 end"} {
		m := build.Empty()
		m.Import("wasi_snapshot_preview1", "fd_write", build.Signature(4, 1))
		m.Add(build.Data, build.Asm("0 const 512 end"), build.Sized("\x08\x02\x00\x00\x03\x00\x00\x00oh\n"))
		inner := m.Func(build.Signature(0, 0), 0, build.Asm("const 2 const 512 const 1 const 600 call 0 drop const 64 load8 if %s end", failure))
		names := append([]byte{1}, build.Sized(append(build.Asm("1 %d", inner), build.Sized("inner")...))...)
		tracer := must(NewTracer(t.Context(), append(m.Complete(fmt.Sprint("call ", inner)).Bytes(), custom("name", names)...)))
		want := &Trace{Calls: []Place{{Function: "inner"}, {Function: abi.ExportStep}}, Printed: "oh\n"}
		if got := tracer.Step(t.Context(), new(abi.Config), new(abi.Input), abi.State{1}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v", failure, got)
		}
		if got := tracer.Step(t.Context(), new(abi.Config), new(abi.Input), abi.State{}); got != nil {
			t.Errorf("a step that ends well has the trace %+v", got)
		}
		tracer.Close()
	}
}

func TestTraceOfAssemblyScriptsAbortAtTheStart(t *testing.T) {
	m := build.Empty()
	m.Import("env", "abort", build.Signature(4, 0))
	m.Add(build.Data, build.Asm("0 const 508 end"), build.Sized("\x04\x00\x00\x00n\x00o\x00\x02\x00\x00\x00f\x00"))
	m.SetStart(m.Complete("").Func(build.Signature(0, 0), 0, build.Asm("const 512 const 520 const 3 const 4 call 0")))
	tracer := must(NewTracer(t.Context(), m.Bytes()))
	defer tracer.Close()
	if got := tracer.Start(t.Context()); got == nil || got.Printed != "no in f:3:4\n" || got.Calls[0].Function != "abort" {
		t.Errorf("%+v", got)
	}
}

func TestDamagedCustomSectionsDoNoHarm(t *testing.T) {
	wasm := modules.C()
	for _, name := range []string{"name", ".debug_info", ".debug_abbrev", ".debug_line"} {
		wasm = append(wasm, custom(name, []byte("\x01"+strings.Repeat("\xff", 40)))...)
	}
	must(NewTracer(t.Context(), wasm)).Close()
	r := must(NewRecorder(t.Context(), wasm))
	defer r.Close()
	if c := r.Coverage(); c.Branches == 0 || c.Taken != 0 {
		t.Errorf("%d of %d branches before any step", c.Taken, c.Branches)
	}
}
