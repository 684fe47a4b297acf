package memory

import (
	"math"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// Demand is the most memory that some work takes, in bytes.
type Demand struct {
	// Steady may stay in use. Burst comes on top for moments, too fast for the collector to make room for it.
	Steady, Burst int64
	// Taken is how much of that the work has already.
	Taken int64
}

// leastGarbage is the room that the collector gets at least. With less it would never rest.
const leastGarbage = 2 * megabyte

// Need returns what must be free for the work, with room for garbage and for the records of the runtime and the kernel.
func (d Demand) Need() int64 { return d.Steady + d.Burst + leastGarbage + d.Steady/32 + megabyte }

// room is what a limit leaves, in bytes.
type room struct {
	free  int64
	limit Limit
}

var unlimited = room{free: math.MaxInt64}

func (r room) least(other room) room {
	if other.free < r.free {
		return room{max(other.free, 0), other.limit}
	}
	return r
}

// heap is the memory of Go's runtime, in bytes.
type heap struct {
	// used holds objects, garbage, stacks and the runtime's own records. Idle is mapped but holds nothing.
	used, idle int64
}

func readHeap() heap {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle := int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return heap{int64(samples[0].Value.Uint64()) - idle, idle}
}

// Free returns how many bytes the process may take without collecting its garbage first.
// Where that is little, it bounds the garbage from now on.
func Free() int64 {
	r, h := measure()
	garbage.bound(h, r.free, 0)
	return r.free
}

// Admit makes sure that some work will fit, or returns a [*ShortageError].
// It sets nothing aside, so admit other work only once this has taken its memory.
func Admit(d Demand) error {
	need := d.Need() - d.Taken
	r, h := measure()
	if need > r.free {
		debug.FreeOSMemory()
		r, h = measure()
	}
	if need > r.free {
		garbage.bound(h, r.free, 0)
		return &ShortageError{Need: d.Need(), Free: r.free + d.Taken, Limit: r.limit}
	}
	garbage.bound(h, r.free-need, need-d.Burst)
	return nil
}

// softLimit is that of Go's runtime.
type softLimit struct {
	mu sync.Mutex
	// ours is the one that bound has set last, and theirs the one that the program has set.
	ours, theirs int64
}

var garbage = softLimit{ours: -1}

// bound sets the limit where the heap has no room to double, as it otherwise does between two collections.
// The heap may grow by what the work keeps and by half of what is to spare: the rest is for other processes.
// The limit stays after a load, since steps make garbage too.
func (l *softLimit) bound(h heap, spare, kept int64) {
	const smallHeap = 16 * megabyte // which more than doubles
	l.mu.Lock()
	defer l.mu.Unlock()
	if current := debug.SetMemoryLimit(-1); current != l.ours {
		l.theirs = current
	}
	growth := kept + spare/2 - megabyte
	l.ours = l.theirs
	if growth < h.used+2*kept+smallHeap {
		l.ours = min(l.theirs, h.used+max(growth, leastGarbage))
	}
	debug.SetMemoryLimit(l.ours)
}
