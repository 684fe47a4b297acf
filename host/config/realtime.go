package config

import "example.org/pointhost/host/config/yamlfile"

// Realtime is the realtime: section, which keeps other processes from delaying the point.
type Realtime struct {
	// Priority is that of the core's threads under SCHED_FIFO, or 0 to leave them as they are.
	Priority   int
	LockMemory bool
}

func (r *Realtime) decode(n yamlfile.Node) error {
	return n.Decode(yamlfile.Fields{"priority": yamlfile.Int(&r.Priority, 0, 99), "lock_memory": yamlfile.Bool(&r.LockMemory)})
}
