package daemon

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	leanPeriod = 2 * time.Second
	// Garbage is given back once there is leastGarbage of it, and leastPercent of what is in use.
	// A lower GOGC would save as much, but has the collector run so often that it delays the core.
	leastGarbage, leastPercent = 256 << 10, 12
	// childLimit makes the child collect sooner when all its clients are at their limits. It is no hard limit.
	childLimit = 24 << 20
)

// keepLean gives this process's garbage back to the system, until ctx ends. By itself Go lets a heap
// double, and keeps the room of a preload or of a burst of clients for minutes. A small board has no such room.
func keepLean(ctx context.Context) {
	tick := time.NewTicker(leanPeriod)
	defer tick.Stop()
	heap := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}}
	for givenBackAt := uint64(0); ; {
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
		metrics.Read(heap)
		allocated, live := heap[0].Value.Uint64(), heap[1].Value.Uint64()
		if allocated-givenBackAt > max(leastGarbage, live*leastPercent/100) {
			debug.FreeOSMemory()
			givenBackAt = allocated
		}
	}
}
