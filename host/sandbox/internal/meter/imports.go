package meter

const wasiModule = "wasi_snapshot_preview1"

const (
	takesI32     = "\x7f"
	takesTwoI32  = takesI32 + takesI32
	takesFourI32 = takesTwoI32 + takesTwoI32
	givesErrno   = takesI32
)

// The bodies of the inert imports, each after its count of locals.
var (
	succeed = []byte{0, opI32Const, 0, opEnd}
	trap    = []byte{0, opUnreachable, opEnd}
	// There are no strings, and they take no bytes.
	noStrings = []byte{
		0,
		opLocalGet, 0, opI32Const, 0, opI32Store, 0, 0,
		opLocalGet, 1, opI32Const, 0, opI32Store, 0, 0,
		opI32Const, 0, opEnd,
	}
	// The time is always 1 ns, because Go's runtime refuses 0.
	stoppedClock = []byte{0, opLocalGet, 2, opI64Const, 1, opI64Store, 0, 0, opI32Const, 0, opEnd}
	// The first buffer counts as written.
	discard = []byte{0, opLocalGet, 3, opLocalGet, 1, opI32Load, 0, 4, opI32Store, 0, 0, opI32Const, 0, opEnd}
)

// inert is what Go's runtime imports.
var inert = map[string]struct {
	signature
	body []byte
}{
	"args_get":          {signature{takesTwoI32, givesErrno}, succeed},
	"args_sizes_get":    {signature{takesTwoI32, givesErrno}, noStrings},
	"clock_time_get":    {signature{"\x7f\x7e\x7f", givesErrno}, stoppedClock},
	"environ_get":       {signature{takesTwoI32, givesErrno}, succeed},
	"environ_sizes_get": {signature{takesTwoI32, givesErrno}, noStrings},
	"fd_write":          {signature{takesFourI32, givesErrno}, discard},
	"poll_oneoff":       {signature{takesFourI32, givesErrno}, succeed},
	"proc_exit":         {signature{takesI32, ""}, trap},
	"random_get":        {signature{takesTwoI32, givesErrno}, succeed},
	"sched_yield":       {signature{"", givesErrno}, succeed},
}

// readImports makes each import a function of the module itself, so no host code is
// within its reach. Imports are numbered before the other functions, so no index changes.
func (m *module) readImports(r *reader) {
	for range r.count("imports", maxFunctions) {
		from, name := r.name(), r.name()
		stub, ok := inert[name]
		if r.byte() != functionKind || from != wasiModule || !ok {
			r.fail("the sandbox does not provide %q", from+"."+name)
		}
		if m.declare(r) != stub.signature {
			r.fail("%q has the wrong type", from+"."+name)
		}
		m.stubs = append(m.stubs, stub.body)
	}
}
