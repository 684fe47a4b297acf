package meter

import "example.org/pointhost/host/sandbox/internal/opcode"

const (
	noResult = 0x40
	minusOne = 0x7f // as the operand of a constant
)

// What an instruction costs beside the simplest, going by its slowest case: a cache
// miss, a long division, a subnormal operand.
const (
	memoryCost     = 4
	arithmeticCost = 8
	localsPerCost  = 8 // A branch may have to move every local.
)

// instruction passes on one instruction or idiom, with whatever charge it needs.
func (f *function) instruction() {
	if f.module.probe != nil {
		f.probed()
	} else if replacement, rest := f.idiom(f.reader); replacement != nil {
		for len(f.rest) > len(rest) {
			f.pay()
		}
		f.emit(replacement...)
	} else if replacement, rest := f.exit(f.reader); replacement != nil {
		length, debts := len(f.code), f.debts
		for len(f.rest) > len(rest) {
			f.single()
		}
		if f.debts == debts { // A charge may stand on one of the paths only, so it cannot be moved.
			f.code = append(f.code[:length], replacement...)
		}
	} else {
		f.single()
	}
}

func (f *function) single() {
	switch next := f.reader; next.byte() {
	case opcode.Nop:
		f.byte()
	case opcode.Block, opcode.Loop, opcode.If, opcode.Else, opcode.End:
		f.known.forget()
		f.structure(f.byte())
	case opcode.Unreachable, opcode.Br, opcode.BrIf, opcode.BrTable, opcode.Return:
		f.known.forget()
		f.branch(f.byte())
	case opcode.CallIndirect:
		f.known.forget()
		f.spend(arithmeticCost)
		f.weight += 3 * checkWeight
		f.indirect = true
		f.emit(f.byte())
		f.code = appendU32(f.code, f.index("type", uint32(len(f.module.types))))
		f.emit(byte(f.index("table", 1))) // New compilers pad this 0, which the runtime would refuse.
	default:
		if instruction, address := f.pay(); f.err == nil {
			f.emit(f.translate(instruction, address)...)
		}
	}
}

// pay reads an instruction that leads on to the next, and accounts for it. Only a store has an address.
func (f *function) pay() (instruction []byte, address operand) {
	mark := f.rest
	cost := f.plain(f.byte())
	if f.spend(cost); cost > 1 {
		f.weight += checkWeight
	}
	if f.err != nil {
		return nil, operand{}
	}
	return f.since(mark), f.known.follow(f.since(mark))
}

// translate returns what stands for an instruction that has been paid for. Only those on memory change.
func (f *function) translate(instruction []byte, address operand) []byte {
	switch op, operands := instruction[0], (reader{rest: instruction[1:]}); {
	case op >= opcode.I32Load && op < opcode.I32Store:
		return readAccess(&operands, op).code()
	case op >= opcode.I32Store && op <= opcode.I64Store32:
		return f.store(readAccess(&operands, op), address)
	case op == opcode.MemorySize:
		return memorySize
	case op == opcode.MemoryGrow:
		return f.module.call(f.module.grow())
	case op == opcode.Extended && operands.skip(opcode.MemoryCopy):
		return f.module.call(memoryCopy)
	case op == opcode.Extended && operands.skip(opcode.MemoryFill):
		return f.module.call(memoryFill)
	default:
		return instruction
	}
}

