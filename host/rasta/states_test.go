package rasta

import (
	"fmt"
	"strings"
	"testing"
)

// TestStateTable is the table of received PDUs. A cell is "what is sent>next state",
// with + if a message is delivered; a number n is DiscReq(n) and the end.
func TestStateTable(t *testing.T) {
	const resend = "RetrResp RetrData HB"
	columns := []struct {
		role  Role
		state State
	}{{Server, StateStart}, {Client, StateStart}, {Server, StateUp}, {Server, StateRetrReq}, {Server, StateRetrRun}, {Client, StateUp}}
	rows := []struct {
		pdu   Type
		gap   bool
		cells [5]string
	}{
		{DiscReq, false, [5]string{">end", ">end", ">end", ">end", ">end"}},
		{ConnReq, false, [5]string{"2", "2", "2", "2", "2"}},
		{ConnResp, false, [5]string{"2", "HB>Up", "2", "2", "2"}},
		{Heartbeat, false, [5]string{">Up", "2", ">Up", ">RetrReq", ">Up"}},
		{Heartbeat, true, [5]string{"3", "2", "RetrReq>RetrReq", ">RetrReq", "RetrReq>RetrReq"}},
		{Data, false, [5]string{"2", "2", ">Up+", ">RetrReq", ">Up+"}},
		{Data, true, [5]string{"2", "2", "RetrReq>RetrReq", ">RetrReq", "RetrReq>RetrReq"}},
		{RetrData, false, [5]string{"2", "2", "2", ">RetrReq", ">RetrRun+"}},
		{RetrData, true, [5]string{"2", "2", "2", ">RetrReq", "RetrReq>RetrReq"}},
		{RetrResp, false, [5]string{"2", "2", "2", ">RetrRun", "2"}},
		{RetrReq, false, [5]string{"2", "2", resend + ">Up", resend + ">RetrReq", "2"}},
		{RetrReq, true, [5]string{"2", "2", resend + " RetrReq>RetrReq", resend + ">RetrReq", resend + " RetrReq>RetrReq"}},
	}
	for _, row := range rows {
		for i, column := range columns {
			want := append(row.cells[:], row.cells[2])[i]
			if len(want) == 1 {
				want = "DiscReq(" + want + ")>end"
			}
			t.Run(fmt.Sprintf("%v gap=%t %v %v", row.pdu, row.gap, column.role, column.state), func(t *testing.T) {
				s := newScripted(t, DefaultConfig(column.role, 1, 2, BackwardsCompatible), column.state)
				if column.state.Connected() {
					s.send(0, "unconfirmed")
					s.frames = nil
				}
				s.sn = s.snR
				if row.gap {
					s.sn++
				}
				s.feed(s.pdu(row.pdu))
				state := s.State().String()
				if s.State() < StateStart {
					state = "end"
				}
				equal(t, "reaction", s.takeSent()+">"+state+strings.Repeat("+", len(s.messages())), want)
			})
		}
	}
}

func TestServicesAndTimers(t *testing.T) {
	for state := StateStart; state <= StateRetrRun; state++ {
		send := "Data"
		if state == StateStart {
			send = "DiscReq(5)"
		}
		for name, c := range map[string]struct {
			do   func(*scripted)
			want string
		}{
			"open":       {func(s *scripted) { s.Open(0) }, "DiscReq(5)"},
			"close":      {func(s *scripted) { s.Close(0, 0) }, "DiscReq(0)"},
			"send":       {func(s *scripted) { _ = s.Send(0, []byte{1}) }, send},
			"before Th":  {func(s *scripted) { s.wait(299 * ms) }, ""},
			"Th":         {func(s *scripted) { s.wait(300 * ms) }, "HB"},
			"below Tmax": {func(s *scripted) { s.wait(1799 * ms) }, "HB HB HB HB HB"},
			"Tmax":       {func(s *scripted) { s.wait(1800 * ms) }, "HB HB HB HB HB DiscReq(4)"},
		} {
			t.Run(state.String()+" "+name, func(t *testing.T) {
				s := newScripted(t, serverConfig(), state)
				c.do(s)
				equal(t, "sent", s.takeSent(), c.want)
			})
		}
	}
}

func TestClosedAndDownIgnoreAllButConnReq(t *testing.T) {
	for _, state := range []State{StateClosed, StateDown} {
		s := newScripted(t, serverConfig(), state)
		for pdu := range typeNames {
			if s.sequence, s.sn = 0, 0; pdu != ConnReq || state == StateClosed {
				s.feed(s.pdu(pdu))
			}
		}
		equal(t, "Send", s.Send(0, []byte{1}), ErrNotConnected)
		equal(t, "deadline", s.Deadline(), Never)
		equal(t, "sent", s.takeSent(), "")
		equal(t, "state", s.State(), state)
	}
}

