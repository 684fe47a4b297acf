package meter_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/internal/meter"
	build "example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
)

const (
	preamble = "\x00asm\x01\x00\x00\x00"
	wasi     = "wasi_snapshot_preview1"
)

func with(change func(*build.Module)) []byte {
	m := build.Empty()
	change(m)
	return m.Bytes()
}

func code(locals int, text string) []byte {
	return with(func(m *build.Module) { m.Func(build.Signature(0, 0), locals, build.Asm("%s", text)) })
}

func item(s build.Section, text string) []byte {
	return with(func(m *build.Module) { m.Add(s, build.Asm("%s", text)) })
}

func raw(text string) []byte { return append([]byte(preamble), build.Asm("%s", text)...) }

type refusal struct {
	wasm   []byte
	reason string
}

func refusals() []refusal {
	return []refusal{
		{nil, "not a WebAssembly binary"},
		{[]byte("(module)"), "not a WebAssembly binary"},
		{[]byte("\x00asm\x0d\x00\x01\x00"), "not a core WebAssembly module"},
		{raw("1 9 0"), "cut short"},
		// The meter puts its helpers and their types where the next of each would be.
		{code(0, "const 0 memory.grow call 1 drop"), "there is no function 1"},
		{code(0, "const 0 call_indirect 1 0"), "there is no type 1"},
		{with(func(m *build.Module) { m.Export("helper", 0) }), "there is no function 0"},
		{item(build.Elements, "0 const 0 end 1 0"), "there is no function 0"},
		{with(func(m *build.Module) { m.SetMemory("1 2 1") }), "maximum is below"},
		{raw("1 0"), "type section: it is cut short"},
		{raw("1 1 0 1 1 0"), "section 1 is unknown, repeated or out of order"},
		{raw("3 1 0 1 1 0"), "section 1 is unknown, repeated or out of order"},
		{raw("13 1 0"), "section 13 is unknown"},
		{raw("1 2 0 0"), "goes on past its end"},
		{raw("1 5 0xff 0xff 0xff 0xff 0x0f"), "4294967295 types; the limit is 1024"},
		{raw("1 5 0xff 0xff 0xff 0xff 0x1f"), "too large"},
		{raw("1 6 0x80 0x80 0x80 0x80 0x80 0"), "too long"},
		{raw("3 3 8193"), "8193 functions"},
		{item(build.Types, "0x60 33"), "33 parameters"},
		{item(build.Types, "0x60 0 2 0x7f 0x7f"), "2 results"},
		{item(build.Types, "0x60 1 0x7b 0"), "type 0x7b is not"},
		{item(build.Types, "0x5f 0"), "only function types"},
		{item(build.Functions, "0"), "there is no type 0"},
		{item(build.Code, "2 0 end"), "differ in number"},
		{item(build.Memories, "0 1"), "2 memories"},
		{item(build.Tables, "0x6f 0 1"), "only a table of functions"},
		{item(build.Tables, "0x70 0 16385"), "16385 entries"},
		{item(build.Globals, "0x7f 0 global.get 0 end"), "plain constant"},
		{item(build.Globals, "0x7f 0 const 1 const 1 add end"), "plain constant"},
		{item(build.Elements, "1 0 0"), "only active segments"},
		{item(build.Elements, "0 const 0 end 4000000000"), "4000000000 more entries"},
		{item(build.Data, "1 0"), "only active segments"},
		{item(build.Data, "0 const 0 end 4000000000"), "cut short"},
		{item(build.Data, "0 const 65536 end 1 0"), "outside the memory"},
		{item(build.Data, "0 const -1 end 1 0"), "negative offset"},
		{with(func(m *build.Module) { m.SetMemory("3 1 1") }), "shared and 64-bit"},
		{with(func(m *build.Module) { m.SetMemory("0 65") }), "65 pages"},
		{with(func(m *build.Module) { m.Import("env", "fd_write", build.Signature(4, 1)) }), `does not provide "env.fd_write"`},
		{with(func(m *build.Module) { m.Import(wasi, "\x1b[2J\n", build.Signature(0, 0)) }), `.\x1b[2J\n"`},
		{with(func(m *build.Module) { m.Import(wasi, "fd_write", build.Signature(3, 1)) }), "wrong type"},
		{with(func(m *build.Module) {
			m.Add(build.Imports, build.Sized(wasi), build.Sized("fd_write"), build.Asm("3 0x7f 1"))
		}), "does not provide"},
		{with(func(m *build.Module) { m.Exports["mine"] = build.Export{Kind: build.GlobalExport} }), "there is no global 0"},
		{with(func(m *build.Module) { m.Export(meter.ExportStart, 0) }), "is reserved"},
		{with(func(m *build.Module) { m.SetStart(0) }), "there is no function 0"},
		{with(func(m *build.Module) { m.SetStart(m.Func(build.Signature(1, 0), 0, nil)) }), "must have the type"},
		{code(0, "global.get 0 drop"), "there is no global 0"},
		{code(0, "const 0 global.set 0x81 0x80 0"), "there is no global 1"},
		{code(0, "br 1"), "there is no label 1"},
		{code(0, "const 0 br_table 1 1 0"), "there is no label 1"},
		{code(0, "const 0 call_indirect 0 1"), "there is no table 1"},
		{code(0, "block"), "cut short"},
		{code(0, "end nop"), "goes on past its end"},
		{code(0, "0x02 0 end"), "a block may have no parameters"},
		{code(0, "0x12 0"), "instruction 0x12 is not allowed"},      // a tail call
		{code(0, "0x1f 0x40 0"), "instruction 0x1f is not allowed"}, // exceptions
		{code(0, "0x26 0"), "instruction 0x26 is not allowed"},      // table.set
		{code(0, "0xfd 0"), "instruction 0xfd is not allowed"},      // SIMD
		{code(0, "0xfe 1 2 0"), "instruction 0xfe is not allowed"},  // an atomic wait
		{code(0, "0xfc 8 0 0"), "0xfc 8 is not allowed"},            // memory.init
		{code(0, "0xfc 15 0"), "0xfc 15 is not allowed"},            // table.grow
		{code(0, "0xfc 17 0"), "0xfc 17 is not allowed"},            // table.fill
		{code(0, "0xfc 0x8b 0 0"), "0xfc 139 is not allowed"},       // a padded memory.fill
		{code(0, "0x28 0x40 0 0"), "alignment"},
		{code(0, "0x3f 1"), "only one memory"},
		{code(257, ""), "257 locals"},
		{code(256, strings.Repeat("block end ", 600)), "it weighs"},
	}
}

