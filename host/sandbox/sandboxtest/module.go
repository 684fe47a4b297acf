package sandboxtest

import (
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"example.org/pointhost/abi"
)

// Section is the ID of a section.
type Section byte

// The sections.
const (
	Types Section = iota + 1
	Imports
	Functions
	Tables
	Memories
	Globals
	exports
	start
	Elements
	Code
	Data
)

const preamble = "\x00asm\x01\x00\x00\x00"

// Export is the kind and index of something exported.
type Export struct {
	Kind  byte
	Index int
}

// The kinds of export, besides the zero value for a function.
const (
	MemoryExport = 2
	GlobalExport = 3
)

// Module is a module under construction.
type Module struct {
	Exports  map[string]Export
	sections [Data + 1]vector
}

// vector is the content of a section. A start section has the function's index as its count.
type vector struct {
	count int
	items []byte
}

// Empty returns a module with nothing but an exported memory that may grow.
func Empty() *Module {
	m := &Module{Exports: map[string]Export{"memory": {Kind: MemoryExport}}}
	m.SetMemory("0 1")
	return m
}

// Complete adds the exports of the ABI, with the frame at address 0 and this code as the step.
func (m *Module) Complete(step string) *Module {
	m.Export(abi.ExportVersion, m.Func(Signature(0, 1), 0, Asm("const %d", abi.Version)))
	m.Export(abi.ExportFrame, m.Func(Signature(0, 1), 0, Asm("const 0")))
	m.Export(abi.ExportStep, m.Func(Signature(0, 0), 0, Asm("%s", step)))
	return m
}

// Parse takes apart a module that has no custom sections.
func Parse(wasm []byte) *Module {
	m := &Module{Exports: map[string]Export{}}
	for rest := wasm[len(preamble):]; len(rest) > 0; {
		id := Section(take(&rest, 1)[0])
		content := take(&rest, number(&rest))
		count := number(&content)
		m.sections[id] = vector{count, slices.Clone(content)}
	}
	for rest := m.sections[exports].items; len(rest) > 0; {
		name := string(take(&rest, number(&rest)))
		m.Exports[name] = Export{take(&rest, 1)[0], number(&rest)}
	}
	return m
}

func take(rest *[]byte, n int) []byte {
	b := (*rest)[:n]
	*rest = (*rest)[n:]
	return b
}

func number(rest *[]byte) int {
	v, n := binary.Uvarint(*rest)
	take(rest, n)
	return int(v)
}

// Add appends an item to a section, and returns its index there.
func (m *Module) Add(s Section, item ...[]byte) int {
	v := &m.sections[s]
	v.count, v.items = v.count+1, append(v.items, slices.Concat(item...)...)
	return v.count - 1
}

// Signature returns a function type on i32.
func Signature(params, results int) []byte {
	return Asm("0x60 %d %s %d %s", params, strings.Repeat("0x7f ", params), results, strings.Repeat("0x7f ", results))
}

// Import adds an imported function, before any other, and returns its index.
func (m *Module) Import(from, name string, signature []byte) int {
	return m.Add(Imports, Sized(from), Sized(name), Asm("0 %d", m.Add(Types, signature)))
}

// NextFunc returns the index that the next function will get.
func (m *Module) NextFunc() int { return m.sections[Imports].count + m.sections[Functions].count }

// Func adds a function with some i32 locals, and returns its index.
func (m *Module) Func(signature []byte, locals int, code []byte) int {
	index := m.NextFunc()
	m.Add(Functions, Asm("%d", m.Add(Types, signature)))
	m.Add(Code, Sized(slices.Concat(Asm("1 %d 0x7f", locals), code, Asm("end"))))
	return index
}

// Global adds a mutable i32 that starts at 0, and returns its index.
func (m *Module) Global() int { return m.Add(Globals, Asm("0x7f 1 const 0 end")) }

// Export exports a function.
func (m *Module) Export(name string, function int) { m.Exports[name] = Export{Index: function} }

// SetMemory replaces the memory: "0 N" has N pages, and "1 N M" may grow to M.
func (m *Module) SetMemory(limits string) { m.sections[Memories] = vector{1, Asm("%s", limits)} }

// SetStart names the start function.
func (m *Module) SetStart(function int) { m.sections[start] = vector{function, []byte{}} }

// Bytes returns the binary.
func (m *Module) Bytes() []byte {
	m.sections[exports] = vector{}
	for _, name := range slices.Sorted(maps.Keys(m.Exports)) {
		m.Add(exports, Sized(name), Asm("%d %d", m.Exports[name].Kind, m.Exports[name].Index))
	}
	wasm := []byte(preamble)
	for id, v := range m.sections {
		if v.items != nil {
			wasm = slices.Concat(wasm, []byte{byte(id)}, Sized(append(Asm("%d", v.count), v.items...)))
		}
	}
	return wasm
}
