package meter

import (
	"strings"

	"example.org/pointhost/host/sandbox/internal/opcode"
)

// PageSize is the size of a page of memory.
const PageSize = 1 << 16

const (
	functionType = 0x60

	functionKind = 0
	globalKind   = 3
)

// signature holds one byte for each value type.
type signature struct{ params, results string }

// copyEach passes on the items of a section, each after check has read it.
func (m *module) copyEach(r *reader, section byte, things string, limit uint32, check func()) {
	for range r.count(things, limit) {
		mark := r.rest
		check()
		m.out[section].add(r.since(mark))
	}
}

func (m *module) readTypes(r *reader) {
	list := func(things string, limit uint32) string {
		types := make([]byte, r.count(things, limit))
		for i := range types {
			types[i] = r.valueType()
		}
		return string(types)
	}
	m.copyEach(r, typeSection, "types", maxTypes, func() {
		r.expect(functionType, "only function types are allowed")
		m.types = append(m.types, signature{list("parameters", maxParams), list("results", 1)})
	})
}

// declare reads the type of the next function.
func (m *module) declare(r *reader) signature {
	index := r.index("type", uint32(len(m.types)))
	if r.err != nil {
		return signature{}
	}
	m.functions = append(m.functions, m.types[index])
	m.out[functionSection].add(appendU32(nil, index))
	return m.types[index]
}

func (m *module) readFunctions(r *reader) {
	for range r.count("functions", maxFunctions) {
		m.declare(r)
	}
}

// readLimits returns the initial size of a table or memory, and the most that it may grow to.
func readLimits(r *reader, things string, limit uint32) (initial, most uint32) {
	flags := r.byte()
	if flags > 1 {
		r.fail("shared and 64-bit memories and tables are not allowed")
	}
	if initial = r.count(things, limit); flags == 1 {
		return initial, min(r.u32(), limit)
	}
	return initial, limit
}

// No instruction that grows or changes a table is allowed, so only the initial size matters.
func (m *module) readTable(r *reader) {
	m.copyEach(r, tableSection, "tables", 1, func() {
		r.expect(0x70, "only a table of functions is allowed")
		readLimits(r, "entries", maxTableSize)
	})
}

func (m *module) readMemory(r *reader) {
	for range r.count("memories", 1) {
		initial, most := readLimits(r, "pages of 64 KiB", MaxMemoryPages)
		if most < initial {
			r.fail("its maximum is below its initial size")
		}
		m.memorySize, m.mostPages = initial*PageSize, most
		m.out[memorySection].add(appendU32(appendU32([]byte{1}, initial+Reserved/PageSize), MaxPages))
	}
}

// The meter's globals, counted from the end of the module's own. Every index of a
// global in the input is checked against that end, so the module cannot name them.
const (
	fuelGlobal = iota
	stackGlobal

	// These hold the operands of a store while it is marked, or a length while it is charged.
	addressGlobal
	i32Global
	i64Global
	f32Global
	f64Global
)

func (m *module) readGlobals(r *reader) {
	m.copyEach(r, globalSection, "globals", maxGlobals, func() {
		r.valueType()
		r.byte() // mutable or not
		if !skipConstant(r, r.byte()) || r.byte() != opcode.End {
			r.fail("a global must start as a plain constant")
		}
	})
	m.globals = m.out[globalSection].count
	for _, global := range [][]byte{
		fuelGlobal:    {i32, 1, opcode.I32Const, 0},
		stackGlobal:   appendConst([]byte{i32, 1}, stackSize),
		addressGlobal: {i32, 1, opcode.I32Const, 0},
		i32Global:     {i32, 1, opcode.I32Const, 0},
		i64Global:     {i64, 1, opcode.I64Const, 0},
		f32Global:     {f32, 1, opcode.F32Const, 0, 0, 0, 0},
		f64Global:     {f64, 1, opcode.F64Const, 0, 0, 0, 0, 0, 0, 0, 0},
	} {
		m.out[globalSection].add(append(global, opcode.End))
	}
}

// function reads the index of one of the module's own functions.
func (m *module) function(r *reader) uint32 { return r.index("function", uint32(len(m.functions))) }

func (m *module) readExports(r *reader) {
	m.copyEach(r, exportSection, "exports", maxExports, func() {
		if name := r.name(); strings.HasPrefix(name, reservedPrefix) {
			r.fail("the name %q is reserved", name)
		}
		switch r.byte() {
		case globalKind:
			r.index("global", m.globals)
		case functionKind:
			m.function(r)
		default:
			r.u32()
		}
	})
	for index := range m.globals {
		m.export(ExportGlobal(index), globalKind, index)
	}
	m.export(ExportFuel, globalKind, m.globals+fuelGlobal)
	m.export(ExportStack, globalKind, m.globals+stackGlobal)
}

func (m *module) export(name string, kind byte, index uint32) {
	m.out[exportSection].add(appendU32(append(appendSized(nil, []byte(name)), kind), index))
}

// readStart turns the start function into an export: if it failed while the runtime
// instantiated the module, there would be no counters left to say why.
func (m *module) readStart(r *reader) {
	if r.rest == nil {
		return
	}
	index := m.function(r)
	if r.err == nil && m.functions[index] != (signature{}) {
		r.fail("the start function must have the type () -> ()")
	}
	m.export(ExportStart, functionKind, index)
}

// readOffset reads the head of a data or element segment.
func readOffset(r *reader) uint32 {
	const problem = "only active segments at a constant offset are allowed"
	r.expect(0, problem)
	r.expect(opcode.I32Const, problem)
	mark := r.rest
	offset := r.u32()
	if number := r.since(mark); r.err == nil && number[len(number)-1]&0x40 != 0 {
		r.fail("a segment has a negative offset")
	}
	r.expect(opcode.End, problem)
	return offset
}

func (m *module) readElements(r *reader) {
	left := uint32(maxTableSize)
	m.copyEach(r, elementSection, "segments", maxTableSize, func() {
		readOffset(r)
		for range r.count("more entries", left) {
			m.calls.table = append(m.calls.table, m.function(r))
			left--
		}
	})
}

// readData merges the segments into one.
func (m *module) readData(r *reader) {
	for range r.count("segments", maxSegments) {
		offset, content := readOffset(r), r.bytes(r.u32())
		end := uint64(offset) + uint64(len(content))
		if end > uint64(m.memorySize) {
			r.fail("a segment lies outside the memory")
			return
		}
		m.dataSize = max(m.dataSize, int64(end))
		if m.keeping() {
			m.data = append(m.data, make([]byte, int(m.dataSize)-len(m.data))...)
			copy(m.data[offset:], content)
		}
	}
}
