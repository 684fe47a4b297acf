package rasta

import (
	"errors"
	"time"
)

// Diagnostics is a snapshot of a machine. Counters run from its creation.
type Diagnostics struct {
	State                       State
	Connections, Disconnections uint64
	LastCause                   Cause // of the last disconnection

	RetransmissionsRequested, RetransmissionsAnswered uint64

	Errors   ErrorCounters
	Timing   Timing // the last window that filled or was ended by a disconnection
	Channels [MaxChannels]ChannelStatus
}

// ErrorCounters counts the PDUs that failed each receive check.
type ErrorCounters struct {
	Length, CheckCode     uint64
	Safety, Type, Address uint64
	Range                 uint64 // the SN is old or far ahead
	SN                    uint64 // the SN shows a gap
	CS                    uint64
	Timestamp             uint64
}

// Timing is two histograms over NdiagWindow PDUs. Each bucket is a fifth of Tmax wide.
type Timing struct {
	PDUs      uint32
	RoundTrip [5]uint32 // Trtd: the age of the echoed timestamp
	Alive     [5]uint32 // Talive: the age of the one before it
}

// ChannelStatus describes one channel.
type ChannelStatus struct {
	Up                 bool // a valid frame arrived within Tmax
	Received, Rejected uint64
	Drift              Drift // the last window that filled
}

// Drift compares a channel with the fastest one over Ndiagnose PDUs.
type Drift struct {
	PDUs       uint32
	Missed     uint32 // did not arrive within Tseq of the first copy
	Sum        uint64 // of the delays of the others, in ms
	SumSquares uint64
}

// Diagnostics returns the counters and the status of the channels.
func (m *Machine) Diagnostics(now time.Duration) Diagnostics {
	d := m.diag
	d.State = m.state
	for i, c := range m.redundancy.channels {
		d.Channels[i].Up = d.Channels[i].Received > 0 && now-c.heardAt < m.config.Tmax
		d.Channels[i].Drift = c.last
	}
	return d
}

func (d *Diagnostics) reject(channel int, err error) {
	d.Channels[channel].Rejected++
	switch {
	case errors.Is(err, ErrCheckCode):
		d.Errors.CheckCode++
	case errors.Is(err, ErrSafetyCode):
		d.Errors.Safety++
	case errors.Is(err, ErrType):
		d.Errors.Type++
	default:
		d.Errors.Length++
	}
}

func (m *Machine) recordTiming(roundTrip, alive uint32) {
	const buckets = uint32(len(m.timing.Alive))
	tmax := millis(m.config.Tmax)
	m.timing.RoundTrip[min(roundTrip*buckets/tmax, buckets-1)]++
	m.timing.Alive[min(alive*buckets/tmax, buckets-1)]++
	if m.timing.PDUs++; int(m.timing.PDUs) == m.config.NDiagWindow {
		m.closeTimingWindow()
	}
}

func (m *Machine) closeTimingWindow() {
	if m.timing.PDUs > 0 {
		m.diag.Timing, m.timing = m.timing, Timing{}
	}
}

// monitor measures how far each channel lags behind the first copy of a PDU.
type monitor struct {
	window, count int
	arrivals      [256]arrival // by sequence number; longer than the widest receive range while no number is spoiled
	channels      [MaxChannels]channelMonitor
}

type arrival struct {
	known    bool
	seen     [MaxChannels]bool
	sequence uint32
	at       time.Duration
}

type channelMonitor struct {
	heardAt       time.Duration
	timely        uint32
	current, last Drift
}

func (m *monitor) arrival(sequence uint32) (a *arrival, known bool) {
	a = &m.arrivals[sequence%uint32(len(m.arrivals))]
	return a, a.known && a.sequence == sequence
}

func (m *monitor) noteFirst(now time.Duration, sequence uint32) {
	a, known := m.arrival(sequence)
	if known {
		return
	}
	*a = arrival{known: true, sequence: sequence, at: now}
	if m.count == m.window { // only now, which gave the copies of the last PDU time to arrive
		for i, c := range m.channels {
			c.current.PDUs = uint32(m.count)
			c.current.Missed = c.current.PDUs - min(c.timely, c.current.PDUs)
			m.channels[i] = channelMonitor{heardAt: c.heardAt, last: c.current}
		}
		m.count = 0
	}
	m.count++
}

func (m *monitor) noteCopy(now time.Duration, channel int, sequence uint32, tseq time.Duration) {
	a, known := m.arrival(sequence)
	if !known || a.seen[channel] || now-a.at > tseq {
		return
	}
	a.seen[channel] = true
	c, delay := &m.channels[channel], uint64(millis(now-a.at))
	c.timely++
	c.current.Sum += delay
	c.current.SumSquares += delay * delay
}
