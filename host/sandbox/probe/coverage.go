package probe

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/internal/meter"
	"example.org/pointhost/host/sandbox/internal/opcode"
)

// Coverage says which branches of a module were taken. A branch is one way on from an if, a br_if or a br_table.
type Coverage struct {
	Branches int `json:"branches"`
	Taken    int `json:"taken"`
	// Checks counts the branches that were not taken and lead straight to a trap, as that of a failed bounds check does.
	Checks int `json:"never_taken_checks"`
	// Unlisted counts the functions that are left out: those of Rust's library and Go's runtime, and in Go those that no step entered.
	Unlisted  int                `json:"unlisted_functions"`
	Functions []FunctionCoverage `json:"functions"`
}

// FunctionCoverage is the branches of one function. With DWARF, an inlined function counts as one of its own.
type FunctionCoverage struct {
	Name     string   `json:"name"`
	Branches int      `json:"branches"`
	Missed   []Branch `json:"never_taken,omitempty"`
}

// Branch is one way on from an instruction.
type Branch struct {
	// Offset is that of the instruction in the binary, as wasm-objdump -d gives it.
	Offset int    `json:"offset"`
	Source string `json:"source,omitempty"`
	// Way is "true", "false", "case N" or "default". A compiler may have inverted the condition of the source.
	Way   string `json:"way"`
	Traps bool   `json:"leads_to_trap,omitempty"`
}

// Recorder is a logic that notes the branches that its steps take. It is safe for concurrent use, and outlasts a trap.
type Recorder struct {
	file        *file
	module      *sandbox.Module
	instantiate func() (*sandbox.Instance, error)
	// isGo says that Go's compiler made the module. That adds branches for its scheduler to every function and call.
	isGo bool
	// firstBit has, by offset, the first of the bits of a branching instruction. The bits before all those are
	// one for each function, and say that it was entered.
	firstBit map[int]int

	mu   sync.Mutex
	idle []*sandbox.Instance
	bits [meter.Reserved - meter.ProbeArea]byte
}

// NewRecorder compiles a module anew.
func NewRecorder(ctx context.Context, wasm []byte) (*Recorder, error) {
	f, err := parse(wasm)
	if err != nil {
		return nil, err
	}
	r := &Recorder{file: f, isGo: bytes.Contains(f.custom["producers"], []byte("Go cmd/compile")), firstBit: map[int]int{}}
	entries, last, bits := map[int]int{}, map[int]int{}, len(f.functions)
	for n, function := range f.functions {
		entries[function.code[0].offset] = n
		for i, in := range function.code {
			if ways := r.ways(function.code, i); ways != nil {
				r.firstBit[in.offset], last[in.offset], bits = bits, len(ways)-1, bits+len(ways)
			}
		}
	}
	if bits > 8*len(r.bits) {
		return nil, fmt.Errorf("the module has %d branches, but the coverage of at most %d can be recorded", bits, 8*len(r.bits))
	}
	r.module, err = sandbox.CompileProbed(ctx, wasm, f.probeFor(func(offset int, scratch [2]uint32) (code []byte) {
		if n, enters := entries[offset]; enters {
			code = setBit(constant(n), scratch[1])
		}
		if first, branches := r.firstBit[offset]; branches {
			operand, most := withNumber(scratch[0], opcode.GlobalGet), constant(last[offset])
			bit := slices.Concat(operand, most, operand, most, []byte{opcode.I32LtU, opcode.Select}, constant(first), []byte{opcode.I32Add})
			code = slices.Concat(code, withNumber(scratch[0], opcode.GlobalSet), setBit(bit, scratch[1]), operand)
		}
		return code
	}))
	r.instantiate = func() (*sandbox.Instance, error) { return r.module.Instantiate(ctx) }
	return r, err
}

// setBit returns code that sets the bit whose number the given code computes.
func setBit(number []byte, scratch uint32) []byte {
	bit := withNumber(scratch, opcode.GlobalGet)
	address := slices.Concat(bit, constant(3), []byte{opcode.I32ShrU})
	return slices.Concat(number, withNumber(scratch, opcode.GlobalSet), address, address, withNumber(meter.ProbeArea, opcode.I32Load8U, 0),
		constant(1), bit, constant(7), []byte{opcode.I32And, opcode.I32Shl, opcode.I32Or}, withNumber(meter.ProbeArea, opcode.I32Store8, 0))
}

// ways returns where an instruction goes on for each value of its operand, or nil if it is no branch that counts.
func (r *Recorder) ways(code []instruction, i int) []int {
	switch in := &code[i]; {
	case r.isGo && !isGoJump(code[i:]):
		return nil
	case in.op == opcode.If:
		return []int{in.targets[0], i + 1}
	case in.op == opcode.BrIf:
		return []int{i + 1, in.targets[0]}
	case in.op == opcode.BrTable:
		return in.targets
	default:
		return nil
	}
}

// isGoJump reports the form that Go's compiler gives to a condition of the source.
func isGoJump(code []instruction) bool {
	return len(code) > 3 && code[0].op == opcode.If && (code[1].op == opcode.Br || code[1].op == opcode.I32Const && code[2].op == opcode.LocalSet && code[3].op == opcode.Br)
}

