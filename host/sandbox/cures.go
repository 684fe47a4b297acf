package sandbox

import (
	"errors"
	"fmt"
	"strings"
)

const (
	noNewFeatures = "build for WebAssembly 1.0 (clang: -mcpu=mvp; rustc: -C target-cpu=mvp)"
	lessCode      = "optimise for size and link less library code (clang: -Os; rustc: -C opt-level=s -C lto)"
	splitFunction = "split that function or keep others from being inlined into it, and optimise (clang: -O2 -fno-inline-functions; rustc: -C opt-level=s)"
)

// cures says what a supplier can do about a refusal. The first entry with one of its causes in the refusal counts.
var cures = []struct {
	causes []string
	cure   string
}{
	{[]string{`provide "env.memory"`}, "let the module define its memory: link without --import-memory"},
	{[]string{`provide "env.__memory_base"`, `provide "env.__table_base"`, `provide "env.__stack_pointer"`, `provide "GOT.`, `provide "env.__indirect_function_table"`, "plain constant"},
		"link a static module: leave out -shared, -fPIC and --import-table"},
	{[]string{`provide "gojs.`, `provide "go.`}, "build with GOOS=wasip1, not GOOS=js"},
	{[]string{`provide "__wbindgen`, `provide "wbg.`}, "build without wasm-bindgen"},
	{[]string{`provide "env.emscripten`, `provide "env._emscripten`}, "build with clang --target=wasm32, or with emcc -sSTANDALONE_WASM --no-entry"},
	{[]string{`provide "env.trace"`, `provide "env.seed"`, `provide "env.console.`, `provide "env.Date.`}, "remove the calls of trace, console, Date and Math.random"},
	{[]string{`provide "wasi`}, "remove the code that uses files, sockets, time zones or input"},
	{[]string{"does not provide"}, "define it in the module; without --allow-undefined the linker names what needs it"},
	{[]string{"has the wrong type"}, "declare it as WASI preview 1 or AssemblyScript does, or define it in the module"},
	{[]string{"is reserved", "bytes in a name"}, "rename that export"},
	{[]string{"not a WebAssembly binary"}, "give the .wasm file that the compiler wrote; wat2wasm converts the text form"},
	{[]string{"not a core WebAssembly module"}, "build a module, not a component (rustc: --target wasm32-unknown-unknown)"},
	{[]string{"pages of 64 KiB"}, "ask for less memory (wasm-ld: -z stack-size=8192 --initial-memory=65536; rustc: -C link-arg=-zstack-size=8192)"},
	{[]string{"instruction 0xfd", "type 0x7b"}, "build without SIMD (clang: -mno-simd128; rustc: -C target-feature=-simd128)"},
	{[]string{"instruction 0xfe", "shared and 64-bit", "only active segments", "instruction 0xfc 8", "instruction 0xfc 9"},
		"build for wasm32 without threads: leave out -pthread, -matomics and --shared-memory"},
	{[]string{"instruction 0x12", "instruction 0x13"}, "build without tail calls (clang: -mno-tail-call)"},
	{[]string{"instruction 0x06", "instruction 0x08", "instruction 0x1f", "section 13 "}, "build without exceptions (clang: -fno-exceptions; rustc: -C panic=abort)"},
	{[]string{"is not allowed", "is not i32", "results; the limit", "a block may have", "only function types", "only a table of", "only one memory",
		"memories; the limit", "tables; the limit", "alignment"}, noNewFeatures},
	{[]string{"it weighs", "locals; the limit", "bytes in a function", "targets; the limit"}, splitFunction},
	{[]string{"parameters; the limit"}, "pass a pointer to a struct instead"},
	{[]string{"exports; the limit", "globals; the limit"}, "export only the functions of the ABI: link without --export-all and --export-dynamic"},
	{[]string{"; the limit is", "together weigh"}, lessCode},
	{[]string{"export its memory"}, "link with wasm-ld's defaults, which export it (AssemblyScript: leave out --noExportMemory)"},
	{[]string{"does not export the function", "the function pointhost_", "the function _initialize"},
		"use the bindings that pointctl new writes (C: PH_MODULE; Go: guest.Register and -buildmode=c-shared; Rust: module! and --crate-type cdylib)"},
}

// withCure adds to a refusal what to change in the build.
func withCure(refusal error) error {
	for _, c := range cures {
		for _, cause := range c.causes {
			if strings.Contains(refusal.Error(), cause) {
				return fmt.Errorf("%w; %s", refusal, c.cure)
			}
		}
	}
	return fmt.Errorf("%w; the file is damaged or no compiler's output, so build it again", refusal)
}

// blameConstructors explains exhausted fuel in a module whose every export does much work.
// Unless something calls the static constructors, wasm-ld runs them at the start of each.
func blameConstructors(failure error, busyExports bool) error {
	if !busyExports || !errors.Is(failure, ErrFuel) {
		return failure
	}
	return fmt.Errorf("%w: its static constructors seem to run in every step; "+
		"add PH_CONSTRUCT_ONCE() from pointhost.h, or with a C library link with -mexec-model=reactor", failure)
}
