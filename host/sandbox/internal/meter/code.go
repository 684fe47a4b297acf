package meter

// The limits on code. docs/abi.md lists them too.
const (
	maxLocals = 256

	// The weight of a function stands for its native stack frame and for the work of
	// compiling it, which grows faster than the number of forks in the native code.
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
)

func (m *module) readCode(r *reader) {
	bodies := m.stubs
	for range r.count("functions", maxFunctions) {
		bodies = append(bodies, r.bytes(r.count("bytes in a function", maxFunctionWeight)))
	}
	if len(bodies) != len(m.functions) {
		r.fail("the functions and their bodies differ in number")
	}
	for i := 0; i < len(bodies) && r.err == nil; i++ {
		f := function{reader: reader{rest: bodies[i]}, globals: m.globals}
		body := f.rewrite(m.functions[i])
		if m.weight += f.weight; f.err != nil {
			r.fail("function %d: %w", i, f.err)
		} else if m.weight > maxModuleWeight {
			r.fail("the functions together weigh more than the limit of %d", maxModuleWeight)
		}
		m.out[codeSection].add(appendSized(nil, body))
	}
}

// function rewrites one function body.
//
// A charge of one unit stands at the entry and at every loop head, so no cycle is free.
// More are put in wherever some path has spent what the last charge paid for.
type function struct {
	reader
	globals uint32
	locals  int
	weight  int
	code    []byte

	// spent is the highest cost of any path from the last charge to here.
	spent int
	// labels holds, for each open block, the highest spent of the branches to its end.
	labels []int
}

func (f *function) rewrite(s signature) []byte {
	f.weight = entryWeight + len(f.rest)
	locals := f.readLocals(len(s.params))
	for f.labels = []int{0}; len(f.labels) > 0 && f.err == nil; {
		f.instruction()
	}
	if f.finish(); f.weight > maxFunctionWeight {
		f.fail("it weighs %d; the limit is %d", f.weight, maxFunctionWeight)
	}

	// The old body becomes a block, so that every way out passes the code that gives the stack back.
	body, result := f.code, byte(noResult)
	if s.results != "" {
		result = s.results[0]
	}
	f.code = append([]byte(nil), locals...)
	f.take(stackGlobal, appendConst(nil, uint32(f.weight))...)
	f.charge()
	f.emit(opBlock, result)
	f.emit(body...)
	f.update(stackGlobal, opI32Add, appendConst(nil, uint32(f.weight))...)
	f.emit(opEnd)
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

func (f *function) access(op byte, global uint32) {
	f.code = appendU32(append(f.code, op), f.globals+global)
}

// update emits: global = global op amount.
func (f *function) update(global uint32, op byte, amount ...byte) {
	f.access(opGlobalGet, global)
	f.emit(amount...)
	f.emit(op)
	f.access(opGlobalSet, global)
}

// take emits a subtraction from a counter, and a trap if that makes it negative.
// No amount is large enough to wrap the counter round.
func (f *function) take(global uint32, amount ...byte) {
	f.update(global, opI32Sub, amount...)
	f.access(opGlobalGet, global)
	f.emit(opI32Const, 0, opI32LtS, opIf, noResult, opUnreachable, opEnd)
}

func (f *function) charge() {
	f.take(fuelGlobal, opI32Const, 1)
	f.spent = 0
}

// spend accounts for the instruction that is emitted next.
func (f *function) spend(cost int) {
	if f.spent+cost > unit {
		f.charge()
		f.weight += joinWeight + f.locals
	}
	f.spent += cost
}

// chargeLength charges for the length on top of the operand stack, and leaves it there.
func (f *function) chargeLength() {
	f.weight += loopWeight
	f.access(opGlobalSet, lengthGlobal)
	length := appendU32([]byte{opGlobalGet}, f.globals+lengthGlobal)
	f.take(fuelGlobal, append(length, opI32Const, bulkShift, opI32ShrU, opI32Const, 1, opI32Add)...)
	f.access(opGlobalGet, lengthGlobal)
}
