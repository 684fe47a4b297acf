package meter

import "example.org/pointhost/host/sandbox/internal/opcode"

// The limits on code. docs/abi.md lists them too.
const (
	maxLocals = 256

	// The weight of a function stands for its stack frame and for the work of translating it.
	// It is the function's size, and these on top.
	entryWeight = 512 // This also keeps the depth below the interpreter's own limit.
	checkWeight = 16  // An instruction that may trap.
	joinWeight  = 16  // A branch or its target, and 1 more for each local.
	loopWeight  = 256 // A loop, which is also what a bulk instruction becomes.

	maxFunctionWeight = 128 << 10
	maxModuleWeight   = 8 << 20
	// stackSize is the most that the functions on the call stack may weigh together.
	stackSize = 512 << 10

	// unit is the cost of the instructions that one unit of fuel pays for.
	unit = 128
	// A bulk instruction takes a unit for itself, and one for each 1<<bulkShift bytes.
	bulkShift = 8

	// The last this many bytes of code are rewritten for speed, and the rest for size. That is all
	// of a small module, and the logic of one in Go, whose linker puts the runtime first.
	fastCode = 48 << 10
)

func (m *module) readCode(r *reader) {
	bodies := m.stubs
	for range r.count("functions", maxFunctions) {
		bodies = append(bodies, r.bytes(r.count("bytes in a function", maxFunctionWeight)))
	}
	if len(bodies) != len(m.functions) {
		r.fail("the functions and their bodies differ in number")
	}
	left := 0
	for _, body := range bodies {
		left += len(body)
	}
	for i := 0; i < len(bodies) && r.err == nil; i++ {
		left -= len(bodies[i])
		f := function{reader: reader{rest: bodies[i]}, module: m, ordinal: i, compact: left > fastCode}
		body := f.rewrite(m.functions[i])
		if m.weight += f.weight; f.err != nil {
			r.fail("function %d: %w", i, f.err)
		} else if m.weight > maxModuleWeight {
			r.fail("the functions together weigh more than the limit of %d", maxModuleWeight)
		}
		if r.err == nil {
			m.calls.add(caller{f.weight, f.callees, f.indirect})
			m.addBody(body, len(m.functions[i].params), f.weight)
		}
	}
	for _, body := range m.helperBodies {
		m.addBody(body, mostHelperParams, 0)
	}
}

func (m *module) addBody(body []byte, params, weight int) {
	m.footprint.add(body, params, weight)
	m.codeSize += int64(len(body))
	if m.keeping() {
		m.out[codeSection].add(appendSized(nil, body))
	}
}

// function rewrites one function body.
//
// A charge of one unit stands at the entry and at every loop head, so no cycle is free.
// More are put in wherever some path has spent what the last charge paid for. Those only
// subtract, and leave the trap to the next call, loop or return: there are many of them, and
// every instruction takes 56 bytes in the interpreter.
type function struct {
	reader
	module  *module
	ordinal int  // its index
	compact bool // whether to prefer short code to fast code
	locals  int
	weight  int
	code    []byte

	callees  []uint16
	indirect bool // whether it calls through the table

	// spent is the highest cost of any path from the last charge to here.
	spent int
	// debts counts the charges that have no check of their own.
	debts  int
	labels []label
	known  tracker
}

// label is an open block.
type label struct {
	// spent is the highest of the branches to its end.
	spent int
	// plain says that it is no loop and has no result.
	plain bool
	// marks is how many marks were known at its start.
	marks int
}

func (f *function) rewrite(s signature) []byte {
	f.weight = entryWeight + len(f.rest)
	locals := f.readLocals(len(s.params))
	for f.labels = []label{{}}; len(f.labels) > 0 && f.err == nil; {
		f.instruction()
	}
	if f.finish(); f.weight > maxFunctionWeight {
		f.fail("it weighs %d; the limit is %d", f.weight, maxFunctionWeight)
	}

	// The old body becomes a block, so that every way out passes the code that gives the stack back.
	// Around it is one more, which ends in the trap.
	body, result := f.code, byte(noResult)
	if s.results != "" {
		result = s.results[0]
	}
	f.code = append([]byte(nil), locals...)
	f.emit(opcode.Block, noResult)
	f.update(stackGlobal, opcode.I32Sub, appendConst(nil, uint32(f.weight))...)
	f.update(fuelGlobal, opcode.I32Sub, opcode.I32Const, 1)
	f.check(stackGlobal, fuelGlobal)
	f.emit(opcode.Block, result)
	f.emit(body...)
	if f.debts > 0 {
		f.check(fuelGlobal)
	}
	f.update(stackGlobal, opcode.I32Add, appendConst(nil, uint32(f.weight))...)
	f.emit(opcode.Return, opcode.End, opcode.Unreachable, opcode.End)
	return f.code
}

func (f *function) readLocals(params int) []byte {
	mark := f.rest
	f.locals = params
	for range f.count("locals", maxLocals) {
		f.locals += int(f.count("locals", maxLocals))
		f.valueType()
	}
	if f.locals > maxLocals {
		f.fail("%d locals; the limit is %d", f.locals, maxLocals)
	}
	return f.since(mark)
}

func (f *function) emit(code ...byte) { f.code = append(f.code, code...) }

// global returns an instruction on one of the meter's globals.
func (f *function) global(op byte, global uint32) []byte {
	return appendU32([]byte{op}, f.module.globals+global)
}

// update emits: global = global op amount.
func (f *function) update(global uint32, op byte, amount ...byte) {
	f.emit(f.global(opcode.GlobalGet, global)...)
	f.emit(amount...)
	f.emit(op)
	f.emit(f.global(opcode.GlobalSet, global)...)
}

// take emits a subtraction from a counter, and a trap if that makes it negative.
// No amount is large enough to wrap the counter round.
func (f *function) take(global uint32, amount ...byte) {
	f.update(global, opcode.I32Sub, amount...)
	f.check(global)
}

// check emits a branch to the trap, which is taken if any of these counters is negative.
func (f *function) check(first uint32, others ...uint32) {
	f.emit(f.global(opcode.GlobalGet, first)...)
	for _, other := range others {
		f.emit(append(f.global(opcode.GlobalGet, other), opcode.I32Or)...)
	}
	f.emit(opcode.I32Const, 0, opcode.I32LtS, opcode.BrIf)
	f.code = appendU32(f.code, uint32(len(f.labels)))
}

func (f *function) charge() {
	f.take(fuelGlobal, opcode.I32Const, 1)
	f.spent = 0
}

// spend accounts for the instruction that is emitted next.
func (f *function) spend(cost int) {
	if f.spent+cost > unit {
		f.update(fuelGlobal, opcode.I32Sub, opcode.I32Const, 1)
		f.spent, f.debts = 0, f.debts+1
		f.weight += joinWeight + f.locals
	}
	f.spent += cost
}

// chargeLength charges for the length on top of the operand stack, and leaves it there.
func (f *function) chargeLength() {
	f.weight += loopWeight
	f.emit(f.global(opcode.GlobalSet, i32Global)...)
	length := f.global(opcode.GlobalGet, i32Global)
	f.take(fuelGlobal, append(length, opcode.I32Const, bulkShift, opcode.I32ShrU, opcode.I32Const, 1, opcode.I32Add)...)
	f.emit(f.global(opcode.GlobalGet, i32Global)...)
}
