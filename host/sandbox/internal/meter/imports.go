package meter

import "example.org/pointhost/host/sandbox/internal/opcode"

const wasiModule = "wasi_snapshot_preview1"

const (
	takesI32     = "\x7f"
	takesTwoI32  = takesI32 + takesI32
	takesFourI32 = takesTwoI32 + takesTwoI32
	givesErrno   = takesI32
)

// The bodies of the inert imports, each after its count of locals.
var (
	succeed = []byte{0, opcode.I32Const, 0, opcode.End}
	trap    = []byte{0, opcode.Unreachable, opcode.End}
	// There are no strings, and they take no bytes.
	noStrings = []byte{
		0,
		opcode.LocalGet, 0, opcode.I32Const, 0, opcode.I32Store, 0, 0,
		opcode.LocalGet, 1, opcode.I32Const, 0, opcode.I32Store, 0, 0,
		opcode.I32Const, 0, opcode.End,
	}
	// The time is always 1 ns, because Go's runtime refuses 0.
	stoppedClock = []byte{0, opcode.LocalGet, 2, opcode.I64Const, 1, opcode.I64Store, 0, 0, opcode.I32Const, 0, opcode.End}
	// There is no such file: EBADF.
	noFile = []byte{0, opcode.I32Const, 8, opcode.End}
	// All buffers count as written. C's stdio would try for ever if an empty first one were all that did.
	discard = []byte{
		1, 1, i32,
		opcode.Block, noResult, opcode.Loop, noResult,
		opcode.LocalGet, 2, opcode.I32Eqz, opcode.BrIf, 1,
		opcode.LocalGet, 4, opcode.LocalGet, 1, opcode.I32Load, 0, 4, opcode.I32Add, opcode.LocalSet, 4,
		opcode.LocalGet, 1, opcode.I32Const, 8, opcode.I32Add, opcode.LocalSet, 1,
		opcode.LocalGet, 2, opcode.I32Const, 1, opcode.I32Sub, opcode.LocalSet, 2,
		opcode.Br, 0, opcode.End, opcode.End,
		opcode.LocalGet, 3, opcode.LocalGet, 4, opcode.I32Store, 0, 0, opcode.I32Const, 0, opcode.End,
	}
)

type importName struct{ from, name string }

// inert is what the runtimes of Go, C and AssemblyScript import without being asked to.
var inert = map[importName]struct {
	signature
	body []byte
}{
	{"env", "abort"}: {signature{takesFourI32, ""}, trap},

	{wasiModule, "args_get"}:            {signature{takesTwoI32, givesErrno}, succeed},
	{wasiModule, "args_sizes_get"}:      {signature{takesTwoI32, givesErrno}, noStrings},
	{wasiModule, "clock_time_get"}:      {signature{"\x7f\x7e\x7f", givesErrno}, stoppedClock},
	{wasiModule, "environ_get"}:         {signature{takesTwoI32, givesErrno}, succeed},
	{wasiModule, "environ_sizes_get"}:   {signature{takesTwoI32, givesErrno}, noStrings},
	{wasiModule, "fd_close"}:            {signature{takesI32, givesErrno}, noFile},
	{wasiModule, "fd_fdstat_get"}:       {signature{takesTwoI32, givesErrno}, noFile},
	{wasiModule, "fd_fdstat_set_flags"}: {signature{takesTwoI32, givesErrno}, noFile},
	{wasiModule, "fd_prestat_dir_name"}: {signature{takesTwoI32 + takesI32, givesErrno}, noFile},
	{wasiModule, "fd_prestat_get"}:      {signature{takesTwoI32, givesErrno}, noFile},
	{wasiModule, "fd_seek"}:             {signature{"\x7f\x7e\x7f\x7f", givesErrno}, noFile},
	{wasiModule, "fd_write"}:            {signature{takesFourI32, givesErrno}, discard},
	{wasiModule, "poll_oneoff"}:         {signature{takesFourI32, givesErrno}, succeed},
	{wasiModule, "proc_exit"}:           {signature{takesI32, ""}, trap},
	{wasiModule, "random_get"}:          {signature{takesTwoI32, givesErrno}, succeed},
	{wasiModule, "sched_yield"}:         {signature{"", givesErrno}, succeed},
}

// readImports makes each import a function of the module itself, so no host code is
// within its reach. Imports are numbered before the other functions, so no index changes.
func (m *module) readImports(r *reader) {
	for range r.count("imports", maxFunctions) {
		from, name := r.name(), r.name()
		stub, ok := inert[importName{from, name}]
		if r.byte() != functionKind || !ok {
			r.fail("the sandbox does not provide %q", from+"."+name)
		}
		if m.declare(r) != stub.signature {
			r.fail("%q has the wrong type", from+"."+name)
		}
		m.stubs = append(m.stubs, stub.body)
	}
}
