package meter

import (
	"slices"

	"example.org/pointhost/host/sandbox/internal/opcode"
)

// Marks are a fifth of a step if each store makes one from its operands. Most addresses are a constant
// or a local, though. Reading that again is cheaper, and often an earlier store has made the same mark.

// operand is a value on the operand stack. The zero value is one of which nothing is known.
type operand struct {
	// code gives the value again, for as long as its local, if it reads one, has this version.
	code    string
	local   uint32
	version int
}

// noLocal is the local of a constant. Nothing sets it.
const noLocal = maxLocals

// marked is a mark that has been made.
type marked struct {
	address operand
	chunk   uint32 // of the offset
	loops   int
}

// tracker follows a function through its instructions, in the order in which they are written.
type tracker struct {
	// stack is the top of the operand stack. What lies below it is unknown.
	stack []operand
	// versions counts the instructions so far that set each local.
	versions [maxLocals + 1]int
	// loops counts the loops so far. Only a loop can bring a later instruction before an earlier one.
	loops int
	// marks holds those made in the open blocks, and not in a block within them. Every path to here has made them.
	marks []marked
}

func (t *tracker) forget() { t.stack = t.stack[:0] }

func (t *tracker) pop() (top operand) {
	if last := len(t.stack) - 1; last >= 0 {
		top, t.stack = t.stack[last], t.stack[:last]
	}
	return top
}

func (t *tracker) replace(taken int, result operand) {
	t.stack = append(t.stack[:max(0, len(t.stack)-taken)], result)
}

// follow takes an instruction that leads on to the next. For a store it returns the address.
func (t *tracker) follow(instruction []byte) (address operand) {
	switch op, r := instruction[0], (reader{rest: instruction[1:]}); {
	case op == opcode.I32Const, op == opcode.I64Const:
		t.replace(0, operand{string(instruction), noLocal, 0})
	case op == opcode.LocalGet:
		local := min(r.u32(), noLocal) // The runtime refuses a local that does not exist.
		t.replace(0, operand{string(instruction), local, t.versions[local]})
	case op == opcode.LocalSet, op == opcode.LocalTee:
		t.versions[min(r.u32(), noLocal)]++
		if t.pop(); op == opcode.LocalTee {
			t.replace(0, operand{})
		}
	case op == opcode.I32WrapI64:
		value := t.pop()
		if value.code != "" && len(value.code) < 16 { // Valid code wraps a value only once.
			value.code += string(instruction)
			t.replace(0, value)
		} else {
			t.replace(0, operand{})
		}
	case op >= opcode.I32Store && op <= opcode.I64Store32:
		t.pop()
		if address = t.pop(); address.version == t.versions[address.local] {
			return address
		}
	case op == opcode.GlobalGet:
		t.replace(0, operand{})
	case isBinary(op):
		t.replace(2, operand{})
	case op >= opcode.I32Load && op < opcode.I32Store, op >= opcode.I32Eqz && op <= opcode.I64Extend32S:
		t.replace(1, operand{})
	default:
		t.forget()
	}
	return operand{}
}

// isBinary reports a numeric instruction with two operands: the comparisons other than eqz, and
// then the arithmetic on i32, i64, f32 and f64.
func isBinary(op byte) bool {
	return op >= 0x46 && op <= 0x66 && op != 0x50 ||
		op >= 0x6a && op <= 0x78 || op >= 0x7c && op <= 0x8a || op >= 0x92 && op <= 0x98 || op >= 0xa0 && op <= 0xa6
}

// note records the mark of a store, and reports whether it is new.
func (t *tracker) note(address operand, a access) bool {
	const recent = 32 // Looking further back would make long functions slow to rewrite.
	m := marked{address, a.offset >> chunkShift, t.loops}
	if slices.Contains(t.marks[max(0, len(t.marks)-recent):], m) {
		return false
	}
	t.marks = append(t.marks, m)
	return true
}
