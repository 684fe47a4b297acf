package rasta

import (
	"crypto/rand"
	"errors"
	"iter"
	"math"
	"time"
)

// Never is the [Machine.Deadline] of a machine that waits for nothing.
const Never = time.Duration(math.MaxInt64)

// The errors of [Machine.Send].
var (
	ErrNotConnected = errors.New("rasta: not connected")
	ErrQueueFull    = errors.New("rasta: the send queue is full")
	ErrMessageSize  = errors.New("rasta: a message has 1 to 1055 bytes")
)

// Link carries frames to the peer.
type Link interface {
	// Transmit sends the frame on every channel. It may lose the frame, but must
	// not block, keep the slice or call the machine.
	Transmit(frame []byte)
}

// Option changes a default of [NewMachine].
type Option func(*Machine)

// WithInitialSN takes the first sequence number of each connection from next, not from crypto/rand.
func WithInitialSN(next func() uint32) Option { return func(m *Machine) { m.initialSN = next } }

// WithTimestampOrigin sets the timestamp of the time 0, which is otherwise random.
func WithTimestampOrigin(ms uint32) Option { return func(m *Machine) { m.origin = ms } }

// Machine is one end of a RaSTA connection. It is not safe for concurrent use.
// Every now is the time on one monotonic clock, from an origin that is not in the future.
type Machine struct {
	config    Config
	link      Link
	initialSN func() uint32
	origin    uint32

	now      time.Duration
	state    State
	reopenAt time.Duration
	ended    Event // not yet taken, if it has a kind
	connection
	queue      sendQueue
	redundancy redundancy
	diag       Diagnostics
	timing     Timing // the window that is filling

	frame [MaxFrame]byte
	body  [maxBody]byte // what undelivered points into
}

// connection is the variables that start afresh with each connection. The short names are the standard's.
type connection struct {
	snT, snR  uint32 // the next SN to send, and to receive
	csT, csR  uint32 // the last SN accepted from the peer, and confirmed by it
	tsR, ctsR uint32 // the last TS and CTS accepted

	csSent      uint32        // the CS of the last PDU sent
	dataOwed    bool          // a message has been accepted since then
	oldest      uint32        // the first SN that is neither confirmed nor replaced by a retransmission
	window      uint32        // the peer's NsendMax
	confirmedAt time.Duration // ctsR on the caller's clock
	sentAt      time.Duration
	undelivered []byte // the rest of the last accepted body
}

// NewMachine returns a closed machine that sends through link.
func NewMachine(config Config, link Link, options ...Option) (*Machine, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	m := &Machine{config: config, link: link, initialSN: random, origin: random(), reopenAt: Never}
	m.redundancy = newRedundancy(config)
	for _, option := range options {
		option(m)
	}
	return m, nil
}

func random() uint32 {
	var b [4]byte
	_, _ = rand.Read(b[:]) // documented never to fail
	return le.Uint32(b[:])
}

// State returns the state of the safety and retransmission layer.
func (m *Machine) State() State { return m.state }

// Open makes a server wait for its client, or a client connect. Until [Machine.Close]
// the machine opens again whenever a connection ends: a server at once, a client
// after 1.1 Tmax (Eu.SCI.44). Opening an open machine ends its connection.
func (m *Machine) Open(now time.Duration) {
	m.advance(now)
	if m.state == StateClosed {
		m.open()
	} else {
		m.disconnect(ServiceNotAllowed, 0)
	}
}

// Disconnect ends the present connection, and lets the machine open again.
// Messages that are waiting or not yet confirmed are dropped.
func (m *Machine) Disconnect(now time.Duration, detail uint16) {
	m.advance(now)
	m.disconnect(UserRequest, detail)
}

// Close is like Disconnect, but the machine stays closed until [Machine.Open].
func (m *Machine) Close(now time.Duration, detail uint16) {
	m.Disconnect(now, detail)
	m.state, m.reopenAt = StateClosed, Never
}

// Send copies a message into the queue, and transmits it as soon as the peer has
// room. Unless Disconnected follows, the peer gets it once and in order. A Send
// during set-up ends that attempt, as the protocol demands.
func (m *Machine) Send(now time.Duration, message []byte) error {
	m.advance(now)
	switch {
	case len(message) == 0 || len(message) > MaxMessage:
		return ErrMessageSize
	case !m.state.Connected():
		m.disconnect(ServiceNotAllowed, 0)
		return ErrNotConnected
	case !m.queue.push(m.now, message):
		return ErrQueueFull
	}
	m.flush()
	return nil
}

// Unconfirmed returns how many messages are in the send queue, out of [SendQueue].
func (m *Machine) Unconfirmed() int { return m.queue.length }

