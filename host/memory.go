package host

import "example.org/pointhost/abi"

// memory keeps the last commanded position in step with the disk, one write at a time.
type memory struct {
	last    abi.Side
	stored  abi.Side // what the latest write holds, whether it has ended or not
	writing bool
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
