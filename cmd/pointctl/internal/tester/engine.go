package tester

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/sandbox"
)

// The steps of an instance that the interpreter repeats, besides any that fails. The first are
// enough for the run that confirms a finding. The interval is prime, so that it follows no
// cycle of the search.
const (
	repeatFirst = 200
	repeatEvery = 127
)

var errEnginesDisagree = errors.New("the machine code and the interpreter disagree, so the search proves nothing")

// stepCount is how many steps ran as machine code, and how many of those the interpreter repeated.
type stepCount struct {
	Compiled int64 `json:"compiled_steps"`
	Repeated int64 `json:"repeated_steps"`
}

func (c *stepCount) add(more stepCount) {
	c.Compiled += more.Compiled
	c.Repeated += more.Repeated
}

// engine runs a module for the searches of one command.
type engine struct {
	module harness.Module
	close  func()

	mu           sync.Mutex
	steps        stepCount // of the instances that are closed
	disagreement error     // the first
}

// fastest runs a module as machine code where the sandbox offers that, and else as it is.
func fastest(ctx context.Context, m *Module) (*engine, error) {
	asItIs := &engine{module: m.New, close: func() {}}
	if m.wasm == nil {
		return asItIs, nil
	}
	compiled, err := sandbox.CompileToMachineCode(ctx, m.wasm)
	if errors.Is(err, errors.ErrUnsupported) {
		return asItIs, nil
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", m.Name, err)
	}
	e := crossChecked(m, m.watch(harness.Sandboxed(ctx, compiled)))
	e.close = func() { _ = compiled.Close() }
	return e, nil
}

// crossChecked steps fast, and repeats a sample of the steps on m.
func crossChecked(m *Module, fast harness.Module) *engine {
	e := &engine{close: func() {}}
	e.module = func() (abi.Logic, error) {
		logic, err := fast()
		if err != nil {
			return nil, err
		}
		interpreted, err := m.New()
		if err != nil {
			harness.Discard(logic)
			return nil, err
		}
		return &pair{engine: e, name: m.Name, fast: logic, interpreted: interpreted}, nil
	}
	return e
}

// pair is an instance on each engine.
type pair struct {
	engine            *engine
	name              string
	fast, interpreted abi.Logic
	steps             stepCount

	state abi.State
	out   abi.Output
}

func (p *pair) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	p.state = *state
	err := p.fast.Step(cfg, in, state, out)
	if p.steps.Compiled++; err == nil && p.steps.Compiled > repeatFirst && p.steps.Compiled%repeatEvery != 0 {
		return nil
	}
	p.steps.Repeated++
	before := p.state
	again := p.interpreted.Step(cfg, in, &p.state, &p.out)
	if err != nil && again != nil || err == nil && again == nil && p.state == *state && p.out == *out {
		return again
	}
	err = fmt.Errorf("%s: %w: for the point %+v, the input %+v and the state %x, the machine code gives %s, but the interpreter %s",
		p.name, errEnginesDisagree, *cfg, *in, before, describe(state, out, err), describe(&p.state, &p.out, again))
	p.engine.mu.Lock()
	defer p.engine.mu.Unlock()
	if p.engine.disagreement == nil {
		p.engine.disagreement = err
	}
	return err
}

// Pure tells the search that both instances are the sandbox's, which leaves them no hidden state.
func (*pair) Pure() bool { return true }

func describe(state *abi.State, out *abi.Output, err error) string {
	if err != nil {
		return fmt.Sprintf("%q", err)
	}
	return fmt.Sprintf("%+v with the state %x", *out, *state)
}

func (p *pair) Close() error {
	harness.Discard(p.fast)
	harness.Discard(p.interpreted)
	p.engine.mu.Lock()
	defer p.engine.mu.Unlock()
	p.engine.steps.add(p.steps)
	p.steps = stepCount{}
	return nil
}
