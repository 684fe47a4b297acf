// Package baseline measures the C logic as an Extism plugin, for comparison with the sandbox.
// It is a Go module of its own, so that pointhost does not depend on Extism.
package baseline

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	extism "github.com/extism/go-sdk"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox/sandboxtest"
)

// build compiles the plugin from the present source of modules/c.
func build(b *testing.B) []byte {
	if _, err := exec.LookPath("clang"); err != nil {
		b.Skip("the Extism plugin needs clang and lld")
	}
	sources, _ := filepath.Glob("../../../modules/c/*.c")
	file := filepath.Join(b.TempDir(), "plugin.wasm")
	clang := exec.Command("clang", append(sources, "plugin/plugin.c", "-I../../../abi/c", "-o", file,
		"--target=wasm32", "-O2", "-flto", "-ffreestanding", "-fno-strict-aliasing", "-nostdlib", "-Wl,--no-entry")...)
	if text, err := clang.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, text)
	}
	wasm, err := os.ReadFile(file)
	if err != nil {
		b.Fatal(err)
	}
	return wasm
}

// BenchmarkStep sets no timeout, which is Extism's fastest way, though then nothing bounds a step.
func BenchmarkStep(b *testing.B) {
	manifest := extism.Manifest{Wasm: []extism.Wasm{extism.WasmData{Data: build(b)}}}
	plugin, err := extism.NewPlugin(b.Context(), manifest, extism.PluginConfig{}, nil)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = plugin.Close(b.Context()) }()

	var frame abi.Frame
	logic := sandboxtest.Framed{Frame: &frame, Run: func() error {
		_, result, err := plugin.Call("step", frame[:abi.FrameSize-abi.OutputSize])
		copy(frame[abi.ConfigSize+abi.InputSize:], result)
		return err
	}}
	b.Run("C/extism/machines=1", func(b *testing.B) {
		b.ReportAllocs()
		for thrower := sandboxtest.NewThrower(logic, 1); b.Loop(); {
			thrower.Step(b)
		}
	})
}
