package meter

import "slices"

// The interpreter keeps 56 bytes for each instruction, and a module in Go has 600,000 of them.
// So the meter replaces the runs of instructions that Go's compiler repeats most with shorter
// ones. Each replacement does the same in any module, and takes the fuel of the original.

// idiom returns the replacement for the run at the start of r, and what follows the run.
// The replacement is nil if there is no such run.
func (f *function) idiom(r reader) (replacement, rest []byte) {
	switch r.byte() {
	case opI64Const:
		replacement = narrowConstant(&r)
	case opI64ExtendU:
		replacement = narrowSum(&r)
	case opLocalGet:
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
	case r.skip(opI32Eqz, opIf, noResult):
		replacement = jumpUnless(&r)
	case r.skip(opIf, noResult):
		if jump := jumpUnless(&r); jump != nil {
			replacement = append([]byte{opI32Eqz}, jump...)
		}
	case f.compact && r.skip(opBrIf): // br_if L, end
		if depth := r.u32(); r.skip(opEnd) {
			replacement = append(appendU32([]byte{opBrTable, 1, 0}, depth), opEnd)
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
	if !r.skip(opI32Const) {
		return nil
	}
	if r.number(5); !r.skip(opLocalSet) {
		return nil
	}
	if r.u32(); !r.skip(opBr) {
		return nil
	}
	jump := r.since(mark)
	depth := r.u32()
	if depth == 0 || !r.skip(opEnd, opEnd) {
		return nil
	}
	return append(appendU32(slices.Concat([]byte{opBrIf, 0}, jump), depth-1), opEnd)
}

// narrowConstant makes i32.const of: i64.const, i32.wrap_i64.
func narrowConstant(r *reader) []byte {
	c, ok := smallConstant(r)
	if !ok || !r.skip(opI32WrapI64) {
		return nil
	}
	return slices.Concat([]byte{opI32Const}, c)
}

// narrowSum makes i32.const, i32.add of: i64.extend_i32_u, i64.const, i64.add, i32.wrap_i64.
func narrowSum(r *reader) []byte {
	if !r.skip(opI64Const) {
		return nil
	}
	c, ok := smallConstant(r)
	if !ok || !r.skip(opI64Add, opI32WrapI64) {
		return nil
	}
	if len(c) == 1 && c[0] == 0 {
		return []byte{opNop}
	}
	return slices.Concat([]byte{opI32Const}, c, []byte{opI32Add})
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
		!r.skip(opI32Const, 8, opI32Sub, opLocalTee, sp, opGlobalSet, 0, opLocalGet, sp, opI64Const) {
		return nil
	}
	address, store := r.number(10), access{opI64Store, 3, 0}
	if !r.skip(store.op, byte(store.align), 0, opI32Const, 0) {
		return nil
	}
	mark := r.rest
	if !r.skip(opCall) {
		return nil
	}
	if r.u32(); !r.skip(opGlobalGet, 0, opLocalSet, sp) {
		return nil
	}
	push := helper{signature{string([]byte{i32, i64}), takesI32}, string(slices.Concat(
		[]byte{opLocalGet, 0, opI32Const, 8, opI32Sub, opGlobalSet, 0, opGlobalGet, 0}, store.mark(),
		[]byte{opGlobalGet, 0, opLocalGet, 1}, store.code(), []byte{opI32Const, 0},
	))}
	return slices.Concat([]byte{opLocalGet, sp, opI64Const}, address, f.module.call(push), r.since(mark))
}
