package tester

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/sandbox/probe"
)

// notes is what the instances of a module have shown so far.
type notes struct {
	mu           sync.Mutex
	mostFuel     int
	firstFailure error
	tracer       *probe.Tracer // made for the first trace
}

// sandboxed is an instance of [harness.Sandboxed].
type sandboxed interface {
	abi.Logic
	MostFuel() int
	Pure() bool
}

// watch makes the instances of a sandboxed module note their fuel, and fail with an error that can be traced.
func (m *Module) watch(module harness.Module) harness.Module {
	return func() (abi.Logic, error) {
		logic, err := module()
		if err != nil {
			return nil, err
		}
		return &watched{logic.(sandboxed), &m.notes}, nil
	}
}

type watched struct {
	sandboxed
	notes *notes
}

// stepError is the failure of a step, with all that is needed to repeat it.
type stepError struct {
	error
	cfg   abi.Config
	in    abi.Input
	state abi.State
}

func (e *stepError) Unwrap() error { return e.error }

func (w *watched) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	err := w.sandboxed.Step(cfg, in, state, out)
	if err == nil {
		return nil
	}
	err = &stepError{err, *cfg, *in, *state}
	w.notes.mu.Lock()
	defer w.notes.mu.Unlock()
	if w.notes.firstFailure == nil {
		w.notes.firstFailure = err
	}
	return err
}

func (w *watched) Close() error {
	if w.sandboxed != nil {
		w.notes.mu.Lock()
		w.notes.mostFuel = max(w.notes.mostFuel, w.MostFuel())
		w.notes.mu.Unlock()
		harness.Discard(w.sandboxed)
		w.sandboxed = nil
	}
	return nil
}

// MostFuel returns the most fuel that a step has used, in the runs that have ended.
func (m *Module) MostFuel() int {
	m.notes.mu.Lock()
	defer m.notes.mu.Unlock()
	return m.notes.mostFuel
}

// FirstTrace returns where the module has first trapped or run out of fuel, or nil.
func (m *Module) FirstTrace(ctx context.Context) *probe.Trace {
	m.notes.mu.Lock()
	first := m.notes.firstFailure
	m.notes.mu.Unlock()
	return m.trace(ctx, first)
}

// trace returns nil unless the cause is a trap or exhausted fuel of this module.
func (m *Module) trace(ctx context.Context, cause error) *probe.Trace {
	failed, ok := errors.AsType[*stepError](cause)
	if !ok {
		return nil
	}
	return m.withTracer(ctx, func(t *probe.Tracer) *probe.Trace { return t.Step(ctx, &failed.cfg, &failed.in, failed.state) })
}

func (m *Module) withTracer(ctx context.Context, run func(*probe.Tracer) *probe.Trace) *probe.Trace {
	m.notes.mu.Lock()
	defer m.notes.mu.Unlock()
	if m.notes.tracer == nil {
		tracer, err := probe.NewTracer(ctx, m.wasm)
		if err != nil {
			return nil // The failure is reported all the same.
		}
		m.notes.tracer = tracer
	}
	return run(m.notes.tracer)
}

// explainStart adds to the one line of a failed start-up where that was.
func (m *Module) explainStart(ctx context.Context, err error) error {
	trace := m.withTracer(ctx, func(t *probe.Tracer) *probe.Trace { return t.Start(ctx) })
	if trace == nil {
		return err
	}
	return fmt.Errorf("%w [%s]", err, strings.Join(TraceLines(trace), "; "))
}

// TraceLines spells a trace, which may be nil. The lines are not yet safe for a terminal.
func TraceLines(trace *probe.Trace) (lines []string) {
	if trace == nil {
		return nil
	}
	word := "in"
	for _, place := range trace.Calls {
		lines, word = append(lines, word+" "+place.String()), "from"
	}
	if trace.Omitted > 0 {
		lines = append(lines, "from "+count(trace.Omitted, "more call"))
	}
	for line := range strings.Lines(trace.Printed) {
		lines = append(lines, "printed: "+strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "  "))
	}
	return lines
}