// plain reads an instruction that leads on to the next, and returns its cost.
func (f *function) plain(op byte) int {
	switch {
	case skipConstant(&f.reader, op), op == opcode.Drop, op == opcode.Select:
	case op == opcode.Call:
		f.callees = append(f.callees, uint16(f.module.function(&f.reader)))
	case op >= opcode.LocalGet && op <= opcode.LocalTee:
		f.u32()
	case op == opcode.GlobalGet, op == opcode.GlobalSet:
		f.index("global", f.module.globals)
	case op >= opcode.I32Load && op <= opcode.I64Store32:
		readAccess(&f.reader, op)
		return memoryCost
	case op == opcode.MemorySize:
		f.expect(0, "there is only one memory")
	case op == opcode.MemoryGrow:
		f.expect(0, "there is only one memory")
		return unit
	case isSlow(op):
		return arithmeticCost
	case op >= opcode.I32Eqz && op <= opcode.I64Extend32S:
	case op == opcode.Extended:
		f.extended()
		return arithmeticCost
	default:
		f.fail("instruction %#02x is not allowed", op)
	}
	return 1
}

// isSlow reports a division, or floating-point arithmetic or conversion.
func isSlow(op byte) bool {
	return op >= opcode.I32DivS && op <= opcode.I32RemU || op >= opcode.I64DivS && op <= opcode.I64RemU ||
		op >= opcode.F32Abs && op <= opcode.F64PromoteF32 && op != opcode.I32WrapI64 && op != opcode.I64ExtendS && op != opcode.I64ExtendU
}

// The runtime reads the second opcode as one byte, so the meter does too.
func (f *function) extended() {
	switch op := f.byte(); {
	case op <= opcode.I64TruncSatF64U:
	case op == opcode.MemoryCopy:
		f.expect(0, "there is only one memory")
		fallthrough
	case op == opcode.MemoryFill:
		f.expect(0, "there is only one memory")
		f.chargeLength()
	default:
		f.fail("instruction 0xfc %d is not allowed", op)
	}
}

// skipConstant reads the operand of op if that is a constant instruction.
func skipConstant(r *reader, op byte) bool {
	switch op {
	case opcode.I32Const:
		r.number(5)
	case opcode.I64Const:
		r.number(10)
	case opcode.F32Const:
		r.bytes(4)
	case opcode.F64Const:
		r.bytes(8)
	default:
		return false
	}
	return true
}

func (f *function) structure(op byte) {
	if op != opcode.Block {
		f.spend(f.branchCost())
		f.weight += joinWeight + f.locals
	}
	f.emit(op)
	if op == opcode.Else || op == opcode.End {
		top := len(f.labels) - 1
		f.known.marks = f.known.marks[:f.labels[top].marks]
		f.spent = max(f.spent, f.labels[top].spent)
		if f.labels[top].spent = f.spent; op == opcode.End {
			f.labels = f.labels[:top]
		}
		return
	}
	result := f.byte()
	if result == noResult || result >= f64 && result <= i32 {
		f.emit(result)
	} else {
		f.fail("a block may have no parameters and at most one numeric result")
	}
	f.labels = append(f.labels, label{plain: op != opcode.Loop && result == noResult, marks: len(f.known.marks)})
	switch op {
	case opcode.Loop:
		f.known.loops++
		f.weight += loopWeight
		f.charge()
	case opcode.If:
		f.reach(0) // A false condition is a branch.
	}
}

func (f *function) branch(op byte) {
	f.spend(f.branchCost())
	mark, depth := f.rest, uint32(len(f.labels))
	switch op {
	case opcode.Return:
		f.code = appendU32(append(f.code, opcode.Br), depth-1)
		f.spent = 0
		return
	case opcode.BrTable:
		for range f.count("targets", maxFunctionWeight) {
			f.reach(f.index("label", depth))
		}
		fallthrough
	case opcode.Br, opcode.BrIf:
		f.reach(f.index("label", depth))
	}
	f.emit(op)
	f.emit(f.since(mark)...)
	if op != opcode.BrIf {
		f.spent = 0 // No path leads on from here.
	}
}

func (f *function) branchCost() int { return 1 + f.locals/localsPerCost }

// reach notes a branch to a label.
func (f *function) reach(depth uint32) {
	at := len(f.labels) - 1 - int(depth)
	f.labels[at].spent = max(f.labels[at].spent, f.spent)
	f.weight += joinWeight + f.locals
}
