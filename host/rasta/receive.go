package rasta

// handle is the receive side of the safety and retransmission layer. All
// comparisons of numbers and timestamps are subtractions modulo 2^32.
func (m *Machine) handle(p *PDU) {
	if !m.plausible(p) {
		m.redundancy.rejected(p.Sequence)
		return
	}
	m.redundancy.accepted(p.Sequence)
	inSequence := p.SN == m.snR || !p.Type.timed() && p.Type != RetrReq // check 6
	if !inSequence {
		m.diag.Errors.SN++
	}
	switch {
	case m.state == StateDown:
		m.connect(p)
	case p.Type == DiscReq:
		reason, detail := p.Disconnection()
		m.end(Cause{Reason: reason, Detail: detail, ByPeer: true})
	case m.state == StateStart:
		m.inStart(p, inSequence)
	case p.Type == RetrReq:
		m.onRetrReq(p, inSequence)
	case m.state == StateRetrReq:
		m.inRetrReq(p)
	default:
		m.inService(p, inSequence)
	}
}

// plausible makes checks 3 to 5, which discard a PDU in silence.
func (m *Machine) plausible(p *PDU) bool {
	// Until a client has its ConnResp it knows no SN of the server, so a refusal
	// is recognised as a ConnResp is: it confirms the ConnReq.
	answer := p.Type == ConnResp || p.Type == DiscReq && m.state == StateStart && m.config.Role == Client
	confirms := p.CS-m.csR < m.snT-m.csR
	if p.Type == ConnReq {
		confirms = p.CS == 0
	} else if answer {
		confirms = p.CS == m.snT-1
	}
	switch {
	case m.state == StateDown && p.Type != ConnReq:
	case !answer && p.Type != ConnReq && p.Type != RetrResp && p.SN-m.snR > uint32(10*m.config.NSendMax):
		m.diag.Errors.Range++
	case !confirms:
		m.diag.Errors.CS++
	case p.Type.timed() && p.TS-m.tsR >= millis(m.config.Tmax):
		m.diag.Errors.Timestamp++
	default:
		return true
	}
	return false
}

// connect takes a ConnReq in Down, or a ConnResp in Start.
func (m *Machine) connect(p *PDU) {
	if p.Type == ConnReq {
		p.CS = m.snT - 1 // nothing has been sent that it could confirm
	}
	m.accept(p)
	m.window = max(1, uint32(le.Uint16(p.Body[len(version):])))
	switch {
	case !compatible(p.Body[:len(version)]):
		m.state = StateStart
		m.disconnect(WrongVersion, 0)
	case p.Type == ConnReq:
		m.start(ConnResp)
	default:
		m.state = StateUp
		m.transmit(Heartbeat, nil)
	}
}

// compatible accepts our version or a later one, whose owner must then speak ours.
func compatible(digits []byte) bool {
	for _, d := range digits {
		if d < '0' || d > '9' {
			return false
		}
	}
	return string(digits) >= version
}

func (m *Machine) inStart(p *PDU, inSequence bool) {
	switch server := m.config.Role == Server; {
	case !server && p.Type == ConnResp:
		m.connect(p)
	case !server || p.Type != Heartbeat:
		m.disconnect(UnexpectedType, 0)
	case !inSequence:
		m.disconnect(SequenceErrorAtSetUp, 0)
	case m.acceptTimed(p):
		m.state = StateUp
	}
}

// inService handles Up and RetrRun. A heartbeat or new data ends a retransmission.
func (m *Machine) inService(p *PDU, inSequence bool) {
	switch {
	case !p.Type.timed(), p.Type == RetrData && m.state == StateUp:
		m.disconnect(UnexpectedType, 0)
	case !inSequence:
		m.requestRetransmission()
	case m.acceptTimed(p) && p.Type != RetrData:
		m.state = StateUp
	}
}

// inRetrReq discards what the peer sent before it saw our request.
func (m *Machine) inRetrReq(p *PDU) {
	if p.Type == RetrResp {
		m.accept(p)
		m.state = StateRetrRun
	} else if !p.Type.timed() {
		m.disconnect(UnexpectedType, 0)
	}
}

func (m *Machine) onRetrReq(p *PDU, inSequence bool) {
	switch {
	case inSequence && m.state == StateRetrRun:
		m.disconnect(UnexpectedType, 0)
	case p.CS+1-m.oldest >= m.snT-m.oldest:
		m.disconnect(RetransmissionFailed, 0)
	case inSequence:
		m.accept(p)
		m.retransmit()
	default:
		m.confirm(p.CS)
		m.retransmit()
		if m.state == StateUp || m.state == StateRetrRun {
			m.requestRetransmission()
		}
	}
}

// acceptTimed makes check 7 and supervises the age. If it reports false, the connection has ended.
func (m *Machine) acceptTimed(p *PDU) bool {
	tmax, age := millis(m.config.Tmax), m.timestamp()-p.CTS
	switch {
	case p.CTS-m.ctsR >= tmax:
		m.disconnect(SequenceError, 0)
		return false
	case age >= tmax: // Trtd, which adds one tick of the clock, is above Tmax
		m.disconnect(Timeout, 0)
		return false
	}
	m.recordTiming(age, m.timestamp()-m.ctsR)
	m.confirmTime(age)
	m.accept(p)
	m.dataOwed = m.dataOwed || p.Type != Heartbeat
	m.undelivered = m.body[:copy(m.body[:], p.Body)]
	return true
}

func (m *Machine) accept(p *PDU) {
	m.snR, m.csT, m.tsR = p.SN+1, p.SN, p.TS
	m.confirm(p.CS)
}

// confirm releases what the peer has accepted. The cs has passed check 4.
func (m *Machine) confirm(cs uint32) {
	m.csR = cs
	if after(cs+1, m.oldest) {
		m.oldest = cs + 1
	}
	m.queue.confirm(cs)
}

func after(a, b uint32) bool { return int32(a-b) > 0 }
