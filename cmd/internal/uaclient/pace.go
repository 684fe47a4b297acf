package uaclient

import "time"

// Meter measures the recent rate of a transfer.
type Meter struct{ samples []sample }

type sample struct {
	time  time.Time
	bytes int64
}

// NewMeter starts measuring now.
func NewMeter() *Meter { return &Meter{[]sample{{time: time.Now()}}} }

// Reach notes how many bytes have arrived in all.
func (m *Meter) Reach(bytes int64) {
	// Answers come in bunches, so the rate is taken over several blocks and several seconds.
	const blocks, span = 8, 10 * time.Second
	now := time.Now()
	m.samples = append(m.samples, sample{now, bytes})
	for len(m.samples) > blocks+1 && now.Sub(m.samples[1].time) > span {
		m.samples = m.samples[1:]
	}
}

func (m *Meter) last() sample { return m.samples[len(m.samples)-1] }

// Rate is in bytes a second, and 0 until something has arrived.
func (m *Meter) Rate() float64 {
	first, last := m.samples[0], m.last()
	return float64(last.bytes-first.bytes) / max(last.time.Sub(first.time), time.Microsecond).Seconds()
}

// pace says how a transfer uses the link.
type pace struct {
	inFlight  int           // blocks that are on their way at once, which hides the round trip
	blockTime time.Duration // that a block should take at the measured rate
	minBlock  int
}

// maxBlock takes 17 s if the link falls from its peak to 30 kbit/s, which is within the default timeout.
const maxBlock = 64 << 10

var (
	// fullPace fills the link, and spends about 1 % of 45 kbit/s on headers.
	fullPace = pace{inFlight: 4, blockTime: 4 * time.Second, minBlock: 2 << 10}
	// gentlePace delays other answers by little more than a second.
	gentlePace = pace{inFlight: 2, blockTime: 600 * time.Millisecond, minBlock: 128}
)

// block is never more than has arrived so far, since a link may let a first burst through at any speed.
func (p pace) block(m *Meter) int {
	return max(p.minBlock, int(min(m.Rate()*p.blockTime.Seconds(), float64(m.last().bytes), maxBlock)))
}