func TestStrayDoesNotHideTheConnReq(t *testing.T) {
	s := newScripted(t, serverConfig(), StateDown)
	s.feed(s.pdu(Heartbeat))
	s.sequence = 0
	s.feed(s.pdu(ConnReq))
	equal(t, "sent", s.takeSent(), "ConnResp")
}

func TestVersion(t *testing.T) {
	for digits, accepted := range map[string]bool{"0303": true, "0304": true, "0401": true, "0301": false, "03a3": false, "\x00\x00\x00\x00": false} {
		for _, c := range []struct {
			role   Role
			state  State
			pdu    Type
			answer string
		}{{Server, StateDown, ConnReq, "ConnResp"}, {Client, StateStart, ConnResp, "HB"}} {
			s := newScripted(t, DefaultConfig(c.role, 1, 2, BackwardsCompatible), c.state)
			p := s.pdu(c.pdu)
			copy(p.Body, digits)
			s.feed(p)
			if !accepted {
				c.answer = "DiscReq(6)"
			}
			equal(t, fmt.Sprintf("%v, version %q", c.role, digits), s.takeSent(), c.answer)
		}
	}
}

func TestClientLearnsWhyItWasRefused(t *testing.T) {
	s := newScripted(t, serverConfig().Mirror(), StateStart)
	p := s.pdu(DiscReq)
	p.Body = []byte{0, 0, 6, 0}
	s.feed(p)
	equal(t, "kind", s.events[0].Kind, Failed)
	equal(t, "cause", s.events[0].Cause, Cause{Reason: WrongVersion, ByPeer: true})
}

func TestReceiveChecks(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*PDU)
		errors ErrorCounters
		sent   string
	}{
		"type":               {func(p *PDU) { p.Type = 6242 }, ErrorCounters{Type: 1}, ""},
		"type, big-endian":   {func(p *PDU) { p.Type = 0x6018 }, ErrorCounters{Type: 1}, ""},
		"message too long":   {func(p *PDU) { p.Body[0] = 3 }, ErrorCounters{Length: 1}, ""},
		"byte after message": {func(p *PDU) { p.Body[0] = 1 }, ErrorCounters{Length: 1}, ""},
		"empty message":      {func(p *PDU) { p.Body = []byte{0, 0} }, ErrorCounters{Length: 1}, ""},
		"receiver":           {func(p *PDU) { p.Receiver++ }, ErrorCounters{Address: 1}, ""},
		"sender":             {func(p *PDU) { p.Sender++ }, ErrorCounters{Address: 1}, ""},
		"SN old":             {func(p *PDU) { p.SN-- }, ErrorCounters{Range: 1}, ""},
		"SN 201 ahead":       {func(p *PDU) { p.SN += 201 }, ErrorCounters{Range: 1}, ""},
		"SN 200 ahead":       {func(p *PDU) { p.SN += 200 }, ErrorCounters{SN: 1}, "RetrReq"},
		"CS old":             {func(p *PDU) { p.CS-- }, ErrorCounters{CS: 1}, ""},
		"CS never sent":      {func(p *PDU) { p.CS++ }, ErrorCounters{CS: 1}, ""},
		"TS old":             {func(p *PDU) { p.TS-- }, ErrorCounters{Timestamp: 1}, ""},
		"TS Tmax ahead":      {func(p *PDU) { p.TS += 1800 }, ErrorCounters{Timestamp: 1}, ""},
		"CTS old":            {func(p *PDU) { p.CTS-- }, ErrorCounters{}, "DiscReq(8)"},
		"CTS Tmax ahead":     {func(p *PDU) { p.CTS += 1800 }, ErrorCounters{}, "DiscReq(8)"},
		"CTS in the future":  {func(p *PDU) { p.CTS += 5 }, ErrorCounters{}, "DiscReq(4)"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScripted(t, serverConfig(), StateUp)
			p := s.pdu(Data)
			c.change(&p)
			s.feed(p)
			equal(t, "errors", s.Diagnostics(0).Errors, c.errors)
			equal(t, "sent", s.takeSent(), c.sent)
			equalLists(t, "delivered", s.messages(), nil)
		})
	}
}

func TestRetransmissionOfWhatIsNotHeld(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	s.send(0, "a")
	s.feed(s.pdu(RetrReq))
	s.feed(s.pdu(RetrReq)) // names a number that the first run has replaced
	equal(t, "sent", s.takeSent(), "Data RetrResp RetrData HB DiscReq(7)")
}

func TestPackedMessages(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	p := s.pdu(Data)
	p.Body = []byte("\x01\x00a\x02\x00bc\x01\x00d")
	s.feed(p)
	equalLists(t, "delivered", s.messages(), []string{"a", "bc", "d"})
}

