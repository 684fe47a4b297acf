package memory

import (
	"io/fs"
	"math"
	"math/bits"
	"os"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// system is what the kernel tells the process. A limit that it does not tell bounds nothing.
type system struct {
	files fs.FS
	// From sysinfo(2): all of the board's memory, and what is unused or holds the buffers of disks.
	total, unused int64
	// From getrlimit(2).
	dataLimit, addressLimit int64

	heap        heap
	heapAddress uint64 // of any object on the heap
}

// onHeap is made at the start of the program, so the rest of the heap lies behind it.
var onHeap = strings.Repeat("x", 64)

func measure() (room, heap) {
	s := system{
		files:     os.DirFS("/"),
		dataLimit: rlimit(unix.RLIMIT_DATA), addressLimit: rlimit(unix.RLIMIT_AS),
		heap: readHeap(), heapAddress: uint64(uintptr(unsafe.Pointer(unsafe.StringData(onHeap)))),
	}
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) == nil {
		s.total = int64(info.Totalram) * int64(info.Unit)
		s.unused = (int64(info.Freeram) + int64(info.Bufferram)) * int64(info.Unit)
	}
	return s.room(), s.heap
}

func rlimit(resource int) int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}

func (s system) room() room {
	groups := s.cgroups()
	least := unlimited.least(s.board(groups)).least(s.process())
	for _, g := range groups {
		least = least.least(g.room())
	}
	return least
}

// board takes the kernel's own estimate, unless systemd's ProcSubset=pid hides it.
func (s system) board(groups []cgroup) room {
	if available, ok := readTable(s.files, "proc/meminfo")["MemAvailable"]; ok {
		return room{available, Board}
	}
	if s.total == 0 {
		return unlimited
	}
	// Sysinfo does not tell the page cache, which in time fills any board. The topmost cgroup does.
	if len(groups) > 0 {
		if cache, ok := groups[len(groups)-1].cache(); ok {
			kernelsReserve := s.total / 32
			return room{s.unused + cache - kernelsReserve, Board}
		}
	}
	// A full cache must not keep a point from booting, so other programs are taken to hold half of the board at most.
	return room{max(s.unused, s.total/2-s.heap.used), Board}
}

// process returns what RLIMIT_DATA and RLIMIT_AS leave. They count what is mapped, and
// Go never unmaps its heap, so the idle part of that is free.
func (s system) process() room {
	const (
		// The heap is mapped in steps of 4 MiB, and what is idle may lie in pieces too small for a large object.
		slack = 8 << 20
		// Addresses are reserved for it in steps of 64 MiB, or 4 MiB on a 32-bit processor.
		arena = 4 << 20 << (bits.UintSize / 64 * 4)
	)
	least := unlimited
	if s.dataLimit == math.MaxInt64 && s.addressLimit == math.MaxInt64 {
		return least
	}
	status := readTable(s.files, "proc/self/status")
	if mapped, ok := status["VmData"]; ok && s.dataLimit != math.MaxInt64 {
		least = least.least(room{s.dataLimit - mapped + s.heap.idle - slack, Process})
	}
	if mapped, ok := status["VmSize"]; ok && s.addressLimit != math.MaxInt64 {
		left := s.addressLimit - mapped - slack
		least = least.least(room{max(left, 0)/arena*arena + s.reservedForHeap() + s.heap.idle - slack, Process})
	}
	return least
}

// reservedForHeap returns the size of the addresses that Go has reserved behind its heap, and not yet mapped.
func (s system) reservedForHeap() int64 {
	all, _ := ReadMappings(s.files) // Without them, nothing counts as reserved.
	next := s.heapAddress
	for _, m := range all {
		if m.Start > next || m.End <= next {
			continue
		}
		if !m.Readable {
			return int64(m.End - m.Start)
		}
		next = m.End
	}
	return 0
}

// readTable reads lines such as "MemAvailable: 12 kB" or "active_file 12288" as bytes. A file that cannot be read is empty.
func readTable(files fs.FS, name string) map[string]int64 {
	table := map[string]int64{}
	for line := range strings.Lines(readText(files, name)) {
		fields := strings.Fields(line)
		if len(fields) < 2 {
			continue
		}
		n, err := strconv.ParseInt(fields[1], 10, 64)
		if err != nil {
			continue
		}
		if fields[len(fields)-1] == "kB" {
			n *= 1024
		}
		table[strings.TrimSuffix(fields[0], ":")] = n
	}
	return table
}

func readText(files fs.FS, name string) string {
	text, _ := fs.ReadFile(files, name)
	return strings.TrimSpace(string(text))
}
