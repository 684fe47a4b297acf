package harness

import (
	"errors"
	"fmt"
	"io"

	"example.org/pointhost/abi"
)

// Module makes a new instance of a logic. The harness closes an instance that is an [io.Closer].
type Module func() (abi.Logic, error)

// Native runs Go code, which then serves as every instance. A panic in a step counts as a trap.
func Native(logic abi.Logic) Module {
	return func() (abi.Logic, error) { return native{logic}, nil }
}

type native struct{ logic abi.Logic }

func (n native) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the logic panicked: %v", r)
		}
	}()
	return n.logic.Step(cfg, in, state, out)
}

// Discard frees an instance that a [Module] made. It may be nil.
func Discard(logic abi.Logic) {
	if closer, ok := logic.(io.Closer); ok {
		_ = closer.Close() // An instance holds only memory, so nothing is lost.
	}
}

// ErrHiddenState is the failure of a step under [Pure].
var ErrHiddenState = errors.New("the module keeps state outside its state block: a new instance answers the same step differently")

// Pure returns a module whose steps fail with [ErrHiddenState] if a new instance
// gives another result. It remembers those results, so it is not safe for concurrent use.
func Pure(module Module) Module {
	known := map[question]answer{}
	return func() (abi.Logic, error) {
		logic, err := module()
		if err != nil {
			return nil, err
		}
		return &pure{logic, module, known}, nil
	}
}

type question struct {
	cfg   abi.Config
	in    abi.Input
	state abi.State
}

type answer struct {
	state  abi.State
	out    abi.Output
	failed bool
}

func (q question) put(logic abi.Logic) (answer, error) {
	a := answer{state: q.state}
	if err := logic.Step(&q.cfg, &q.in, &a.state, &a.out); err != nil {
		return answer{state: q.state, failed: true}, err
	}
	return a, nil
}

type pure struct {
	logic  abi.Logic
	module Module
	known  map[question]answer
}

func (p *pure) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	q := question{*cfg, *in, *state}
	want, known := p.known[q]
	if !known {
		fresh, err := p.module()
		if err != nil {
			return err
		}
		want, _ = q.put(fresh) // The answer says whether it failed.
		Discard(fresh)
		p.known[q] = want
	}
	got, err := q.put(p.logic)
	if got != want {
		return ErrHiddenState
	}
	*state, *out = got.state, got.out
	return err
}

func (p *pure) Close() error {
	Discard(p.logic)
	return nil
}
