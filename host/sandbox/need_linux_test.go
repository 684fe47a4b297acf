package sandbox_test

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/internal/memory"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/internal/meter"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
)

// repeated returns a module with so many more functions, which all have the same locals and code.
func repeated(functions, locals int, code string) []byte {
	m := sandboxtest.Empty().Complete("")
	m.SetMemory("1 1 1") // The room for growth would hide what the code takes.
	body := sandboxtest.Sized(slices.Concat(sandboxtest.Asm("1 %d 0x7f", locals), sandboxtest.Asm("%s end", code)))
	for range functions {
		m.Add(sandboxtest.Functions, sandboxtest.Asm("2")) // the type of the step
		m.Add(sandboxtest.Code, body)
	}
	return m.Bytes()
}

// recursive returns a module whose step fills the call stack with a function. Its
// start-up fills all of its memory but the last page, which the step then asks for.
func recursive(locals int, code string) []byte {
	m := sandboxtest.Empty()
	m.Func(sandboxtest.Signature(0, 0), locals, sandboxtest.Asm("%s", code))
	m.Complete("const 1 memory.grow drop const 4128768 const 1 const 65536 memory.fill call 0")
	m.SetStart(m.Func(sandboxtest.Signature(0, 0), 0, sandboxtest.Asm("const 62 memory.grow drop const 0 const 1 const 4128768 memory.fill")))
	return m.Bytes()
}

// shapes holds modules that each take much of one kind of memory.
var shapes = map[string]func() []byte{
	"C": modules.C, "Rust": modules.Rust, "Go": modules.Reference,
	"plain code":     func() []byte { return repeated(64, 0, "const 0 "+strings.Repeat("eqz ", 16000)+"drop") },
	"tiny functions": func() []byte { return repeated(8189, 0, "") },
	"small functions": func() []byte {
		return repeated(8189, 0, "const 0 "+strings.Repeat("eqz ", 48)+"drop") // just too large for a class of Go's allocator
	},
	"huge functions":  func() []byte { return repeated(2, 0, "const 0 "+strings.Repeat("eqz ", 114_000)+"drop") },
	"locals":          func() []byte { return repeated(4000, 256, "") },
	"long tables":     func() []byte { return repeated(500, 0, "const 0 br_table 900 "+strings.Repeat("0 ", 901)) },
	"huge tables":     func() []byte { return repeated(8, 0, "const 0 br_table 7000 "+strings.Repeat("0 ", 7001)) },
	"huge conditions": func() []byte { return repeated(8, 0, strings.Repeat("const 0 if end ", 2000)) },
	"fills":           func() []byte { return repeated(60, 0, strings.Repeat("const 0 const 0 const 0 eqz memory.fill ", 300)) },
	"short tables":    func() []byte { return repeated(200, 0, strings.Repeat("block const 0 br_table 0 0 end ", 500)) },
	"conditions":      func() []byte { return repeated(100, 0, strings.Repeat("const 0 if end ", 1000)) },
	"dropping jumps":  func() []byte { return repeated(100, 0, strings.Repeat("block const 0 br 0 end ", 1000)) },
	"loops":           func() []byte { return repeated(100, 0, strings.Repeat("loop end ", 250)) },
	"nested blocks":   func() []byte { return repeated(30, 0, strings.Repeat("block ", 6500)+strings.Repeat("end ", 6500)) },
	"nested with locals": func() []byte {
		var set strings.Builder
		for local := range 256 {
			fmt.Fprintf(&set, "const 0 local.set %d ", local)
		}
		return repeated(30, 256, set.String()+strings.Repeat("block ", 300)+strings.Repeat("end ", 300))
	},
	"stores": func() []byte { return repeated(100, 0, strings.Repeat("const 0 eqz const 0 store ", 1000)) },
	"data": func() []byte {
		m := sandboxtest.Empty().Complete("")
		m.SetMemory("1 64 64")
		for page := range 63 {
			m.Add(sandboxtest.Data, sandboxtest.Asm("0 const %d end", page<<16), sandboxtest.Sized(strings.Repeat("x", 1<<16)))
		}
		return m.Bytes()
	},
	"declarations": func() []byte {
		m := sandboxtest.Empty().Complete("")
		m.SetMemory("1 1 1")
		m.Add(sandboxtest.Tables, sandboxtest.Asm("0x70 0 16384"))
		for n := range 16384 {
			m.Add(sandboxtest.Elements, sandboxtest.Asm("0 const %d end 1 0", n))
		}
		for n := range 1000 {
			m.Export(fmt.Sprintf("%0256d", n), m.Func(sandboxtest.Signature(n%33, 0), 0, nil))
		}
		for range 256 {
			m.Global()
		}
		return m.Bytes()
	},
	"deep calls":  func() []byte { return recursive(0, "call 0") },
	"deep locals": func() []byte { return recursive(256, "call 0") },
	"deep operands": func() []byte {
		return recursive(0, strings.Repeat("const 0 ", 20_000)+"call 0 "+strings.Repeat("drop ", 20_000))
	},
}

const moduleVariable = "POINTHOST_TEST_MODULE"

// alone runs a test with a module in a process of its own, whose heap has not grown by building the module.
func alone(t *testing.T, build func() []byte, test func(wasm []byte)) {
	if path := os.Getenv(moduleVariable); path != "" {
		wasm, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		test(wasm)
		return
	}
	if testing.Short() {
		t.Skip("an emulator neither starts this program nor keeps its limits")
	}
	path := filepath.Join(t.TempDir(), "module.wasm")
	if err := os.WriteFile(path, build(), 0o600); err != nil {
		t.Fatal(err)
	}
	// Unlike pointd this program may link the C library, which maps a large stack and a heap for each new thread.
	const smallThreads = `ulimit -s 128 && MALLOC_ARENA_MAX=1 exec "$@"`
	only := "^" + strings.ReplaceAll(t.Name(), "/", "$/^") + "$"
	child := exec.CommandContext(t.Context(), "sh", "-c", smallThreads, "sh", os.Args[0], "-test.v", "-test.run", only)
	child.Env = append(os.Environ(), moduleVariable+"="+path, "GOMAXPROCS=2")
	output, err := child.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Errorf("%v\n%.2000s", err, output)
	} else if note := regexp.MustCompile(`\.go:\d+: (.*)`).FindSubmatch(output); note != nil {
		t.Logf("%s", note[1])
	}
}

