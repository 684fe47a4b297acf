package meter

import (
	"math/bits"
	"runtime/metrics"
	"slices"
	"sync"

	"example.org/pointhost/host/internal/memory"
	"example.org/pointhost/host/sandbox/internal/opcode"
)

// What wazero's interpreter takes, in bytes. The tests of package sandbox hold these against what they measure.
const (
	word = bits.UintSize / 8

	operationSize = 24 + 4*word
	targetSize    = 16 // of a br_table
	valueSize     = 8  // on the operand stack

	// callSize is the Go stack that one call takes: 4,250 bytes on amd64, 4,400 on arm64 and 6,000 on arm.
	callSize  = 8192 - 448*word
	callsBase = 64 << 10 // the host's own calls

	// An item is a function, type, global, export or segment. A byte of one may be an entry of the table.
	itemSize     = 512
	itemByteSize = 40

	// labelSize is what checking and translating a function take for its labels, for each unit of its weight.
	labelSize = 32

	// instances is how many a point has of one module: the one that runs, and one for a self-test or an activation.
	instances = 2
)

// footprint adds up what the rewritten functions will take in the interpreter.
type footprint struct {
	code    int64 // kept until the module is closed
	scratch int64 // the most that is held while one function is translated

	// values is the most operands and locals of one function, and stackValues
	// the most on a call stack that is full of the same function.
	values, stackValues int64
}

// add accounts for a rewritten body. The weight of a helper is 0.
func (p *footprint) add(body []byte, params, weight int) {
	c := census{reader: reader{rest: body}, bases: []int64{0}}
	c.function()
	operations := allocated(c.operations * operationSize)
	p.code += operations + c.tables + allocated(int64(len(body))) + allocated(c.locals)
	p.scratch = max(p.scratch, growing(operations)+labelSize*int64(weight))
	values := int64(params) + c.locals + c.highest
	p.values = max(p.values, values)
	if weight > 0 {
		p.stackValues = max(p.stackValues, values*stackSize/int64(weight))
	}
}

// demand returns the memory that the module takes, from its rewriting to its last step.
func (m *module) demand() memory.Demand {
	p := m.footprint
	kept := p.code + instances*maxTableSize*word
	for _, section := range m.out[:codeSection] {
		kept += int64(section.count)*itemSize + int64(len(section.items))*itemByteSize
	}
	loading := p.scratch + growing(m.codeSize) + growing(m.dataSize)

	// A memory that grows moves once, to room for the largest. The image is the copy that undoes each step.
	first := int64(m.memorySize) + Reserved
	image, memories, moving := int64(m.memorySize), instances*first, int64(0)
	if m.mostPages*PageSize > m.memorySize {
		image = int64(m.mostPages) * PageSize
		memories, moving = instances*MaxPages*PageSize, image+Reserved
	}
	depth := m.calls.depth()
	// One step can grow the operand stack faster than the collector follows, so all its earlier sizes count.
	operands := 6 * valueSize * min(depth*p.values, p.stackValues+p.values)
	// Go doubles a stack by copying it, and the earlier sizes add up to as much again.
	stack := int64(1) << bits.Len64(uint64(callsBase+depth*callSize))
	stepping := instances*operands + 2*stack + moving
	// The start-up has a memory of its own, and the data to fill it with.
	starting := image + Reserved + max(m.dataSize, moving)

	return memory.Demand{Steady: kept + image + memories, Burst: max(loading, starting, stepping)}
}

// growing returns what a slice of this size holds while append moves it.
func growing(size int64) int64 { return size * 9 / 4 }

// sizeClasses lists the sizes that Go rounds small objects up to, each plus one.
var sizeClasses = sync.OnceValue(func() []float64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs-by-size:bytes"}}
	metrics.Read(sample)
	bounds := sample[0].Value.Float64Histogram().Buckets
	return bounds[1 : len(bounds)-1]
})

// allocated returns what Go takes for an object. Small ones leave a gap at the end of their pages.
func allocated(size int64) int64 {
	const header, page = 8, 8 << 10
	classes := sizeClasses()
	if class, _ := slices.BinarySearch(classes, float64(size+header+1)); class < len(classes) {
		return int64(classes[class]) * 17 / 16
	}
	return (size + page - 1) / page * page
}

// census counts what the interpreter makes of a rewritten body. If the body is not
// valid the counts mean nothing, but then the runtime refuses it before it translates any.
type census struct {
	reader
	locals, operations int64
	tables             int64 // the bytes of all br_table instructions

	// These are no less than the height of the operand stack: now, at its highest, and at the start of each open block.
	height, highest int64
	bases           []int64
}

func (c *census) function() {
	for range c.u32() {
		c.locals += int64(c.u32())
		c.byte()
	}
	c.operations = c.locals // Each is pushed as a constant.
	for last := byte(opcode.Nop); len(c.rest) > 0 && len(c.bases) > 0; {
		op := c.byte()
		if op <= opcode.Return {
			c.control(op, last)
		} else {
			c.plain(op)
		}
		c.highest = max(c.highest, c.height)
		last = op
	}
}

func (c *census) control(op, last byte) {
	switch op {
	case opcode.Block, opcode.Loop, opcode.If:
		c.bases = append(c.bases, c.height)
		if c.byte() != noResult {
			c.bases[len(c.bases)-1]++
		}
		switch op {
		case opcode.Loop:
			c.operations += 2 // a jump and its label
		case opcode.If:
			c.operations += 4 // the same for each arm
		}
	case opcode.Else:
		c.height = c.bases[len(c.bases)-1]
	case opcode.End:
		top := len(c.bases) - 1
		c.height, c.bases = c.bases[top], c.bases[:top]
		c.operations++ // the label
		if last != opcode.Br && last != opcode.BrTable {
			c.operations++ // the jump to it
		}
	case opcode.Br, opcode.BrIf:
		c.u32()
		c.operations += 2 // the jump, and a drop of operands or a label
	case opcode.BrTable:
		targets := c.u32() + 1
		for range targets {
			c.u32()
		}
		c.operations++
		c.tables += allocated(int64(targets) * targetSize)
	case opcode.Return:
		c.operations += 2
	case opcode.Unreachable:
		c.operations++
	}
}

func (c *census) plain(op byte) {
	c.operations++
	switch {
	case skipConstant(&c.reader, op):
		c.height++
	case op == opcode.LocalGet, op == opcode.GlobalGet, op == opcode.MemorySize, op == opcode.Call:
		c.u32()
		c.height++
	case op == opcode.LocalSet, op == opcode.GlobalSet:
		c.u32()
		c.height--
	case op == opcode.LocalTee, op == opcode.MemoryGrow:
		c.u32()
	case op == opcode.CallIndirect, op >= opcode.I32Load && op < opcode.I32Store:
		c.u32()
		c.u32()
	case op >= opcode.I32Store && op <= opcode.I64Store32:
		c.u32()
		c.u32()
		c.height -= 2
	case op == opcode.Drop, isBinary(op):
		c.height--
	case op == opcode.Extended:
		switch c.byte() {
		case opcode.MemoryCopy:
			c.bytes(2)
		case opcode.MemoryFill:
			c.byte()
		}
	}
}
