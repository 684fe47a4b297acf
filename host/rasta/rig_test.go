package rasta

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

const ms = time.Millisecond

func serverConfig() Config { return DefaultConfig(Server, 0x61, 0x60, BackwardsCompatible) }

// end is a machine whose frames and events are kept for the test to look at.
type end struct {
	*Machine
	t      testing.TB
	frames [][]byte
	events []Event
}

func newEnd(t testing.TB, config Config, sn, origin uint32) *end {
	e := &end{t: t}
	var err error
	if e.Machine, err = NewMachine(config, e, WithInitialSN(func() uint32 { return sn }), WithTimestampOrigin(origin)); err != nil {
		t.Fatal(err)
	}
	return e
}

func (e *end) Transmit(frame []byte) { e.frames = append(e.frames, bytes.Clone(frame)) }

func (e *end) settle(now time.Duration) {
	for event := range e.Events(now) {
		event.Message = bytes.Clone(event.Message)
		e.events = append(e.events, event)
	}
}

func (e *end) takeFrames() (frames [][]byte) {
	frames, e.frames = e.frames, nil
	return frames
}

func (e *end) takePDUs() (pdus []PDU) {
	for _, frame := range e.takeFrames() {
		p, err := e.config.Decode(frame)
		if err != nil {
			e.t.Fatal(err)
		}
		pdus = append(pdus, p)
	}
	return pdus
}

// takeSent returns text such as "RetrResp HB DiscReq(4)".
func (e *end) takeSent() string {
	var names []string
	for _, p := range e.takePDUs() {
		name := p.Type.String()
		if p.Type == DiscReq {
			reason, _ := p.Disconnection()
			name += fmt.Sprintf("(%d)", reason)
		}
		names = append(names, name)
	}
	return strings.Join(names, " ")
}

func (e *end) messages() (all []string) {
	for _, event := range e.events {
		if event.Kind == Received {
			all = append(all, string(event.Message))
		}
	}
	return all
}

func (e *end) send(now time.Duration, message string) {
	e.t.Helper()
	equal(e.t, "Send", e.Send(now, []byte(message)), nil)
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func equalLists(t testing.TB, what string, got, want []string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("%s: got %q, want %q", what, got, want)
	}
}

// pair is two machines on an instant network that loses what the test tells it to.
type pair struct {
	client, server *end
	now            time.Duration
	lose           func(PDU) bool
}

func connectedPair(t testing.TB, server Config) *pair {
	p := &pair{client: newEnd(t, server.Mirror(), 1000, 70_000), server: newEnd(t, server, 5000, 900)}
	p.server.Open(0)
	p.client.Open(0)
	p.run(0)
	p.requireUp()
	return p
}

func (p *pair) requireUp() {
	p.client.t.Helper()
	equal(p.client.t, "client", p.client.State(), StateUp)
	equal(p.client.t, "server", p.server.State(), StateUp)
}

func (p *pair) run(d time.Duration) {
	for until := p.now + d; ; p.now = min(until, p.client.Deadline(), p.server.Deadline()) {
		p.client.settle(p.now)
		p.server.settle(p.now)
		for len(p.client.frames)+len(p.server.frames) > 0 {
			up, down := p.client.takeFrames(), p.server.takeFrames()
			p.carry(up, p.server)
			p.carry(down, p.client)
		}
		if p.now == until {
			return
		}
	}
}

func (p *pair) carry(frames [][]byte, to *end) {
	for _, frame := range frames {
		if pdu, _ := to.config.Decode(frame); p.lose != nil && p.lose(pdu) {
			continue
		}
		for channel := range MaxChannels {
			to.Receive(p.now, channel, frame)
			to.settle(p.now)
		}
	}
}

// scripted is a machine whose peer is played by the test. The machine's first SN is
// 5000, the peer's 1000, and both clocks read 0 at first.
type scripted struct {
	*end
	now      time.Duration
	sequence uint32
	sn, cs   uint32
}

func newScripted(t testing.TB, config Config, state State) *scripted {
	s := &scripted{end: newEnd(t, config, 5000, 0), sn: 1000}
	steps := []func(){func() { s.Open(0) }, func() { s.feed(s.pdu(ConnReq)); s.cs = 5000 }, func() { s.feed(s.pdu(Heartbeat)) },
		func() { s.sn++; s.feed(s.pdu(Heartbeat)) }, func() { s.feed(s.pdu(RetrResp)) }}
	if config.Role == Client {
		s.cs = 5000
		steps[1], steps[2] = func() {}, func() { s.feed(s.pdu(ConnResp)) }
	}
	for _, step := range steps[:state] {
		step()
	}
	equal(t, "state after set-up", s.State(), state)
	s.frames, s.events = nil, nil
	return s
}

// pdu returns the peer's next PDU, which is in order.
func (s *scripted) pdu(t Type) PDU {
	p := PDU{Sequence: s.sequence, Type: t, Receiver: s.config.ID, Sender: s.config.PeerID, SN: s.sn, CS: s.cs, TS: millis(s.now), CTS: millis(s.now)}
	s.sequence++
	s.sn++
	switch t {
	case ConnReq:
		p.CS, p.CTS, p.Body = 0, 0, []byte("0303\x14\x00\x00\x00\x00\x00\x00\x00\x00\x00")
	case ConnResp:
		p.CS, p.Body = s.snT-1, []byte("0303\x14\x00\x00\x00\x00\x00\x00\x00\x00\x00")
	case DiscReq:
		p.Body = []byte{0x34, 0x12, 0, 0}
	case Data, RetrData:
		p.Body = []byte("\x02\x00hi")
	default:
	}
	return p
}

func (s *scripted) feed(p PDU) { s.feedOn(0, p) }

func (s *scripted) feedOn(channel int, p PDU) {
	s.Receive(s.now, channel, s.config.Append(nil, p))
	s.settle(s.now)
}

// wait calls the machine at its deadlines only.
func (s *scripted) wait(d time.Duration) {
	until := s.now + d
	for s.Deadline() <= until {
		s.now = max(s.now, s.Deadline())
		s.settle(s.now)
	}
	s.now = until
}
