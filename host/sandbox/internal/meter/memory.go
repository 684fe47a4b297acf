package meter

import (
	"slices"

	"example.org/pointhost/host/sandbox/internal/opcode"
)

// The rewritten module has one more page of memory, in front of its own. Every address is moved
// up by that page, so the module cannot reach it. It holds the marks, one byte for each chunk
// of the module's memory, from which the host learns what a step has written.
const (
	// Reserved is the address at which the module's own memory begins.
	Reserved = PageSize
	// ChunkSize is how much of that memory a mark stands for.
	ChunkSize = 1 << chunkShift
	// MarkSpan is how many chunks a write may have changed, from the one that it has marked.
	// A store marks the sum of its address and its offset, each rounded down, and is 8 bytes long at most.
	MarkSpan = 3

	// MaxPages is the most that a rewritten module declares. Besides the reserved page there is one that
	// only the host can ask for, since it shrinks a memory by way of a request to grow it.
	MaxPages = MaxMemoryPages + 2

	chunkShift = 9
	// beyond is an address past the end of any memory, to which Reserved can be added.
	beyond = 1 << 30
)

// maxStoreHelpers bounds the functions that are added for stores. Go's runtime needs under a thousand.
const maxStoreHelpers = 2048

// access is a load or a store. Its offset is one of the module's own memory.
type access struct {
	op            byte
	align, offset uint32
}

func readAccess(r *reader, op byte) access {
	align := r.count("as the exponent of an alignment", 3) // A higher one could announce a further operand.
	return access{op, align, min(r.u32(), beyond)}
}

func (a access) code() []byte { return appendU32([]byte{a.op, byte(a.align)}, a.offset+Reserved) }

// mark returns code that takes the address of a store. For an address outside the memory it may
// write anywhere, but then the store traps, and the instance is never used again.
func (a access) mark() []byte {
	return appendU32([]byte{opcode.I32Const, chunkShift, opcode.I32ShrU, opcode.I32Const, 1, opcode.I32Store8, 0}, a.offset>>chunkShift)
}

// stored returns the type of the value that a store takes, and the global that can hold it.
func (a access) stored() (byte, uint32) {
	switch a.op {
	case opcode.I32Store, opcode.I32Store8, opcode.I32Store16:
		return i32, i32Global
	case opcode.F32Store:
		return f32, f32Global
	case opcode.F64Store:
		return f64, f64Global
	default:
		return i64, i64Global
	}
}

// store returns the code for a store that leaves a mark.
func (f *function) store(a access, address operand) []byte {
	if address.code != "" {
		if !f.known.note(address, a) {
			return a.code()
		} else if !f.compact {
			return slices.Concat([]byte(address.code), a.mark(), a.code())
		}
	}
	kind, value := a.stored()
	if f.compact {
		get := []byte{opcode.LocalGet, 0}
		body := slices.Concat(get, a.mark(), get, []byte{opcode.LocalGet, 1}, a.code())
		if h := (helper{signature{string([]byte{i32, kind}), ""}, string(body)}); len(f.module.helpers) < maxStoreHelpers || f.module.helpers[h] != nil {
			return f.module.call(h)
		}
	}
	return slices.Concat(
		f.global(opcode.GlobalSet, value), f.global(opcode.GlobalSet, addressGlobal),
		f.global(opcode.GlobalGet, addressGlobal), a.mark(),
		f.global(opcode.GlobalGet, addressGlobal), f.global(opcode.GlobalGet, value), a.code())
}

var memorySize = []byte{opcode.MemorySize, 0, opcode.I32Const, 1, opcode.I32Sub}

// grow stands for memory.grow, and keeps to the module's own maximum.
func (m *module) grow() helper {
	return helper{signature{takesI32, takesI32}, string(slices.Concat(
		appendConst([]byte{opcode.LocalGet, 0}, m.mostPages), memorySize, []byte{opcode.I32Sub, opcode.I32GtU},
		[]byte{opcode.If, i32, opcode.I32Const, minusOne, opcode.Else, opcode.LocalGet, 0, opcode.MemoryGrow, 0, opcode.I32Const, 1, opcode.I32Sub, opcode.End},
	))}
}

// The helpers that stand for the bulk instructions. They mark once the range has proved to be valid.
var (
	memoryCopy = bulk(moved(1), opcode.MemoryCopy, 0, 0)
	memoryFill = bulk([]byte{opcode.LocalGet, 1}, opcode.MemoryFill, 0)
)

func bulk(source []byte, instruction ...byte) helper {
	return helper{signature{takesTwoI32 + takesI32, ""}, string(slices.Concat(
		moved(0), source, []byte{opcode.LocalGet, 2, opcode.Extended}, instruction,
		[]byte{opcode.LocalGet, 0, opcode.I32Const, chunkShift, opcode.I32ShrU, opcode.I32Const, 1},
		[]byte{opcode.LocalGet, 2, opcode.I32Const, chunkShift, opcode.I32ShrU, opcode.I32Const, 1, opcode.I32Add, opcode.Extended, opcode.MemoryFill, 0},
	))}
}

// moved returns code that gives min(local, beyond) + Reserved, which cannot wrap round into the marks.
func moved(local byte) []byte {
	both := appendConst([]byte{opcode.LocalGet, local}, beyond)
	return slices.Concat(both, both, appendConst([]byte{opcode.I32LtU, opcode.Select}, Reserved), []byte{opcode.I32Add})
}
