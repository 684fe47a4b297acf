package sandbox_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/sandboxtest"
)

// crowded returns a module that divides the state's first word by its second while it holds
// other values, more of them than a processor has registers. The result replaces the first word.
func crowded(operation string, held int) []byte {
	var load, store strings.Builder
	for i := range held {
		fmt.Fprintf(&load, "const %d load8 local.set %d ", 72+i, 1+i)
		fmt.Fprintf(&store, "const %d local.get %d store8 ", 1000+i, 1+i)
	}
	m := sandboxtest.Empty().Complete("")
	code := sandboxtest.Asm("%s const 64 load const 68 load %s local.set 0 %s const 64 local.get 0 store", &load, operation, &store)
	m.Export(abi.ExportStep, m.Func(sandboxtest.Signature(0, 0), 1+held, code))
	return m.Bytes()
}

// wazero's compiler for arm64 gets some of these wrong. "make test-arm" runs this test there.
func TestDivisionAmongManyValues(t *testing.T) {
	const dividend, divisor = 6000, 7
	for operation, want := range map[string]uint32{"div_s": 857, "div_u": 857, "rem_s": 1, "rem_u": 1} {
		for held := range 40 {
			var state abi.State
			binary.LittleEndian.PutUint32(state[0:], dividend)
			binary.LittleEndian.PutUint32(state[4:], divisor)
			_, err := step(start(t, crowded(operation, held)), &state)
			if got := binary.LittleEndian.Uint32(state[:]); err != nil || got != want {
				t.Errorf("%s among %d values gives %d, %v; want %d", operation, held, got, err, want)
			}
		}
	}
}

func TestMachineCodeIsForAMD64Only(t *testing.T) {
	module, err := sandbox.CompileToMachineCode(t.Context(), crowded("rem_u", 0))
	if err == nil {
		_ = module.Close()
	}
	if refused := errors.Is(err, errors.ErrUnsupported); refused == (runtime.GOARCH == "amd64") || !refused && err != nil {
		t.Errorf("on %s: %v", runtime.GOARCH, err)
	}
}
