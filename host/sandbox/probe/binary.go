// Package probe watches a module from within: which way its branches go, and where a step fails.
// The module runs in the sandbox, on the interpreter and with the same fuel as on a point.
//
// It is a tool, not trusted code: pointd does not link it.
package probe

import (
	"encoding/binary"

	"example.org/pointhost/host/sandbox/internal/meter"
	"example.org/pointhost/host/sandbox/internal/opcode"
)

const (
	customSection = 0
	importSection = 2
	exportSection = 7
	codeSection   = 10
)

// cursor reads part of a binary. Past the end it yields zeros, since nobody has checked the custom sections.
type cursor struct {
	data []byte
	at   int
}

func (c *cursor) more() bool { return c.at < len(c.data) }

func (c *cursor) skip(n int) { c.at += min(n, len(c.data)-c.at) }

func (c *cursor) byte() (b byte) {
	if c.more() {
		b = c.data[c.at]
		c.at++
	}
	return b
}

// number reads a LEB128 number as if it had no sign, and keeps its low 31 bits.
func (c *cursor) number() (n int) {
	for shift, b := 0, byte(0x80); b >= 0x80; shift += 7 {
		b = c.byte()
		n |= int(uint32(b&0x7f) << shift & (1<<31 - 1))
	}
	return n
}

// sized reads a length, and returns a cursor on that many bytes, which counts from the same start.
func (c *cursor) sized() cursor {
	n := c.number()
	start := c.at
	c.skip(n)
	return cursor{c.data[:c.at], start}
}

func (c *cursor) name() string {
	text := c.sized()
	return string(text.data[text.at:])
}

// file is a module taken apart. Offsets count from the start of the binary.
type file struct {
	wasm   []byte
	custom map[string][]byte
	// names has those of the name section, or else those of imports and exports.
	names map[int]string
	// imports is their bare names. They are the first functions.
	imports   []string
	code      cursor
	functions []function
}

type function struct {
	index int
	// start is the offset of its locals.
	start, end int
	code       []instruction
}

type instruction struct {
	op          byte
	offset, end int
	// operand is the first one, if it is a number.
	operand int
	// targets is the indices of the instructions at which a branch goes on, the default last.
	// For an "if" it is where a false condition does, and for an "else" where the first arm does.
	targets []int
}

func parse(wasm []byte) (*file, error) {
	if _, err := meter.Rewrite(wasm); err != nil { // Then all but the custom sections is well formed.
		return nil, err
	}
	f := &file{wasm: wasm, custom: map[string][]byte{}, names: map[int]string{}}
	for sections := (cursor{wasm, 8}); sections.more(); {
		switch id, c := sections.byte(), sections.sized(); id {
		case customSection:
			name := c.name()
			f.custom[name] = c.data[c.at:]
		case importSection:
			for i := range c.number() {
				_, name, _, _ := c.name(), c.name(), c.byte(), c.number()
				f.imports, f.names[i] = append(f.imports, name), name
			}
		case exportSection:
			for range c.number() {
				if name, kind, index := c.name(), c.byte(), c.number(); kind == 0 {
					f.names[index] = name
				}
			}
		case codeSection:
			f.code = c
			for i := range c.number() {
				f.functions = append(f.functions, decode(len(f.imports)+i, c.sized()))
			}
		}
	}
	f.readNames()
	return f, nil
}

func (f *file) readNames() {
	const functionNames = 1
	for parts := (cursor{data: f.custom["name"]}); parts.more(); {
		if id, c := parts.byte(), parts.sized(); id == functionNames {
			for n := c.number(); n > 0 && c.more(); n-- {
				index := c.number()
				f.names[index] = c.name()
			}
		}
	}
}

func decode(index int, c cursor) function {
	f := function{index: index, start: c.at, end: len(c.data)}
	for range c.number() {
		c.number()
		c.byte()
	}
	for c.more() {
		f.code = append(f.code, readInstruction(&c))
	}
	f.resolve()
	return f
}

// readInstruction leaves the depths of a branch in its targets.
func readInstruction(c *cursor) instruction {
	in := instruction{offset: c.at}
	switch in.op = c.byte(); {
	case in.op == opcode.Br, in.op == opcode.BrIf:
		in.targets = []int{c.number()}
	case in.op == opcode.BrTable:
		for range c.number() + 1 {
			in.targets = append(in.targets, c.number())
		}
	case in.op >= opcode.Block && in.op <= opcode.If, in.op == opcode.Call, in.op >= opcode.LocalGet && in.op <= opcode.GlobalSet, in.op >= opcode.MemorySize && in.op <= opcode.I64Const:
		in.operand = c.number()
	case in.op == opcode.CallIndirect, in.op >= opcode.I32Load && in.op <= opcode.I64Store32:
		in.operand, _ = c.number(), c.number()
	case in.op == opcode.F32Const:
		c.skip(4)
	case in.op == opcode.F64Const:
		c.skip(8)
	case in.op == opcode.Extended:
		c.skip(map[byte]int{opcode.MemoryCopy: 2, opcode.MemoryFill: 1}[c.byte()])
	}
	in.end = c.at
	return in
}

// resolve turns the depths of branches into the indices of instructions.
func (f *function) resolve() {
	type block struct {
		start int
		// waiting is the targets that lie at its end.
		waiting []*int
	}
	open := []block{{start: -1}}
	for i := range f.code {
		in, top := &f.code[i], &open[len(open)-1]
		switch in.op {
		case opcode.Block, opcode.Loop:
			open = append(open, block{start: i})
		case opcode.If:
			in.targets = []int{0}
			open = append(open, block{i, []*int{&in.targets[0]}})
		case opcode.Else:
			if in.targets = []int{0}; len(top.waiting) > 0 {
				*top.waiting[0], top.waiting[0] = i+1, &in.targets[0]
			}
		case opcode.End:
			for _, target := range top.waiting {
				*target = i
			}
			open = open[:len(open)-1]
		default:
			for t, depth := range in.targets {
				if b := &open[len(open)-1-depth]; b.start >= 0 && f.code[b.start].op == opcode.Loop {
					in.targets[t] = b.start
				} else {
					b.waiting = append(b.waiting, &in.targets[t])
				}
			}
		}
	}
}

// probeFor turns code by the offsets of instructions into a probe of the meter.
func (f *file) probeFor(code func(offset int, scratch [2]uint32) []byte) meter.Probe {
	return func(site meter.Site) []byte {
		if site.Function < len(f.imports) {
			return nil
		}
		return code(f.functions[site.Function-len(f.imports)].end-site.Left, site.Scratch)
	}
}

// constant returns an i32.const.
func constant(v int) []byte {
	code := []byte{opcode.I32Const}
	for ; v < -64 || v > 63; v >>= 7 {
		code = append(code, byte(v)|0x80)
	}
	return append(code, byte(v)&0x7f)
}

// withNumber returns an instruction that ends in an unsigned number.
func withNumber(n uint32, start ...byte) []byte { return binary.AppendUvarint(start, uint64(n)) }
