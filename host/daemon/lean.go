package daemon

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// By itself Go lets a heap double, and keeps the room of a preload or of a burst of clients for minutes. A small board has no such room.
const (
	leanPeriod = 2 * time.Second
	// A heap may grow by headroom between two collections, or by leastPercent if that is more.
	headroom, leastPercent = 4 << 20, 12
	// leastGarbage is worth giving back to the system, if it is also leastPercent of what is in use.
	leastGarbage = 256 << 10
	// childLimit makes the child collect sooner when all its clients are at their limits. It is no hard limit.
	childLimit = 28 << 20
)

// keepLean looks after the heap of this whole process until ctx ends.
func keepLean(ctx context.Context) {
	usual := debug.SetGCPercent(100)
	defer debug.SetGCPercent(usual)
	tick := time.NewTicker(leanPeriod)
	defer tick.Stop()
	heap := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}}
	var givenBackAt, percent uint64
	for ctx.Err() == nil {
		metrics.Read(heap)
		allocated, live := heap[0].Value.Uint64(), heap[1].Value.Uint64()
		if next := min(max(100*headroom/(live+1), leastPercent), 100); next != percent {
			percent = next
			debug.SetGCPercent(int(percent))
		}
		select {
		case <-tick.C:
		case <-ctx.Done():
		}
		if allocated-givenBackAt > max(leastGarbage, live*leastPercent/100) {
			debug.FreeOSMemory()
			givenBackAt = allocated
		}
	}
}