// Step implements [abi.Logic].
func (r *Recorder) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	instance, err := r.take()
	if err != nil {
		return err
	}
	err = instance.Step(cfg, in, state, out)
	r.mu.Lock()
	defer r.mu.Unlock()
	if err == nil {
		r.idle = append(r.idle, instance)
	} else {
		r.collect(instance)
		_ = instance.Close() // It holds only memory.
	}
	return err
}

func (r *Recorder) take() (instance *sandbox.Instance, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if last := len(r.idle) - 1; last >= 0 {
		instance, r.idle = r.idle[last], r.idle[:last]
		return instance, nil
	}
	return r.instantiate()
}

func (r *Recorder) collect(instance *sandbox.Instance) {
	for i, b := range instance.Probes() {
		r.bits[i] |= b
	}
}

func (r *Recorder) isSet(bit int) bool { return r.bits[bit/8]&(1<<(bit%8)) != 0 }

// Close frees the module.
func (r *Recorder) Close() { _ = r.module.Close() }

// Coverage returns what the steps so far have covered. The start-up is no step.
func (r *Recorder) Coverage() *Coverage {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, instance := range r.idle {
		r.collect(instance)
	}
	c, source := &Coverage{Functions: []FunctionCoverage{}}, readSource(r.file.custom)
	for n, f := range r.file.functions {
		name := r.file.names[f.index]
		if r.isGo && (!r.isSet(n) || strings.HasPrefix(name, "runtime.") || strings.HasPrefix(name, "internal_")) {
			c.Unlisted++
			continue
		}
		unlisted := 0
		for i, in := range f.code {
			if ways := r.ways(f.code, i); ways == nil {
				continue
			} else if place, own := ownPlace(r.file.places(&source, f.index, in.offset)); own {
				r.count(c, place, f.code, i, ways)
			} else {
				unlisted = 1
			}
		}
		c.Unlisted += unlisted
	}
	return c
}

// ownPlace returns the innermost line that is not in Rust's library, in the named function around it.
func ownPlace(places []Place) (place Place, found bool) {
	for _, p := range places {
		if strings.HasPrefix(p.Source, rustLibrary) {
			continue
		}
		place, found = Place{p.Function, cmp.Or(place.Source, p.Source)}, true
		if isClosure := strings.HasPrefix(p.Function, "{"); !isClosure {
			break
		}
	}
	return place, found
}

// count adds the branches of one instruction. The cases of a br_table that lead to one place are one branch.
func (r *Recorder) count(c *Coverage, place Place, code []instruction, i int, ways []int) {
	at := slices.IndexFunc(c.Functions, func(f FunctionCoverage) bool { return f.Name == place.Function })
	if at < 0 {
		at, c.Functions = len(c.Functions), append(c.Functions, FunctionCoverage{Name: place.Function})
	}
	function, in, taken, counted := &c.Functions[at], &code[i], map[int]bool{}, map[int]bool{}
	for way, target := range ways {
		taken[target] = taken[target] || r.isSet(r.firstBit[in.offset]+way)
	}
	for way, target := range ways {
		if counted[target] {
			continue
		}
		counted[target], function.Branches, c.Branches = true, function.Branches+1, c.Branches+1
		if taken[target] {
			c.Taken++
			continue
		}
		missed := Branch{in.offset, place.Source, fmt.Sprint(way == 1), r.leadsToTrap(code, target)}
		if in.op == opcode.BrTable && way == len(ways)-1 {
			missed.Way = "default"
		} else if in.op == opcode.BrTable {
			missed.Way = fmt.Sprint("case ", way)
		}
		if function.Missed = append(function.Missed, missed); missed.Traps {
			c.Checks++
		}
	}
}

// goPanic matches the functions of Go's runtime that never return, though no "unreachable" follows their calls.
var goPanic = regexp.MustCompile(`^runtime\.(?i:(go)?panic)`)

// leadsToTrap follows code up to its next decision, and reports whether it meets "unreachable" before that.
func (r *Recorder) leadsToTrap(code []instruction, at int) bool {
	const longest = 2000
	resume := -1 // the number by which Go names the target of a jump
	for range longest {
		if at >= len(code) {
			return false
		}
		switch in := &code[at]; {
		case in.op == opcode.Unreachable, in.op == opcode.Call && goPanic.MatchString(r.file.names[in.operand]):
			return true
		case in.op == opcode.Br, in.op == opcode.Else:
			if at >= 2 && code[at-1].op == opcode.LocalSet && code[at-2].op == opcode.I32Const {
				resume = code[at-2].operand
			}
			at = in.targets[0]
		case in.op == opcode.BrTable && r.isGo && resume >= 0:
			at = in.targets[min(resume, len(in.targets)-1)]
		case in.op == opcode.Return, in.op == opcode.If, in.op == opcode.BrTable, in.op == opcode.BrIf && !r.isGo:
			return false
		default:
			at++
		}
	}
	return false
}
