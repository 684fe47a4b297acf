package sandbox

import (
	"bytes"

	"github.com/tetratelabs/wazero/api"

	"example.org/pointhost/host/sandbox/internal/meter"
)

// Snapshot is everything of an instance that a step can change: its memory and its
// globals. The meter allows no instruction that changes a table or a segment.
type Snapshot struct {
	memory  []byte
	globals []uint64
}

// Snapshot copies an instance that has not failed.
func (i *Instance) Snapshot() *Snapshot {
	s := &Snapshot{memory: bytes.Clone(i.memory())}
	for global := i.global(0); global != nil; global = i.global(len(s.globals)) {
		s.globals = append(s.globals, global.Get())
	}
	return s
}

// Restore returns the instance to a snapshot of the same module. It reports false, and changes
// nothing, if the instance has failed or its memory has grown.
func (i *Instance) Restore(s *Snapshot) bool {
	if i.failure != nil || len(i.memory()) != len(s.memory) {
		return false
	}
	copy(i.memory(), s.memory)
	for index, value := range s.globals {
		if global, mutable := i.global(index).(api.MutableGlobal); mutable {
			global.Set(value)
		}
	}
	return true
}

func (i *Instance) memory() []byte {
	all, _ := i.module.Memory().Read(0, i.module.Memory().Size()) // in range by definition
	return all
}

func (i *Instance) global(index int) api.Global {
	return i.module.ExportedGlobal(meter.ExportGlobal(uint32(index)))
}
