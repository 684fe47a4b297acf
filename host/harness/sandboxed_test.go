package harness_test

import (
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/sandbox/sandboxtest"
)

func TestAnInstanceThatHasFailedIsNotLentAgain(t *testing.T) {
	module := compile(t, sandboxtest.Empty().Complete("const 64 load8 if unreachable end").Bytes())
	for run, traps := range []byte{0, 1, 0, 1, 1, 0} {
		logic, err := module()
		if err != nil {
			t.Fatal(err)
		}
		if err := logic.Step(&abi.Config{}, &abi.Input{}, &abi.State{traps}, &abi.Output{}); (err != nil) != (traps == 1) {
			t.Errorf("run %d: %v", run, err)
		}
		harness.Discard(logic)
	}
}

func TestARememberedStepIsTheSameStep(t *testing.T) {
	// It adds a byte of the configuration and one of the input to the state, and starts the timer for that long.
	logic, err := compile(t, sandboxtest.Empty().Complete("const 64 const 64 load8 const 8 load8 add const 40 load8 add store8 "+
		"const 158 const 1 store8  const 160 const 64 load8 store8  const 65 load8 if unreachable end").Bytes())()
	if err != nil {
		t.Fatal(err)
	}
	step := func(a, b, c byte, state *abi.State) (out abi.Output, err error) {
		var in abi.Input
		in.Detect[0], state[0] = abi.Detection(b), c
		err = logic.Step(&abi.Config{MaxOperationMillis: uint32(a)}, &in, state, &out)
		return out, err
	}
	for n := range 2 * 4096 { // each twice, and more than are remembered
		a, b, c := byte(n/2%16), byte(n/32%16), byte(n/512)
		var state abi.State
		if out, err := step(a, b, c, &state); err != nil || state[0] != a+b+c || out.TimerMillis != uint32(a+b+c) {
			t.Fatalf("%d + %d + %d gives %d and %d, %v", a, b, c, state[0], out.TimerMillis, err)
		}
	}
	for _, state := range []abi.State{{1: 1}, {}} {
		if _, err := step(15, 15, 15, &state); err == nil {
			t.Errorf("no error for the state %v, at or after a trap", state)
		}
	}
}