func TestRefusals(t *testing.T) {
	heavy := build.Asm("%s", strings.Repeat("block end ", 200))
	for _, r := range append(refusals(),
		refusal{with(func(m *build.Module) { m.Add(build.Data, make([]byte, meter.MaxModuleSize)) }), "the limit is 4194304"},
		refusal{code(0, strings.Repeat("nop ", 200_000)), "bytes in a function"},
		refusal{with(func(m *build.Module) {
			for range 200 {
				m.Func(build.Signature(0, 0), 256, heavy)
			}
		}), "together weigh"},
	) {
		if _, err := meter.Rewrite(r.wasm); err == nil || !strings.Contains(err.Error(), r.reason) {
			t.Errorf("got %v, want %q", err, r.reason)
		}
		// Only a binary that no compiler would make may lack a cure of its own.
		damaged := regexp.MustCompile(`cut short|there is no|repeated|past its end|too large|too long|differ in|outside|negative|below|must have`)
		_, err := sandbox.Compile(t.Context(), r.wasm)
		if err == nil || strings.Contains(err.Error(), "is damaged") != damaged.MatchString(r.reason) {
			t.Errorf("%q has the wrong cure: %v", r.reason, err)
		}
	}
}

// The runtime allocates whatever the counts in a name section ask for, so it must never see one.
func TestCustomSectionsAreDropped(t *testing.T) {
	name := append([]byte{0}, build.Sized(append(build.Sized("name"), build.Asm("1 5 4000000000")...))...)
	want, _ := meter.Rewrite(modules.C())
	if got, err := meter.Rewrite(append(modules.C(), name...)); err != nil || !slices.Equal(got.Wasm, want.Wasm) {
		t.Errorf("the section changes the result: %v", err)
	}
}

func TestCustomSectionsDoNotCountTowardsTheSize(t *testing.T) {
	debug := append([]byte{0}, build.Sized(append(build.Sized(".debug_info"), make([]byte, meter.MaxModuleSize)...))...)
	if _, err := meter.Rewrite(append(modules.C(), debug...)); err != nil {
		t.Error(err)
	}
}

func TestTheResultCannotBeMeteredAgain(t *testing.T) {
	metered, _ := meter.Rewrite(modules.C())
	if _, err := meter.Rewrite(metered.Wasm); err == nil || !strings.Contains(err.Error(), "is reserved") {
		t.Errorf("got %v", err)
	}
}
