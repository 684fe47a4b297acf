package meter

// The opcodes that the meter treats apart, or that bound a range.
const (
	opUnreachable   = 0x00
	opNop           = 0x01
	opBlock         = 0x02
	opLoop          = 0x03
	opIf            = 0x04
	opElse          = 0x05
	opEnd           = 0x0b
	opBr            = 0x0c
	opBrIf          = 0x0d
	opBrTable       = 0x0e
	opReturn        = 0x0f
	opCall          = 0x10
	opCallIndirect  = 0x11
	opDrop          = 0x1a
	opSelect        = 0x1b
	opLocalGet      = 0x20
	opLocalSet      = 0x21
	opLocalTee      = 0x22
	opGlobalGet     = 0x23
	opGlobalSet     = 0x24
	opI32Load       = 0x28
	opI32Store      = 0x36
	opI64Store      = 0x37
	opF32Store      = 0x38
	opF64Store      = 0x39
	opI32Store8     = 0x3a
	opI32Store16    = 0x3b
	opI64Store32    = 0x3e
	opMemorySize    = 0x3f
	opMemoryGrow    = 0x40
	opI32Const      = 0x41
	opI64Const      = 0x42
	opF32Const      = 0x43
	opF64Const      = 0x44
	opI32Eqz        = 0x45
	opI32LtS        = 0x48
	opI32LtU        = 0x49
	opI32GtU        = 0x4b
	opI32Add        = 0x6a
	opI32Sub        = 0x6b
	opI32DivS       = 0x6d
	opI32RemU       = 0x70
	opI32Or         = 0x72
	opI32ShrU       = 0x76
	opI64Add        = 0x7c
	opI64DivS       = 0x7f
	opI64RemU       = 0x82
	opF32Abs        = 0x8b
	opI32WrapI64    = 0xa7
	opI64ExtendS    = 0xac
	opI64ExtendU    = 0xad
	opF64PromoteF32 = 0xbb
	opI64Extend32S  = 0xc4
	opExtended      = 0xfc

	// After opExtended.
	opI64TruncSatF64U = 7
	opMemoryCopy      = 10
	opMemoryFill      = 11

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
	case opNop:
		f.byte()
	case opBlock, opLoop, opIf, opElse, opEnd:
		f.known.forget()
		f.structure(f.byte())
	case opUnreachable, opBr, opBrIf, opBrTable, opReturn:
		f.known.forget()
		f.branch(f.byte())
	case opCallIndirect:
		f.known.forget()
		f.spend(arithmeticCost)
		f.weight += 3 * checkWeight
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
	case op >= opI32Load && op < opI32Store:
		return readAccess(&operands, op).code()
	case op >= opI32Store && op <= opI64Store32:
		return f.store(readAccess(&operands, op), address)
	case op == opMemorySize:
		return memorySize
	case op == opMemoryGrow:
		return f.module.call(f.module.grow())
	case op == opExtended && operands.skip(opMemoryCopy):
		return f.module.call(memoryCopy)
	case op == opExtended && operands.skip(opMemoryFill):
		return f.module.call(memoryFill)
	default:
		return instruction
	}
}

// plain reads an instruction that leads on to the next, and returns its cost.
func (f *function) plain(op byte) int {
	switch {
	case skipConstant(&f.reader, op), op == opDrop, op == opSelect:
	case op == opCall:
		f.module.function(&f.reader)
	case op >= opLocalGet && op <= opLocalTee:
		f.u32()
	case op == opGlobalGet, op == opGlobalSet:
		f.index("global", f.module.globals)
	case op >= opI32Load && op <= opI64Store32:
		readAccess(&f.reader, op)
		return memoryCost
	case op == opMemorySize:
		f.expect(0, "there is only one memory")
	case op == opMemoryGrow:
		f.expect(0, "there is only one memory")
		return unit
	case isSlow(op):
		return arithmeticCost
	case op >= opI32Eqz && op <= opI64Extend32S:
	case op == opExtended:
		f.extended()
		return arithmeticCost
	default:
		f.fail("instruction %#02x is not allowed", op)
	}
	return 1
}

// isSlow reports a division, or floating-point arithmetic or conversion.
func isSlow(op byte) bool {
	return op >= opI32DivS && op <= opI32RemU || op >= opI64DivS && op <= opI64RemU ||
		op >= opF32Abs && op <= opF64PromoteF32 && op != opI32WrapI64 && op != opI64ExtendS && op != opI64ExtendU
}

// The runtime reads the second opcode as one byte, so the meter does too.
func (f *function) extended() {
	switch op := f.byte(); {
	case op <= opI64TruncSatF64U:
	case op == opMemoryCopy:
		f.expect(0, "there is only one memory")
		fallthrough
	case op == opMemoryFill:
		f.expect(0, "there is only one memory")
		f.chargeLength()
	default:
		f.fail("instruction 0xfc %d is not allowed", op)
	}
}

// skipConstant reads the operand of op if that is a constant instruction.
func skipConstant(r *reader, op byte) bool {
	switch op {
	case opI32Const:
		r.number(5)
	case opI64Const:
		r.number(10)
	case opF32Const:
		r.bytes(4)
	case opF64Const:
		r.bytes(8)
	default:
		return false
	}
	return true
}

func (f *function) structure(op byte) {
	if op != opBlock {
		f.spend(f.branchCost())
		f.weight += joinWeight + f.locals
	}
	f.emit(op)
	if op == opElse || op == opEnd {
		top := len(f.labels) - 1
		f.known.marks = f.known.marks[:f.labels[top].marks]
		f.spent = max(f.spent, f.labels[top].spent)
		if f.labels[top].spent = f.spent; op == opEnd {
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
	f.labels = append(f.labels, label{plain: op != opLoop && result == noResult, marks: len(f.known.marks)})
	switch op {
	case opLoop:
		f.known.loops++
		f.weight += loopWeight
		f.charge()
	case opIf:
		f.reach(0) // A false condition is a branch.
	}
}

func (f *function) branch(op byte) {
	f.spend(f.branchCost())
	mark, depth := f.rest, uint32(len(f.labels))
	switch op {
	case opReturn:
		f.code = appendU32(append(f.code, opBr), depth-1)
		f.spent = 0
		return
	case opBrTable:
		for range f.count("targets", maxFunctionWeight) {
			f.reach(f.index("label", depth))
		}
		fallthrough
	case opBr, opBrIf:
		f.reach(f.index("label", depth))
	}
	f.emit(op)
	f.emit(f.since(mark)...)
	if op != opBrIf {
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
