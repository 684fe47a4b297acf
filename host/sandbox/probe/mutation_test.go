package probe

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"sync"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/explore"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
	"example.org/pointhost/modules/suite"
)

var mutateEvery = flag.Int("mutate", 0, "try every `Nth` mutant of the C module; 1 tries all, and 0 none")

// TestMutation measures the suite: a mutant must fail it, or else be alike to the original under a default diff.
func TestMutation(t *testing.T) {
	if *mutateEvery < 1 {
		t.Skip("it takes minutes; see make test-mutation")
	}
	f, scenarios := must(parse(modules.C())), must(suite.All())
	j := &judge{order: scenarios, original: harness.Sandboxed(t.Context(), must(fastest(t.Context(), modules.C())))}
	j.recorded = sync.OnceValue(func() []recording { return record(t, j.original) })
	t.Cleanup(func() { fmt.Printf("of %d mutants: %v\n", len(mutants(f)), j.fates) })
	for n, m := range mutants(f) {
		if n%*mutateEvery == 0 {
			t.Run(m.name(f), func(t *testing.T) {
				t.Parallel()
				j.count(j.try(t, m.build(f)))
			})
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func fastest(ctx context.Context, wasm []byte) (*sandbox.Module, error) {
	module, err := sandbox.CompileToMachineCode(ctx, wasm)
	if errors.Is(err, errors.ErrUnsupported) {
		return sandbox.Compile(ctx, wasm)
	}
	return module, err
}

type fate string

const (
	refused  fate = "refused"
	killed   fate = "killed"
	alike    fate = "alike"
	survived fate = "SURVIVED"
)

type judge struct {
	original harness.Module
	recorded func() []recording

	mu sync.Mutex
	// order has the scenario that killed last at its front.
	order []*scenario.Scenario
	fates map[fate]int
}

func (j *judge) count(f fate) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.fates == nil {
		j.fates = map[fate]int{}
	}
	j.fates[f]++
}

func (j *judge) try(t *testing.T, wasm []byte) fate {
	compiled, err := fastest(t.Context(), wasm)
	if err != nil {
		return refused
	}
	defer func() { _ = compiled.Close() }()
	instance, err := compiled.Instantiate(t.Context())
	if err != nil {
		return refused
	}
	module := harness.Sandboxed(t.Context(), compiled)
	if j.kills(module) {
		return killed
	}
	for _, r := range j.recorded() {
		if r.repeatedBy(instance) {
			continue
		}
		result, err := explore.Diff(t.Context(), j.original, module, r.Point, explore.Options{Sample: r.Sample, MaxStates: 2_000_000})
		switch {
		case result.Finding != nil && result.Finding.Scenario != nil:
			t.Errorf("it passes the suite, but %s\n%s", result.Finding.Reason, result.Finding.Scenario.Marshal())
			return survived
		case result.Finding != nil || result.Incomplete || err != nil:
			t.Errorf("it passes the suite, and diff gives %+v, %v", result, err)
			return survived
		}
	}
	t.Log(alike)
	return alike
}

func (j *judge) kills(module harness.Module) bool {
	j.mu.Lock()
	order := slices.Clone(j.order)
	j.mu.Unlock()
	for _, s := range order {
		if harness.Run(s, module).Failure != nil {
			j.mu.Lock()
			defer j.mu.Unlock()
			copy(j.order[1:], j.order[:slices.Index(j.order, s)])
			j.order[0] = s
			return true
		}
	}
	return false
}

// recording is every step of the original in one search of diff, by the state block before it.
type recording struct {
	explore.Trial
	steps map[*abi.State][]recordedStep
	start *abi.State // the zero block
}

type recordedStep struct {
	in    abi.Input
	out   *abi.Output
	after *abi.State
}

// repeatedBy reports whether a mutant gives the recorded outputs, byte for byte, from every state block that it can
// have beside one of the original's. The search would then take the same steps and find it alike, at ten times the cost.
func (r *recording) repeatedBy(logic abi.Logic) bool {
	type pair struct {
		original *abi.State
		mutant   abi.State
	}
	queue := []pair{{original: r.start}}
	seen := map[pair]bool{queue[0]: true}
	next, out := new(pair), new(abi.Output)
	for i := 0; i < len(queue) && len(queue) <= 100*len(r.steps); i++ {
		from, last := queue[i], queue[i]
		steps := r.steps[from.original]
		for n := range steps {
			step := &steps[n]
			if step.in.Event == abi.EventStart && from.mutant != (abi.State{}) {
				continue
			}
			*next = pair{step.after, from.mutant}
			if logic.Step(&r.Point, &step.in, &next.mutant, out) != nil || *out != *step.out {
				return false
			}
			if *next != last && !seen[*next] {
				seen[*next], queue = true, append(queue, *next)
			}
			last = *next
		}
		if i == len(queue)-1 {
			return true
		}
	}
	return false
}

// record runs the searches of a default diff.
func record(t *testing.T, original harness.Module) []recording {
	var all []recording
	for _, point := range slices.Concat(explore.Configurations(1), explore.Configurations(2)) {
		all = append(all, recording{Trial: explore.Trial{Point: point}})
	}
	for _, trial := range explore.Spread(2, abi.AllPackages) {
		all = append(all, recording{Trial: trial})
	}
	tape := &recorder{states: map[abi.State]*abi.State{}, outputs: map[abi.Output]*abi.Output{}, Logic: must(original())}
	defer tape.Logic.(io.Closer).Close() //nolint:errcheck // it holds only memory
	for i := range all {
		r := &all[i]
		r.steps, r.start = map[*abi.State][]recordedStep{}, shared(tape.states, abi.State{})
		tape.steps = r.steps
		result, err := explore.Diff(t.Context(), func() (abi.Logic, error) { return tape, nil }, original, r.Point, explore.Options{Sample: r.Sample})
		if err != nil || result.Finding != nil || result.Incomplete || len(r.steps) == 0 {
			t.Errorf("the original against itself: %+v, %v", result, err)
		}
	}
	return all
}

type recorder struct {
	abi.Logic
	steps   map[*abi.State][]recordedStep
	states  map[abi.State]*abi.State
	outputs map[abi.Output]*abi.Output
}

func (*recorder) Pure() bool { return true }

func (r *recorder) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	before := shared(r.states, *state)
	err := r.Logic.Step(cfg, in, state, out)
	r.steps[before] = append(r.steps[before], recordedStep{*in, shared(r.outputs, *out), shared(r.states, *state)})
	return err
}

// shared keeps one copy of each value, since there are millions of steps.
func shared[T comparable](known map[T]*T, v T) *T {
	if known[v] == nil {
		known[v] = new(v)
	}
	return known[v]
}
