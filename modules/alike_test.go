package modules_test

import (
	"errors"
	"flag"
	"fmt"
	"sync/atomic"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/explore"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
)

var machines = flag.Int("machines", 1, "compare the shipped modules on every configuration of up to `N` machines")

// TestThreeModulesAreAlike compares the C module with the two others in one search, which takes half as long as two.
func TestThreeModulesAreAlike(t *testing.T) {
	c, first, second := fastest(t, modules.C()), fastest(t, modules.Reference()), fastest(t, modules.Rust())
	others := func() (abi.Logic, error) {
		a, errA := first()
		b, errB := second()
		return twins{a, b}, errors.Join(errA, errB)
	}
	var searches, reduced, states, transitions atomic.Int64
	t.Cleanup(func() {
		t.Logf("%d configurations, %d reduced, %d states, %d transitions", searches.Load(), reduced.Load(), states.Load(), transitions.Load())
	})
	for n := 1; n <= *machines; n++ {
		for i, cfg := range explore.Configurations(n) {
			t.Run(fmt.Sprintf("%d-%d", n, i), func(t *testing.T) {
				t.Parallel()
				result, err := explore.Diff(t.Context(), c, others, cfg, explore.Options{})
				if err != nil || result.Finding != nil || result.Incomplete {
					t.Fatalf("%+v: %+v, %+v, %v", cfg, result, result.Finding, err)
				}
				if searches.Add(1); result.Reduced {
					reduced.Add(1)
				}
				states.Add(int64(result.States))
				transitions.Add(int64(result.Transitions))
			})
		}
	}
}

func fastest(t *testing.T, wasm []byte) harness.Module {
	module, err := sandbox.CompileToMachineCode(t.Context(), wasm)
	if errors.Is(err, errors.ErrUnsupported) {
		module, err = sandbox.Compile(t.Context(), wasm)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = module.Close() })
	return harness.Sandboxed(t.Context(), module)
}

// twins gives each of two logics half of the state block, and fails unless their outputs are the same.
type twins [2]abi.Logic

func (tw twins) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	const half = abi.StateSize / 2
	var outputs [2]abi.Output
	for i, logic := range tw {
		var own abi.State
		copy(own[:half], state[i*half:])
		if err := logic.Step(cfg, in, &own, &outputs[i]); err != nil {
			return err
		}
		if [half]byte(own[half:]) != [half]byte{} {
			return errors.New("a module needs more than half of the state block")
		}
		copy(state[i*half:], own[:half])
	}
	if *out = outputs[0]; outputs[0] != outputs[1] {
		return fmt.Errorf("the outputs differ: %+v", outputs)
	}
	return nil
}

func (twins) Pure() bool { return true }

func (tw twins) Close() error {
	harness.Discard(tw[0])
	harness.Discard(tw[1])
	return nil
}
