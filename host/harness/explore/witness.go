package explore

import (
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
)

// Which steps a witness repeats: all at first, and then a sample.
const (
	repeatAllUpTo = 20_000
	repeatEvery   = 31
	repeatBatch   = 256
)

// witness steps a module, and repeats steps on a second instance in reverse order.
// A search may jump between states only because a step depends on its frame alone,
// and Go code for which that is untrue gives itself away here. The sandbox makes it
// true of any WebAssembly module, so no step of one is repeated.
type witness struct {
	module       harness.Module
	main, second abi.Logic
	pure         bool
	steps        int
	batch        []call
	// err is ErrHiddenState, or why no instance could be made. It fails every further step.
	err error
}

type call struct {
	cfg           *abi.Config
	in            abi.Input
	before, after abi.State
	out           abi.Output
	failed        bool
}

func (w *witness) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	if w.steps++; w.pure || w.steps > repeatAllUpTo && w.steps%repeatEvery != 0 {
		return w.stepOn(&w.main, cfg, in, state, out)
	}
	c := call{cfg: cfg, in: *in, before: *state}
	err := w.stepOn(&w.main, cfg, in, state, out)
	if w.pure { // The first step has shown it.
		return err
	}
	c.after, c.out, c.failed = *state, *out, err != nil
	if w.batch = append(w.batch, c); len(w.batch) == repeatBatch && !w.repeatsAgree() {
		return w.err
	}
	return err
}

// stepOn makes the instance when it is first needed, and anew after a trap.
func (w *witness) stepOn(logic *abi.Logic, cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	if *logic == nil && w.err == nil {
		*logic, w.err = w.module()
		sandboxed, ok := (*logic).(interface{ Pure() bool })
		w.pure = ok && sandboxed.Pure()
	}
	if w.err != nil {
		return w.err
	}
	err := (*logic).Step(cfg, in, state, out)
	if err != nil {
		harness.Discard(*logic)
		*logic = nil
	}
	return err
}

// repeatsAgree repeats the steps that are due, and reports whether all so far have given the same results.
func (w *witness) repeatsAgree() bool {
	var out abi.Output
	for i := range slices.Backward(w.batch) {
		c := &w.batch[i]
		failed := w.stepOn(&w.second, c.cfg, &c.in, &c.before, &out) != nil
		if w.err == nil && (failed != c.failed || !failed && (c.before != c.after || out != c.out)) {
			w.err = harness.ErrHiddenState
		}
	}
	w.batch = w.batch[:0]
	return w.err == nil
}

func (w *witness) close() {
	harness.Discard(w.main)
	harness.Discard(w.second)
}
