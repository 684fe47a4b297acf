package tester

import (
	"errors"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/explore"
	"example.org/pointhost/modules/reference/logic"
)

// surveyOn explores a module whose machine code is stood in for by fast.
func surveyOn(t *testing.T, interpreted *Module, fast harness.Module) error {
	plan := must(Scope{Machines: 1, MaxStates: explore.DefaultMaxStates}.Plan())
	s := plan.survey([]*Module{interpreted})
	return s.run(t.Context(), nil, []*engine{crossChecked(interpreted, fast)}, plan.options)
}

func TestEnginesThatDisagreeGiveNoVerdict(t *testing.T) {
	for name, fault := range map[string]func(*abi.Input, *abi.State, *abi.Output){
		"output": func(_ *abi.Input, _ *abi.State, out *abi.Output) { out.TimerMillis /= 2 },
		"state":  func(_ *abi.Input, state *abi.State, _ *abi.Output) { state[len(state)-1] = 1 },
		"trap": func(in *abi.Input, _ *abi.State, _ *abi.Output) {
			if in.Event == abi.EventTimer {
				panic("a trap")
			}
		},
	} {
		wrong := native("wrong.wasm", func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
			logic.Step(cfg, in, state, out)
			fault(in, state, out)
		})
		if err := surveyOn(t, good, wrong.New); !errors.Is(err, errEnginesDisagree) {
			t.Errorf("wrong %s in the machine code: %v", name, err)
		}
		// This is the case that would otherwise end as safe.
		if err := surveyOn(t, wrong, good.New); !errors.Is(err, errEnginesDisagree) {
			t.Errorf("wrong %s on the interpreter: %v", name, err)
		}
	}
}

func TestTheSampleGoesOnAfterTheFirstSteps(t *testing.T) {
	repeated := 0
	counting := native("counting.wasm", func(*abi.Config, *abi.Input, *abi.State, *abi.Output) { repeated++ })
	e := crossChecked(counting, harness.Native(guest.StepFunc(func(*abi.Config, *abi.Input, *abi.State, *abi.Output) {})))
	instance := must(e.module())
	const steps = 100_000
	for range steps {
		if err := instance.Step(&abi.Config{}, &abi.Input{}, &abi.State{}, &abi.Output{}); err != nil {
			t.Fatal(err)
		}
	}
	harness.Discard(instance)
	if want := (stepCount{steps, int64(repeated)}); e.steps != want || repeated < steps/repeatEvery {
		t.Errorf("counted %+v, ran %+v", e.steps, want)
	}
}
