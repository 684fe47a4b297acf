package probe

import (
	"fmt"
	"slices"

	"example.org/pointhost/host/sandbox/internal/opcode"
)

// mutant is a module with one instruction changed.
type mutant struct {
	function    *function
	instruction *instruction
	code        []byte
}

func (m mutant) name(f *file) string {
	return fmt.Sprintf("%#x:%x>%x", m.instruction.offset, f.wasm[m.instruction.offset:m.instruction.end], m.code)
}

func (m mutant) build(f *file) []byte {
	section := withNumber(uint32(len(f.functions)))
	for i := range f.functions {
		other := &f.functions[i]
		body := f.wasm[other.start:other.end]
		if other == m.function {
			body = slices.Concat(f.wasm[other.start:m.instruction.offset], m.code, f.wasm[m.instruction.end:other.end])
		}
		section = append(withNumber(uint32(len(body)), section...), body...)
	}
	head := f.code.at - 1 // back over the section's length
	for f.wasm[head-1] >= 0x80 {
		head--
	}
	return slices.Concat(f.wasm[:head], withNumber(uint32(len(section))), section, f.wasm[len(f.code.data):])
}

// swaps gives, for an operator on i32, those that a slip could have put in its place.
var swaps = map[byte][]byte{
	0x45: {0x01},                                       // eqz is dropped
	0x46: {0x47, 0x4f, 0x4d}, 0x47: {0x46, 0x49, 0x4b}, // eq, ne
	0x48: {0x4c, 0x4e}, 0x49: {0x4d, 0x4f}, 0x4a: {0x4e, 0x4c}, 0x4b: {0x4f, 0x4d}, // lt, gt
	0x4c: {0x48, 0x4a}, 0x4d: {0x49, 0x4b}, 0x4e: {0x4a, 0x48}, 0x4f: {0x4b, 0x49}, // le, ge
	0x6a: {0x6b}, 0x6b: {0x6a}, 0x6c: {0x6a}, // add, sub, mul
	0x71: {0x72}, 0x72: {0x71, 0x73}, 0x73: {0x72}, // and, or, xor
	0x74: {0x76}, 0x75: {0x74}, 0x76: {0x74}, 0x77: {0x78}, // shifts and rotation
}

func replacements(wasm []byte, in *instruction) (codes [][]byte) {
	own := wasm[in.offset:in.end]
	switch {
	case in.op == opcode.I32Const:
		value := int32(in.operand)
		if bits := 7 * (len(own) - 1); bits < 32 {
			value = value << (32 - bits) >> (32 - bits)
		}
		return [][]byte{constant(int(value + 1)), constant(int(value - 1))}
	case in.op == opcode.If, in.op == opcode.BrIf, in.op == opcode.Select: // always, and never
		return [][]byte{slices.Concat([]byte{opcode.Drop}, constant(1), own), slices.Concat([]byte{opcode.Drop}, constant(0), own)}
	case in.op >= opcode.I32Load && in.op <= opcode.I64Store32: // the next field; and no store
		offset := (&cursor{own, 2}).number()
		if codes = [][]byte{withNumber(uint32(offset+1), own[0], own[1])}; in.op >= opcode.I32Store {
			codes = append(codes, []byte{opcode.Drop, opcode.Drop})
		}
	case in.op == opcode.LocalSet:
		return [][]byte{{opcode.Drop}}
	case in.op == opcode.LocalTee, in.op == opcode.Br:
		return [][]byte{{0x01}}
	}
	for _, op := range swaps[in.op] {
		codes = append(codes, []byte{op})
	}
	return codes
}

func mutants(f *file) (all []mutant) {
	for n := range f.functions {
		function := &f.functions[n]
		for i := range function.code {
			for _, code := range replacements(f.wasm, &function.code[i]) {
				all = append(all, mutant{function, &function.code[i], code})
			}
		}
	}
	return all
}
