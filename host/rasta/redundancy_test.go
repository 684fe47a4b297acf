package rasta

import (
	"slices"
	"testing"
)

func (s *scripted) data(texts ...string) (pdus []PDU) {
	for _, text := range texts {
		p := s.pdu(Data)
		p.Body = append([]byte{byte(len(text)), 0}, text...)
		pdus = append(pdus, p)
	}
	return pdus
}

func TestDeferQueueRestoresTheOrder(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	pdus := s.data("a", "b", "c", "d", "e", "f")
	for _, i := range []int{4, 2, 2, 1, 3, 5} { // the queue of 4 has no room for f
		s.feed(pdus[i])
	}
	s.wait(99 * ms)
	equalLists(t, "while a is missing", s.messages(), nil)
	s.feedOn(1, pdus[0])
	equalLists(t, "then", s.messages(), []string{"a", "b", "c", "d", "e"})
	for _, p := range pdus {
		s.feedOn(1, p)
	}
	equalLists(t, "after the copies", s.messages(), []string{"a", "b", "c", "d", "e", "f"})
	equal(t, "sent", s.takeSent(), "")
}

func TestDeferQueueRange(t *testing.T) {
	for ahead, want := range map[uint32]string{40: "RetrReq", 41: ""} {
		s := newScripted(t, serverConfig(), StateUp)
		s.sequence += ahead
		s.sn += ahead
		s.feed(s.pdu(Heartbeat))
		s.wait(100 * ms)
		equal(t, "sent", s.takeSent(), want)
	}
}

func TestFirstFrameMustBeNumberZero(t *testing.T) {
	s := newScripted(t, serverConfig(), StateDown)
	s.sequence = 1
	s.feed(s.pdu(ConnReq))
	s.wait(200 * ms)
	equal(t, "state", s.State(), StateDown)
}

// Without a check code only the safety code shows the damage.
func TestDamagedCopyDoesNotHideTheGoodOne(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	p := s.pdu(Data)
	damaged := s.config.Append(nil, p)
	damaged[MinFrame+2] ^= 1
	s.Receive(0, 0, damaged)
	s.settle(0)
	s.feedOn(1, p)
	equalLists(t, "delivered", s.messages(), []string{"hi"})
	equal(t, "errors", s.Diagnostics(0).Errors, ErrorCounters{Safety: 1})
}

func TestNothingWaitsForNumbersThatRejectedPDUsUsedUp(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	for i := range 300 {
		p := s.pdu(Data)
		s.sn--
		*[]*uint32{&p.Sender, &p.CS, &p.TS}[i%3] += 5000
		s.feed(p)
	}
	s.feed(s.pdu(Data))
	equalLists(t, "delivered", s.messages(), []string{"hi"})
}

// The safety code does not cover the redundancy number, so anybody can change it.
func TestReplayUnderANewNumberHidesNothing(t *testing.T) {
	for _, ahead := range []uint32{0, 1, 30} {
		s := newScripted(t, serverConfig(), StateUp)
		pdus := s.data("a", "b", "c")
		s.feed(pdus[0])
		pdus[0].Sequence += 1 + ahead
		s.feed(pdus[0])
		s.wait(100 * ms)
		s.feed(pdus[1])
		s.feed(pdus[2])
		equalLists(t, "delivered", s.messages(), []string{"a", "b", "c"})
	}
}

func TestChannelStatus(t *testing.T) {
	config := serverConfig()
	config.NDiagnose = 10
	s := newScripted(t, config, StateUp) // two PDUs, on the first channel only
	for _, p := range s.data(slices.Repeat([]string{"a"}, 9)...) {
		s.feed(p)
		s.wait(3 * ms)
		s.feedOn(1, p)
	}
	channels := s.Diagnostics(s.now).Channels
	equal(t, "first", channels[0], ChannelStatus{Up: true, Received: 11, Drift: Drift{PDUs: 10}})
	equal(t, "second", channels[1], ChannelStatus{Up: true, Received: 9, Drift: Drift{PDUs: 10, Missed: 2, Sum: 24, SumSquares: 72}})

	for range 6 {
		s.wait(300 * ms)
		s.feed(s.pdu(Heartbeat))
	}
	channels = s.Diagnostics(s.now).Channels
	equal(t, "up", [2]bool{channels[0].Up, channels[1].Up}, [2]bool{true, false})
}
