package meter

// Probe returns code to put before an instruction, for a tool that watches a module from within. The code is not
// checked and takes no fuel. It must leave the operands as they are, and write only from [ProbeArea] up to [Reserved].
type Probe func(Site) []byte

// ProbeArea is the first address of the reserved page that the marks leave free. No step is undone there.
const ProbeArea = 2 * MaxMemoryPages * PageSize / ChunkSize

// Site is the place of an instruction.
type Site struct {
	// Function is the index of its function, and Left the number of bytes from it to the end of that.
	Function, Left int
	// Scratch is the indices of two i32 globals that the probe may overwrite.
	Scratch [2]uint32
}

// probed passes on one instruction after its probe. It knows no idioms, since those would hide instructions.
func (f *function) probed() {
	m := f.module
	f.emit(m.probe(Site{f.ordinal, len(f.rest), [2]uint32{m.globals + i32Global, m.globals + addressGlobal}})...)
	f.single()
}
