package host

import (
	"time"

	"example.org/pointhost/abi"
)

// maxDiskWait is how long a 4-wire motor may wait for its command to be stored, unless half the
// operation time is less. A motor that started later would be stopped with the blades half way.
const maxDiskWait = time.Second

// memory keeps the last commanded position in step with the disk, one write at a time.
type memory struct {
	last    abi.Side
	stored  abi.Side // what the latest write holds, whether it has ended or not
	writing bool
	// waiting says that a motor waits for the write, until giveUpAt.
	waiting  bool
	giveUpAt time.Duration
}

func (m *memory) finish(succeeded bool) {
	m.writing = false
	if !succeeded {
		m.stored = abi.NoSide // so that the next step tries again
	}
}

func (c *Controller) retain() {
	if m := &c.memory; !m.writing && m.stored != m.last {
		m.stored, m.writing = m.last, true
		c.queue.add(ActionRetain).Side = m.last
	}
}

// waitForDisk reports whether a motor has to wait. What a 4-wire pattern means depends on the last
// command, so that must be on disk before the blades move. Nothing else ever waits for the disk.
func (c *Controller) waitForDisk(now time.Duration) bool {
	m, was := &c.memory, c.memory.waiting
	if m.waiting = m.writing && c.setup.Point.Interface == abi.FourWire && c.point.out.Driving(); m.waiting && !was {
		m.giveUpAt = now + min(maxDiskWait, time.Duration(c.setup.Point.MaxOperationMillis)*time.Millisecond/2)
	}
	return m.waiting
}
