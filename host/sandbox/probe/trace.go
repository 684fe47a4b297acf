package probe

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"unicode/utf16"

	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/internal/meter"
	"example.org/pointhost/host/sandbox/internal/opcode"
)

// The most that a trace keeps.
const (
	maxCalls   = 16
	maxPrinted = 4 << 10
)

// Trace says where a step has failed.
type Trace struct {
	// Calls is the call stack, the innermost first.
	Calls []Place `json:"calls"`
	// Omitted counts the outer calls that are left out.
	Omitted int `json:"omitted_calls,omitempty"`
	// Printed is what the module wrote in that step, as it wrote it.
	Printed string `json:"printed,omitempty"`
}

// Tracer repeats steps to see where they fail. That works because a step depends on its arguments alone.
// It is not safe for concurrent use.
type Tracer struct {
	file   *file
	source source
	module *sandbox.Module

	stack   []call
	failed  bool
	printed []byte
}

// call is a function that is running, and the offset at which it was last seen, or 0.
type call struct{ function, offset int }

// NewTracer compiles a module anew.
func NewTracer(ctx context.Context, wasm []byte) (*Tracer, error) {
	f, err := parse(wasm)
	if err != nil {
		return nil, err
	}
	t := &Tracer{file: f, source: readSource(f.custom)}
	var probe meter.Probe
	if len(t.source.lines) > 0 {
		probe = f.probeFor(func(offset int, _ [2]uint32) []byte {
			if op := wasm[offset]; op == opcode.End || op == opcode.Block || op >= opcode.LocalGet && op <= opcode.GlobalSet {
				return nil
			}
			return slices.Concat(constant(meter.ProbeArea), constant(offset), []byte{opcode.I32Store, 0, 0})
		})
	}
	listeners := experimental.FunctionListenerFactoryFunc(func(def api.FunctionDefinition) experimental.FunctionListener {
		if int(def.Index()) >= len(f.imports)+len(f.functions) { // one of the meter's
			return nil
		}
		return listener{t}
	})
	t.module, err = sandbox.CompileProbed(experimental.WithFunctionListenerFactory(ctx, listeners), wasm, probe)
	return t, err
}

// Close frees the module.
func (t *Tracer) Close() { _ = t.module.Close() }

// Start returns where the start-up of the module fails, or nil if none of its code does.
func (t *Tracer) Start(ctx context.Context) *Trace {
	t.reset()
	if instance, err := t.module.Instantiate(ctx); err == nil {
		_ = instance.Close() // It holds only memory.
	}
	return t.trace()
}

// Step returns where a step fails, or nil if none of the module's code does.
func (t *Tracer) Step(ctx context.Context, cfg *abi.Config, in *abi.Input, state abi.State) *Trace {
	instance, err := t.module.Instantiate(ctx)
	if err != nil {
		return nil
	}
	defer func() { _ = instance.Close() }() // It holds only memory.
	t.reset()
	_ = instance.Step(cfg, in, &state, new(abi.Output)) // The listener sees it fail.
	return t.trace()
}

func (t *Tracer) reset() { t.stack, t.failed, t.printed = nil, false, nil }

func (t *Tracer) trace() *Trace {
	if !t.failed {
		return nil
	}
	trace := &Trace{Printed: string(t.printed)}
	for _, c := range slices.Backward(t.stack) {
		if len(trace.Calls) < maxCalls {
			trace.Calls = append(trace.Calls, t.file.places(&t.source, c.function, c.offset)...)
		} else {
			trace.Omitted++
		}
	}
	return trace
}

// locate notes how far the innermost call has come, and clears the probes' note for the next.
func (t *Tracer) locate(memory api.Memory) {
	if offset, _ := memory.ReadUint32Le(meter.ProbeArea); offset != 0 && len(t.stack) > 0 {
		t.stack[len(t.stack)-1].offset = int(offset)
	}
	memory.WriteUint32Le(meter.ProbeArea, 0)
}

type listener struct{ *Tracer }

func (l listener) Before(_ context.Context, module api.Module, def api.FunctionDefinition, params []uint64, _ experimental.StackIterator) {
	l.locate(module.Memory())
	index := int(def.Index())
	if l.stack = append(l.stack, call{function: index}); index < len(l.file.imports) {
		l.overhear(l.file.imports[index], ownMemory{module.Memory()}, params)
	}
}

func (l listener) After(_ context.Context, module api.Module, _ api.FunctionDefinition, _ []uint64) {
	l.locate(module.Memory())
	l.stack = l.stack[:len(l.stack)-1]
}

func (l listener) Abort(_ context.Context, module api.Module, _ api.FunctionDefinition, _ error) {
	l.locate(module.Memory())
	l.failed = true
}

// overhear keeps the text that a module hands to an import.
func (t *Tracer) overhear(name string, memory ownMemory, params []uint64) {
	const mostBuffers = 64
	switch name {
	case "fd_write":
		for i := range min(uint32(params[2]), mostBuffers) {
			buffer := uint32(params[1]) + 8*i
			t.printed = append(t.printed, memory.bytes(memory.word(buffer), memory.word(buffer+4))...)
		}
	case "abort":
		t.printed = fmt.Appendf(t.printed, "%s in %s:%d:%d\n", memory.text(uint32(params[0])), memory.text(uint32(params[1])), uint32(params[2]), uint32(params[3]))
	}
	t.printed = t.printed[:min(len(t.printed), maxPrinted)]
}

// ownMemory reads at the module's own addresses, and gives nothing for one that is outside.
type ownMemory struct{ memory api.Memory }

func (m ownMemory) bytes(address, length uint32) []byte {
	b, _ := m.memory.Read(min(address, 1<<30)+meter.Reserved, min(length, maxPrinted))
	return b
}

func (m ownMemory) word(address uint32) uint32 {
	if b := m.bytes(address, 4); b != nil {
		return binary.LittleEndian.Uint32(b)
	}
	return 0
}

// text reads a string of AssemblyScript: UTF-16, after its length in bytes.
func (m ownMemory) text(address uint32) string {
	var units []uint16
	for b := m.bytes(address, m.word(address-4)); len(b) >= 2; b = b[2:] {
		units = append(units, binary.LittleEndian.Uint16(b))
	}
	return string(utf16.Decode(units))
}
