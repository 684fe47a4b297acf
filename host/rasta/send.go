package rasta

import "time"

// flush sends the messages that the peer has room for, then a heartbeat if one is due.
func (m *Machine) flush() {
	for m.queue.sent < m.queue.length && m.hasRoom() {
		m.transmitNext(Data)
	}
	if m.state < StateStart {
		return
	}
	// When both ends fill their windows at once, each waits for a confirmation
	// that the other may not send. So a heartbeat passes a full window if, and
	// only if, the peer is known to be stuck as well.
	limit := m.config.NSendMax
	if m.hasRoom() {
		limit = m.config.MWA
	}
	if !m.dataOwed {
		limit = max(limit, 2) // with MWA 1, heartbeats would answer each other without end
	}
	if m.now >= m.heartbeatAt() || m.csT-m.csSent >= uint32(limit) {
		m.transmit(Heartbeat, nil)
	}
}

func (m *Machine) hasRoom() bool { return m.snT-m.oldest < m.window }

// heartbeatAt is Never for a client in Start, whose window is still 0.
func (m *Machine) heartbeatAt() time.Duration {
	if !m.hasRoom() {
		return Never
	}
	return m.sentAt + m.config.Th
}

func (m *Machine) requestRetransmission() {
	m.diag.RetransmissionsRequested++
	m.state = StateRetrReq
	m.transmit(RetrReq, nil)
}

// retransmit sends the unconfirmed messages under new numbers. They fitted the
// window before, so the run goes out whole and nothing can come between its PDUs.
func (m *Machine) retransmit() {
	m.diag.RetransmissionsAnswered++
	count := m.queue.sent
	m.queue.sent, m.oldest = 0, m.snT
	m.transmit(RetrResp, nil)
	for range count {
		if !m.transmitNext(RetrData) {
			return
		}
	}
	m.transmit(Heartbeat, nil)
}

// transmitNext sends the first waiting message. A PDU gets fresh timestamps, so the
// peer cannot see how long its message waited here: one that has waited for Tmax
// ends the connection instead, and the result is false.
func (m *Machine) transmitNext(t Type) bool {
	e := m.queue.at(m.queue.sent)
	if m.now-e.queuedAt >= m.config.Tmax {
		m.disconnect(Timeout, 0)
		return false
	}
	m.queue.sent++
	e.sn = m.snT
	m.transmit(t, e.body[:e.size])
	return true
}

func (m *Machine) transmit(t Type, body []byte) {
	frame := m.config.Append(m.frame[:0], PDU{
		Sequence: m.redundancy.take(), Type: t, Receiver: m.config.PeerID, Sender: m.config.ID,
		SN: m.snT, CS: m.csT, TS: m.timestamp(), CTS: m.tsR, Body: body,
	})
	m.snT++
	m.csSent, m.sentAt, m.dataOwed = m.csT, m.now, false
	m.link.Transmit(frame)
}

// sendQueue is a ring of messages. The first sent of them await their confirmation.
type sendQueue struct {
	head, length, sent int
	entries            [SendQueue]queued
}

type queued struct {
	queuedAt time.Duration
	sn       uint32 // of its latest transmission
	size     int
	body     [maxBody]byte
}

func (q *sendQueue) at(i int) *queued { return &q.entries[(q.head+i)%SendQueue] }

func (q *sendQueue) clear() { q.head, q.length, q.sent = 0, 0, 0 }

func (q *sendQueue) push(now time.Duration, message []byte) bool {
	if q.length == SendQueue {
		return false
	}
	e := q.at(q.length)
	le.PutUint16(e.body[:], uint16(len(message)))
	e.queuedAt, e.size = now, 2+copy(e.body[2:], message)
	q.length++
	return true
}

func (q *sendQueue) confirm(cs uint32) {
	for q.sent > 0 && !after(q.at(0).sn, cs) {
		q.head, q.length, q.sent = (q.head+1)%SendQueue, q.length-1, q.sent-1
	}
	if q.length == 0 {
		q.head = 0 // keeps a quiet connection within a few pages of memory
	}
}
