package harness_test

import (
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/sandbox/sandboxtest"
)

func TestAnInstanceThatIsUsedAgainHasForgottenEverything(t *testing.T) {
	// Each module puts into the state block, at 64, what it would give as 1 in a first step.
	for name, step := range map[string]string{
		"memory": "const 9000 const 9000 load const 1 add store  const 64 const 9000 load store8",
		"global": "global.get 0 const 1 add global.set 0  const 64 global.get 0 store8",
		"size":   "const 64 const 1 memory.grow store8",
		"trap":   "const 9000 load if unreachable end  const 9000 const 1 store  const 64 const 1 store8",
	} {
		m := sandboxtest.Empty()
		m.Global()
		module := compile(t, m.Complete(step).Bytes())
		for run := range 3 {
			logic, err := module()
			if err != nil {
				t.Fatal(err)
			}
			var first, second abi.State
			err = logic.Step(&abi.Config{}, &abi.Input{}, &first, &abi.Output{})
			_ = logic.Step(&abi.Config{}, &abi.Input{}, &second, &abi.Output{}) // one of them traps
			if err != nil || first[0] != 1 || second[0] == 1 {
				t.Errorf("%s, run %d: %v; the steps gave %d and %d", name, run, err, first[0], second[0])
			}
			harness.Discard(logic)
		}
	}
}
