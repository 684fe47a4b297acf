// Package meter rewrites a WebAssembly module so that it cannot run away.
//
// The result imports nothing, and traps when it has used up its fuel or its stack.
// It marks what it writes to its memory, so that the host can undo that.
// The meter reads every byte that it passes on and refuses what it does not
// understand, since the runtime allocates whatever a count in the binary asks for.
// Type checking is left to the runtime, which sees only the rewritten module.
package meter

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/pointhost/host/internal/memory"
)

// The exports that the meter adds.
const (
	// ExportFuel is a mutable i32 that starts at 0. The host fills it, and finds it
	// negative after a trap for lack of fuel.
	ExportFuel = reservedPrefix + "fuel"
	// ExportStack is an i32 that is negative after a trap for calls nested too deeply.
	ExportStack = reservedPrefix + "stack"
	// ExportStart is the start function, if there is one. It does not run by itself.
	ExportStart = reservedPrefix + "start"

	reservedPrefix = "pointhost:"
)

// ExportGlobal returns the name under which one of the module's own globals is exported too.
func ExportGlobal(index uint32) string { return fmt.Sprint(reservedPrefix, "global", index) }

// The limits on a module as a whole. docs/abi.md lists them too.
const (
	MaxModuleSize  = 4 << 20 // without the custom sections
	MaxMemoryPages = 64

	maxTypes     = 1024
	maxParams    = 32
	maxFunctions = 8192
	maxTableSize = 16384
	maxGlobals   = 256
	maxExports   = 1024
	maxSegments  = 100_000 // Go's linker makes up to this many.
	maxNameSize  = 256
)

const (
	magic    = "\x00asm"
	preamble = magic + "\x01\x00\x00\x00"
)

// The section IDs.
const (
	customSection byte = iota
	typeSection
	importSection
	functionSection
	tableSection
	memorySection
	globalSection
	exportSection
	startSection
	elementSection
	codeSection
	dataSection
	dataCountSection
)

var sectionOrder = []byte{
	typeSection, importSection, functionSection, tableSection, memorySection, globalSection,
	exportSection, startSection, elementSection, dataCountSection, codeSection, dataSection,
}

// vector is the content of a section of the result.
type vector struct {
	count uint32
	items []byte
}

func (v *vector) add(item []byte) {
	v.count++
	v.items = append(v.items, item...)
}

// module is what the meter knows of its input so far, and the result so far.
type module struct {
	types      []signature
	functions  []signature // by function index, imports first
	memorySize uint32
	mostPages  uint32
	globals    uint32 // how many the module has of its own; the meter's come after them
	stubs      [][]byte
	weight     int // of all functions

	probe Probe

	calls              callGraph
	footprint          footprint
	codeSize, dataSize int64 // of the result
	room               int64

	helpers      map[helper][]byte // the call to each
	helperBodies [][]byte
	addedTypes   map[signature]uint32

	out  [codeSection + 1]vector
	data []byte
}

// Metered is a rewritten module.
type Metered struct {
	Wasm []byte
	// Data is what the host must write at [Reserved] before the start-up. Wasm has no
	// data segments, since the runtime would keep them for as long as the module lives.
	Data []byte
	// Demand is the most memory that it takes to rewrite the module, load it into the interpreter and run it.
	Demand memory.Demand
}

// Rewrite returns the metered form of a module.
func Rewrite(wasm []byte) (Metered, error) { return RewriteWithin(wasm, nil, math.MaxInt64) }

// RewriteWithin is [Rewrite] with the code of a probe put in, if there is one. The result takes the same fuel.
// If its code alone takes more bytes of memory than there is room, the result holds only the demand.
func RewriteWithin(wasm []byte, probe Probe, room int64) (Metered, error) {
	sections, err := split(wasm)
	if err != nil {
		return Metered{}, err
	}
	m := module{probe: probe, room: room, helpers: map[helper][]byte{}, addedTypes: map[signature]uint32{}}
	// Each step runs even if its section is absent, as some of them add to it.
	for _, step := range []struct {
		id   byte
		name string
		read func(*reader)
	}{
		{typeSection, "type", m.readTypes},
		{importSection, "import", m.readImports},
		{functionSection, "function", m.readFunctions},
		{tableSection, "table", m.readTable},
		{memorySection, "memory", m.readMemory},
		{globalSection, "global", m.readGlobals},
		{exportSection, "export", m.readExports},
		{startSection, "start", m.readStart},
		{elementSection, "element", m.readElements},
		{codeSection, "code", m.readCode},
		{dataSection, "data", m.readData},
	} {
		r := reader{rest: sections[step.id]}
		if r.rest == nil && step.id != startSection {
			r.rest = []byte{0}
		}
		step.read(&r)
		if r.finish(); r.err != nil {
			return Metered{}, fmt.Errorf("%s section: %w", step.name, r.err)
		}
	}
	demand := m.demand()
	if !m.keeping() {
		return Metered{Demand: demand}, nil
	}
	wasm = m.encode()
	demand.Taken = int64(len(wasm) + len(m.data))
	return Metered{wasm, m.data, demand}, nil
}

// keeping reports whether the result may still fit. Once it cannot, the meter only checks and counts.
func (m *module) keeping() bool {
	return m.footprint.code+growing(m.codeSize)+growing(m.dataSize) <= m.room
}

// split finds the sections by ID. Nobody reads the custom ones or the data count.
func split(wasm []byte) (sections [dataCountSection + 1][]byte, err error) {
	switch {
	case !bytes.HasPrefix(wasm, []byte(magic)):
		return sections, errors.New("it is not a WebAssembly binary")
	case !bytes.HasPrefix(wasm, []byte(preamble)):
		return sections, errors.New("it is not a core WebAssembly module of binary version 1")
	}
	r, allowed := reader{rest: wasm[len(preamble):]}, sectionOrder
	size := len(wasm)
	for len(r.rest) > 0 {
		mark := r.rest
		id, content := r.byte(), r.bytes(r.u32())
		if id == customSection {
			size -= len(r.since(mark))
			continue
		}
		if at := slices.Index(allowed, id); at >= 0 {
			sections[id], allowed = content, allowed[at+1:]
		} else {
			r.fail("section %d is unknown, repeated or out of order", id)
		}
	}
	if size > MaxModuleSize {
		r.fail("it has %d bytes without its custom sections; the limit is %d", size, MaxModuleSize)
	}
	return sections, r.err
}

func (m *module) encode() []byte {
	wasm := []byte(preamble)
	for id, v := range m.out {
		if v.count > 0 {
			count := appendU32(nil, v.count)
			wasm = appendU32(append(wasm, byte(id)), uint32(len(count)+len(v.items)))
			wasm = append(append(wasm, count...), v.items...)
		}
	}
	return wasm
}
