package explore

import "example.org/pointhost/abi"

// memoSize bounds the memory of a memo, in steps.
const memoSize = 1 << 21

// blockID stands for a state block. The zero block is 0.
type blockID uint32

// memo steps a module only once for each frame. Most frames recur, in states
// that differ in what the module cannot see, such as the time on its timer.
type memo struct {
	cfg    *abi.Config
	logic  *witness
	blocks table[abi.State]

	known   map[uint64]uint32
	answers table[answer]

	state abi.State
	fresh answer
}

type answer struct {
	block blockID
	out   abi.Output
}

func newMemo(cfg *abi.Config, logic *witness) *memo {
	m := &memo{cfg: cfg, logic: logic, known: map[uint64]uint32{}}
	m.blocks.intern(new(abi.State))
	return m
}

// step returns an answer that holds until the next call. v is the vector of in.
func (m *memo) step(block blockID, in *abi.Input, v vector) (*answer, error) {
	key := frameKey(block, in, v)
	if i, known := m.known[key]; known && block < maxKeyedBlock {
		return &m.answers.values[i], nil
	}
	m.state = m.blocks.values[block]
	if err := m.logic.Step(m.cfg, in, &m.state, &m.fresh.out); err != nil {
		return nil, err
	}
	if m.fresh.block = block; m.state != m.blocks.values[block] {
		m.fresh.block = blockID(m.blocks.intern(&m.state))
	}
	if len(m.known) == memoSize {
		clear(m.known)
		m.answers = table[answer]{}
	}
	if block < maxKeyedBlock {
		m.known[key] = m.answers.intern(&m.fresh)
	}
	return &m.fresh, nil
}

// maxKeyedBlock is the first block for which a key has no room.
const maxKeyedBlock = 1 << (64 - vectorBits - 12 - abi.MaxMachines)

func frameKey(block blockID, in *abi.Input, v vector) uint64 {
	key := uint64(block)<<vectorBits | uint64(v)
	key = key<<3 | uint64(in.Event)
	key = key<<3 | uint64(in.Operation)
	key = key<<2 | uint64(in.Command)
	key = key<<2 | uint64(in.PDI)
	key = key<<2 | uint64(in.LastCommanded)
	for _, settled := range in.Settled {
		if key <<= 1; settled {
			key |= 1
		}
	}
	return key
}

// table numbers values in the order in which they first appear. The zero value is empty.
type table[T comparable] struct {
	values []T
	index  map[T]uint32
}

func (t *table[T]) intern(v *T) uint32 {
	i, known := t.index[*v]
	if !known {
		if t.index == nil {
			t.index = map[T]uint32{}
		}
		i = uint32(len(t.values))
		t.values, t.index[*v] = append(t.values, *v), i
	}
	return i
}