// status returns a size from /proc/self/status, in bytes.
func status(tb testing.TB, name string) int64 {
	text, err := os.ReadFile("/proc/self/status")
	if err != nil {
		tb.Fatal(err)
	}
	kB, err := strconv.ParseInt(string(regexp.MustCompile(name + `:\s*(\d+)`).FindSubmatch(text)[1]), 10, 64)
	if err != nil {
		tb.Fatal(err)
	}
	return kB << 10
}

// leave sets the limit on the process's data so that this much is free.
func leave(tb testing.TB, free int64) {
	set := func(limit int64) {
		if err := unix.Setrlimit(unix.RLIMIT_DATA, &unix.Rlimit{Cur: uint64(limit), Max: unix.RLIM_INFINITY}); err != nil {
			tb.Fatal(err)
		}
	}
	debug.FreeOSMemory()
	limit := status(tb, "VmData") + 32<<20
	set(limit)
	set(limit + free - memory.Free())
}

func need(tb testing.TB, wasm []byte) int64 {
	metered, err := meter.RewriteWithin(wasm, nil, 0)
	if err != nil {
		tb.Fatal(err)
	}
	return metered.Demand.Need()
}

// use does with a module all that its need stands for, and returns the outcome of the last step.
func use(tb testing.TB, module *sandbox.Module) (err error) {
	for _, instance := range []*sandbox.Instance{instantiate(tb, module), instantiate(tb, module)} {
		tb.Cleanup(func() { _ = instance.Close() })
		point := sandboxtest.Point()
		for range 1000 {
			err = instance.Step(&point, &abi.Input{}, &abi.State{}, &abi.Output{})
		}
	}
	return err
}

// Each module gets just what it is said to need. The kernel ends the test if
// it maps more, and tells afterwards how much of it was resident.
func TestTheNeedIsEnough(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(shapes)) {
		t.Run(name, func(t *testing.T) {
			alone(t, shapes[name], func(wasm []byte) {
				needed := need(t, wasm)
				leave(t, needed+2e6) // The runtime may map a little more before the check.
				if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
					t.Fatal("the peak cannot be reset: ", err)
				}
				before := status(t, "RssAnon")
				err := use(t, compile(t, wasm))
				if strings.HasPrefix(name, "deep") && !errors.Is(err, sandbox.ErrDepth) {
					t.Errorf("the stack was not filled: %v", err)
				}
				peak := status(t, "VmHWM") - status(t, "RssFile") - status(t, "RssShmem") - before
				t.Logf("%s took %.1f MB of %.1f", name, float64(peak)/1e6, float64(needed)/1e6)
				if peak > needed {
					t.Fail()
				}
			})
		})
	}
}

// heavy is near the largest size of a module, and takes some 250 MB.
func heavy() []byte { return repeated(250, 0, "const 0 "+strings.Repeat("eqz ", 16000)+"drop") }

func refused(t *testing.T, wasm []byte) *memory.ShortageError {
	_, err := sandbox.Compile(t.Context(), wasm)
	shortage, ok := errors.AsType[*memory.ShortageError](err)
	if !ok || shortage.Limit != memory.Process {
		t.Fatalf("a module that does not fit gives %v", err)
	}
	return shortage
}

func TestAModuleThatWillNotFitIsRefused(t *testing.T) {
	for _, free := range []int64{100e6, 1e6} {
		t.Run(fmt.Sprint(free), func(t *testing.T) {
			alone(t, heavy, func(wasm []byte) {
				leave(t, free)
				s := refused(t, wasm)
				if s.Need < 230e6 || s.Need > 280e6 || s.Free < free-3e6 || s.Free > free+3e6 {
					t.Error(s)
				}
			})
		})
	}
}

func TestALimitOnAddressesCounts(t *testing.T) {
	alone(t, heavy, func(wasm []byte) {
		limit := unix.Rlimit{Cur: uint64(status(t, "VmSize") + 170e6), Max: unix.RLIM_INFINITY}
		if err := unix.Setrlimit(unix.RLIMIT_AS, &limit); err != nil {
			t.Fatal(err)
		}
		_ = refused(t, wasm)
		if err := use(t, compile(t, modules.Reference())); err != nil {
			t.Error(err)
		}
	})
}

// A cgroup of 128 MB leaves this much for two modules, beside a vital process with no logic and its child.
const forTwoModules = 128<<20 - 5e6 - 10e6

func TestTheGoLogicReplacesItsPreloadUnderACap(t *testing.T) {
	alone(t, modules.Reference, func(wasm []byte) {
		leave(t, forTwoModules)
		running := start(t, wasm)
		var closed []*sandbox.Module // It is Close that must free a module, not the end of its last reference.
		for range 6 {
			preloaded := compile(t, wasm)
			spare := instantiate(t, preloaded)
			_ = refused(t, wasm)
			if err := errors.Join(spare.Close(), preloaded.Close(), running.Err()); err != nil {
				t.Fatal(err)
			}
			closed = append(closed, preloaded)
		}
		if _, err := closed[0].Instantiate(t.Context()); err == nil {
			t.Error("a closed module gives an instance")
		}
	})
}