// Receive takes a frame that arrived on a channel, counted from 0. It does not
// keep the slice. Take the events before the next call, or frames may be dropped.
func (m *Machine) Receive(now time.Duration, channel int, frame []byte) {
	m.advance(now)
	if channel < 0 || channel >= MaxChannels {
		return
	}
	// Checks 1 and 2 come before the redundancy layer, so that junk or a damaged
	// copy cannot use up the number of the good copy on the other channel.
	p, err := m.config.Decode(frame)
	switch {
	case err != nil:
		m.diag.reject(channel, err)
		if len(frame) >= redundancyHeader {
			m.redundancy.rejected(le.Uint32(frame[4:]))
		}
	case p.Receiver != m.config.ID || p.Sender != m.config.PeerID:
		m.diag.Errors.Address++
		m.diag.Channels[channel].Rejected++
		m.redundancy.rejected(p.Sequence)
	default:
		m.diag.Channels[channel].Received++
		m.redundancy.channels[channel].heardAt = m.now
		if m.state != StateClosed {
			m.redundancy.receive(m.now, channel, p, p.SN == m.snR)
		}
	}
}

// Events does all that is due, and yields what came of it. Call it after the other
// methods and at the deadline. The machine does not run ahead of the loop, so the
// body sees the state that belongs to its event and may call any other method.
func (m *Machine) Events(now time.Duration) iter.Seq[Event] {
	return func(yield func(Event) bool) {
		for {
			if event := m.next(now); event.Kind == 0 || !yield(event) {
				return
			}
		}
	}
}

// Deadline returns the time by which [Machine.Events] must run again, or [Never].
func (m *Machine) Deadline() time.Duration {
	switch {
	case m.ended.Kind != 0 || len(m.undelivered) > 0:
		return m.now
	case m.state == StateClosed:
		return m.reopenAt
	case m.state == StateDown:
		return m.redundancy.deadline()
	default:
		return min(m.redundancy.deadline(), m.confirmedAt+m.config.Tmax, m.heartbeatAt())
	}
}

func (m *Machine) next(now time.Duration) (event Event) {
	m.advance(now)
	for m.ended.Kind == 0 {
		if len(m.undelivered) > 0 {
			event.Kind = Received
			event.Message, m.undelivered = cutMessage(m.undelivered)
			return event
		}
		if m.state == StateClosed && m.now >= m.reopenAt {
			m.open()
		}
		p, ok := m.redundancy.pop(m.now)
		if !ok {
			m.flush()
			break
		}
		was := m.state
		m.handle(p)
		if m.state.Connected() && !was.Connected() {
			m.diag.Connections++
			return Event{Kind: Connected}
		}
	}
	event, m.ended = m.ended, Event{}
	return event
}

// advance sets the clock. The timeout is tested here, before any other work, so
// that an owner who was held up neither delivers nor sends anything stale.
func (m *Machine) advance(now time.Duration) {
	m.now = max(m.now, now)
	if m.state >= StateStart && m.now-m.confirmedAt >= m.config.Tmax {
		m.disconnect(Timeout, 0)
	}
}

func (m *Machine) timestamp() uint32 { return m.origin + millis(m.now) }

func millis(d time.Duration) uint32 { return uint32(d / time.Millisecond) }

func (m *Machine) open() {
	sn := m.initialSN()
	m.connection = connection{snT: sn, oldest: sn}
	m.state = StateDown
	if m.config.Role == Client {
		m.start(ConnReq)
	}
}

// start sends the ConnReq or ConnResp, and begins the supervision of time.
func (m *Machine) start(t Type) {
	var body [connectBody]byte
	le.PutUint16(body[copy(body[:], version):], uint16(m.config.NSendMax))
	m.state = StateStart
	m.confirmTime(0)
	m.transmit(t, body[:])
}

// confirmTime notes that the peer has echoed our timestamp of age ms ago.
func (m *Machine) confirmTime(age uint32) {
	m.ctsR = m.timestamp() - age
	m.confirmedAt = m.now.Truncate(time.Millisecond) - time.Duration(age)*time.Millisecond
}

// disconnect does nothing unless a connection exists or is being set up.
func (m *Machine) disconnect(reason Reason, detail uint16) {
	if m.state < StateStart {
		return
	}
	var body [disconnectBody]byte
	le.PutUint16(body[:], detail)
	le.PutUint16(body[2:], uint16(reason))
	m.transmit(DiscReq, body[:])
	m.end(Cause{Reason: reason, Detail: detail})
}

func (m *Machine) end(cause Cause) {
	pause := m.config.Tmax + m.config.Tmax/10
	if m.state.Connected() {
		m.ended, m.reopenAt = Event{Kind: Disconnected, Cause: cause}, m.now+pause
		m.diag.Disconnections++
		m.diag.LastCause = cause
		m.closeTimingWindow()
	} else {
		m.reopenAt = m.confirmedAt + pause // from the start of this attempt
		if m.ended.Kind == 0 {
			m.ended = Event{Kind: Failed, Cause: cause}
		}
	}
	m.state, m.connection = StateClosed, connection{}
	m.queue.clear()
	m.redundancy.reset()
	if m.config.Role == Server {
		m.open()
	}
}
