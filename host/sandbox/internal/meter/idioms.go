package meter

import (
	"slices"

	"example.org/pointhost/host/sandbox/internal/opcode"
)

// The interpreter keeps 56 bytes for each instruction, and a module in Go has 600,000 of them.
// So the meter replaces the runs of instructions that Go's compiler repeats most with shorter
// ones. Each replacement does the same in any module, and takes the fuel of the original.

// idiom returns the replacement for the run at the start of r, and what follows the run.
// The replacement is nil if there is no such run.
func (f *function) idiom(r reader) (replacement, rest []byte) {
	switch r.byte() {
	case opcode.I64Const:
		replacement = narrowConstant(&r)
	case opcode.I64ExtendU:
		replacement = narrowSum(&r)
	case opcode.LocalGet:
		if f.compact {
			replacement = f.pushAndCall(&r)
		}
	}
	if r.err != nil {
		return nil, nil
	}
	return replacement, r.rest
}

// exit is like idiom, for the runs that end a block. A branch to that end can stand for falling through to it.
func (f *function) exit(r reader) (replacement, rest []byte) {
	if !f.labels[len(f.labels)-1].plain {
		return nil, nil
	}
	switch {
	case r.skip(opcode.I32Eqz, opcode.If, noResult):
		replacement = jumpUnless(&r)
	case r.skip(opcode.If, noResult):
		if jump := jumpUnless(&r); jump != nil {
			replacement = append([]byte{opcode.I32Eqz}, jump...)
		}
	case f.compact && r.skip(opcode.BrIf): // br_if L, end
		if depth := r.u32(); r.skip(opcode.End) {
			replacement = append(appendU32([]byte{opcode.BrTable, 1, 0}, depth), opcode.End)
		}
	}
	if r.err != nil {
		return nil, nil
	}
	return replacement, r.rest
}

// jumpUnless reads what follows the "if" of Go's conditional jump, and returns the second line for the first.
//
//	i32.eqz, if, i32.const PC, local.set N, br L, end, end
//	br_if 0, i32.const PC, local.set N, br L-1, end
func jumpUnless(r *reader) []byte {
	mark := r.rest
	if !r.skip(opcode.I32Const) {
		return nil
	}
	if r.number(5); !r.skip(opcode.LocalSet) {
		return nil
	}
	if r.u32(); !r.skip(opcode.Br) {
		return nil
	}
	jump := r.since(mark)
	depth := r.u32()
	if depth == 0 || !r.skip(opcode.End, opcode.End) {
		return nil
	}
	return append(appendU32(slices.Concat([]byte{opcode.BrIf, 0}, jump), depth-1), opcode.End)
}

// narrowConstant makes i32.const of: i64.const, i32.wrap_i64.
func narrowConstant(r *reader) []byte {
	c, ok := smallConstant(r)
	if !ok || !r.skip(opcode.I32WrapI64) {
		return nil
	}
	return slices.Concat([]byte{opcode.I32Const}, c)
}

// narrowSum makes i32.const, i32.add of: i64.extend_i32_u, i64.const, i64.add, i32.wrap_i64.
func narrowSum(r *reader) []byte {
	if !r.skip(opcode.I64Const) {
		return nil
	}
	c, ok := smallConstant(r)
	if !ok || !r.skip(opcode.I64Add, opcode.I32WrapI64) {
		return nil
	}
	if len(c) == 1 && c[0] == 0 {
		return []byte{opcode.Nop}
	}
	return slices.Concat([]byte{opcode.I32Const}, c, []byte{opcode.I32Add})
}

// smallConstant reads the operand of i64.const, and reports whether it can be that of i32.const too.
func smallConstant(r *reader) ([]byte, bool) {
	c := r.number(10)
	return c, len(c) <= 4
}

// pushAndCall moves the first two lines of this, which is how Go makes a call, into a helper.
// The helper need not set the local, as nothing reads it before the last line does.
//
//	local.get SP, i32.const 8, i32.sub, local.tee SP, global.set 0,
//	local.get SP, i64.const RETURN, i64.store, i32.const 0,
//	call F, global.get 0, local.set SP
func (f *function) pushAndCall(r *reader) []byte {
	sp := r.byte()
	if sp >= 0x80 || f.module.globals == 0 ||
		!r.skip(opcode.I32Const, 8, opcode.I32Sub, opcode.LocalTee, sp, opcode.GlobalSet, 0, opcode.LocalGet, sp, opcode.I64Const) {
		return nil
	}
	address, store := r.number(10), access{opcode.I64Store, 3, 0}
	if !r.skip(store.op, byte(store.align), 0, opcode.I32Const, 0) {
		return nil
	}
	mark := r.rest
	if !r.skip(opcode.Call) {
		return nil
	}
	if r.u32(); !r.skip(opcode.GlobalGet, 0, opcode.LocalSet, sp) {
		return nil
	}
	push := helper{signature{string([]byte{i32, i64}), takesI32}, string(slices.Concat(
		[]byte{opcode.LocalGet, 0, opcode.I32Const, 8, opcode.I32Sub, opcode.GlobalSet, 0, opcode.GlobalGet, 0}, store.mark(),
		[]byte{opcode.GlobalGet, 0, opcode.LocalGet, 1}, store.code(), []byte{opcode.I32Const, 0},
	))}
	return slices.Concat([]byte{opcode.LocalGet, sp, opcode.I64Const}, address, f.module.call(push), r.since(mark))
}