func TestCloseInsideADelivery(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	p := s.pdu(Data)
	p.Body = []byte("\x01\x00a\x01\x00b")
	s.Receive(0, 0, s.config.Append(nil, p))
	var seen []string
	for event := range s.Events(0) {
		seen = append(seen, event.Kind.String()+" "+string(event.Message))
		if event.Kind == Received {
			s.send(0, "reply")
			s.Close(0, 0)
		}
	}
	equalLists(t, "events", seen, []string{"received a", "disconnected "})
	equal(t, "sent", s.takeSent(), "Data DiscReq(0)")
	equal(t, "deadline", s.Deadline(), Never)
}

func TestConfirmsAfterMWA(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp) // the heartbeat of the set-up is the first
	for range 8 {
		s.feed(s.pdu(Data))
	}
	equal(t, "after 9", s.takeSent(), "")
	s.feed(s.pdu(Data))
	equal(t, "after 10", s.takeSent(), "HB")
}

func TestMWAOfOneDoesNotAnswerHeartbeats(t *testing.T) {
	config := serverConfig()
	config.MWA = 1
	s := newScripted(t, config, StateUp)
	s.feed(s.pdu(Data))
	equal(t, "after a message", s.takeSent(), "HB")
	s.feed(s.pdu(Heartbeat))
	equal(t, "after a heartbeat", s.takeSent(), "")
}

func TestKeepsToThePeersWindow(t *testing.T) {
	s := newScripted(t, serverConfig(), StateDown)
	request := s.pdu(ConnReq)
	request.Body[4] = 3
	s.feed(request)
	s.cs = 5000
	s.feed(s.pdu(Heartbeat))
	for range 6 {
		s.send(0, "a")
	}
	s.wait(700 * ms)
	equal(t, "unconfirmed", s.takeSent(), "ConnResp Data Data Data")
	s.cs += 2
	s.feed(s.pdu(Heartbeat))
	equal(t, "two confirmed", s.takeSent(), "Data Data")
}

func TestHeldUpOwnerGetsNothingStale(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	s.Receive(0, 0, s.config.Append(nil, s.pdu(Data)))
	s.settle(1800 * ms)
	equalLists(t, "delivered", s.messages(), nil)
	equal(t, "sent", s.takeSent(), "DiscReq(4)")
}

func TestMessageThatWaitedForTmaxIsNotSent(t *testing.T) {
	s := newScripted(t, serverConfig(), StateUp)
	s.send(0, "old")
	for range 6 { // alive, but confirming nothing
		s.wait(300 * ms)
		s.feed(s.pdu(Heartbeat))
	}
	s.frames = nil
	s.feed(s.pdu(RetrReq))
	equal(t, "sent", s.takeSent(), "RetrResp DiscReq(4)")
}

func TestClientRetriesWithinTmaxAndAFifth(t *testing.T) {
	s := newScripted(t, serverConfig().Mirror(), StateUp)
	s.feed(s.pdu(DiscReq))
	equal(t, "cause", s.events[0].Cause, Cause{Detail: 0x1234, ByPeer: true})
	s.wait(1799 * ms)
	equal(t, "before Tmax", s.takeSent(), "")
	s.wait(361 * ms)
	equal(t, "at 1.2 Tmax", s.takeSent(), "ConnReq")
	s.wait(2160 * ms)
	equal(t, "unanswered", s.takeSent(), "DiscReq(4) ConnReq")
}

func TestIdleConnectionLastsInEveryProfile(t *testing.T) {
	for profile, want := range map[Profile]string{BackwardsCompatible: "1.8s 300ms 100ms", ReducedHeartbeat: "1.8s 600ms 50ms", FastTimeout: "1s 300ms 50ms"} {
		c := DefaultConfig(Server, 1, 2, profile)
		equal(t, profile.String(), fmt.Sprint(c.Tmax, c.Th, c.Tseq), want)
		p := connectedPair(t, c)
		p.run(600_000 * ms)
		equal(t, "disconnections", p.server.Diagnostics(p.now).Disconnections, 0)
	}
}

func TestTimingHistograms(t *testing.T) {
	config := serverConfig()
	config.NDiagWindow = 3
	s := newScripted(t, config, StateUp) // 0 and 0 ms
	for _, cts := range []uint32{100, 900} {
		s.wait(500 * ms)
		p := s.pdu(Heartbeat)
		p.CTS = cts
		s.feed(p) // 400 and 500 ms, then 100 and 900 ms
	}
	equal(t, "timing", s.Diagnostics(s.now).Timing, Timing{PDUs: 3, RoundTrip: [5]uint32{2, 1}, Alive: [5]uint32{1, 1, 1}})
}
