package rasta

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
	"time"
)

var (
	simMessages = flag.Int("messages", 40_000, "messages that TestSimulatedNetwork delivers")
	simSeed     = flag.Uint64("seed", 1, "first seed of TestSimulatedNetwork")
)

// weather is how a network misbehaves. The chances are for one frame on one channel.
type weather struct {
	loss, duplicate, corrupt, straggle float64
	delay, jitter                      time.Duration
	cut                                [MaxChannels]bool
}

type flight struct {
	at, sentAt time.Duration
	to         *node
	channel    int
	frame      []byte
}

// simulation is two machines, a network and a virtual clock.
type simulation struct {
	t       *testing.T
	random  *rand.Rand
	now     time.Duration
	weather weather
	air     []flight // by arrival
	nodes   [2]*node
	tally   *tally
}

type tally struct {
	delivered, frames, retransmissions int
	snWraps, tsWraps                   int
	oldest, oldestSinceSend            time.Duration
	ends                               map[Reason]int
}

// node is an application that numbers its messages, and checks those of its peer.
type node struct {
	*Machine
	sim  *simulation
	peer *node

	next, expected uint32                   // message numbers, from 0 in each connection
	connection     uint32                   // the client's first SN
	handedOver     map[string]time.Duration // when Send took a message
	transmitted    map[string]time.Duration // when the copy that arrived last was sent
	stamped        map[uint32]time.Duration // when each timestamp was first used
	echoed         time.Duration            // when we made the newest timestamp that the peer could accept
	said           map[Reason]bool
	last           PDU
}

func newSimulation(t *testing.T, seed uint64, total *tally) *simulation {
	s := &simulation{t: t, random: rand.New(rand.NewPCG(seed, 0)), tally: total}
	config := DefaultConfig(Server, 0x61, 0x60, Profile(s.random.IntN(3)))
	config.SafetyCode, config.CheckCode = 8*s.random.IntN(3), CheckCode(s.random.IntN(5))
	if config.SafetyCode == 0 {
		config.CheckCode = CheckC // with no code at all, damage cannot be seen
	}
	if s.random.IntN(2) == 0 {
		config.NSendMax, config.DeferQueueSize = 2+s.random.IntN(30), 1+s.random.IntN(10)
		config.MWA = min(1+s.random.IntN(2*config.NSendMax), config.NSendMax)
	}
	for i, c := range []Config{config, config.Mirror()} {
		n := &node{sim: s, handedOver: map[string]time.Duration{}, transmitted: map[string]time.Duration{}, stamped: map[uint32]time.Duration{}, said: map[Reason]bool{}}
		var err error
		n.Machine, err = NewMachine(c, n, WithInitialSN(n.nearWrap()), WithTimestampOrigin(-s.random.Uint32N(20_000)))
		equal(t, "NewMachine", err, nil)
		s.nodes[i] = n
	}
	s.nodes[0].peer, s.nodes[1].peer = s.nodes[1], s.nodes[0]
	return s
}

// nearWrap starts the first connection just below 2^32. The later ones are random,
// as the protocol needs them to be.
func (n *node) nearWrap() func() uint32 {
	next := -n.sim.random.Uint32N(100)
	return func() (sn uint32) {
		sn, next = next, n.sim.random.Uint32()
		return sn
	}
}

func (s *simulation) chance(p float64) bool { return s.random.Float64() < p }

func (s *simulation) upTo(d time.Duration) time.Duration {
	return time.Duration(s.random.Int64N(int64(d) + 1))
}

func (n *node) Transmit(frame []byte) {
	s := n.sim
	p, err := n.config.Decode(frame)
	equal(s.t, "own frame", err, nil)
	n.note(p)
	for channel := range MaxChannels {
		for copies := 1; copies > 0 && !s.weather.cut[channel] && !s.chance(s.weather.loss); copies-- {
			f := flight{s.now + ms/10 + s.weather.delay + s.upTo(s.weather.jitter), s.now, n.peer, channel, bytes.Clone(frame)}
			if s.chance(s.weather.straggle) {
				f.at += s.upTo(3 * n.config.Tmax)
			}
			if s.chance(s.weather.corrupt) {
				f.frame[s.random.IntN(len(frame))] ^= 1 << s.random.IntN(8)
			}
			if s.chance(s.weather.duplicate) {
				copies++
			}
			s.air = slices.Insert(s.air, sort.Search(len(s.air), func(i int) bool { return s.air[i].at > f.at }), f)
		}
	}
}

func (n *node) note(p PDU) {
	total := n.sim.tally
	total.frames++
	if p.Type == DiscReq {
		reason, _ := p.Disconnection()
		n.said[reason] = true
	}
	if p.Type == RetrResp {
		total.retransmissions++
	}
	if p.Sequence > 0 && p.SN == 0 {
		total.snWraps++
	}
	if p.Sequence > 0 && p.TS < n.last.TS {
		total.tsWraps++
	}
	if _, known := n.stamped[p.TS]; !known {
		n.stamped[p.TS] = n.sim.now
	}
	n.last = p
}

func (s *simulation) changeWeather() {
	s.weather = weather{jitter: s.upTo(5 * ms)}
	switch s.random.IntN(12) {
	case 0, 1:
		s.weather.cut[s.random.IntN(MaxChannels)] = true
		s.weather.loss = 0.01
	case 2:
		s.weather.cut = [MaxChannels]bool{true, true}
	case 3:
		s.weather.jitter = s.upTo(1000 * ms)
	case 4:
		s.weather = weather{loss: 0.3, duplicate: 0.3, corrupt: 0.2, straggle: 0.1, jitter: 60 * ms}
	case 5:
		s.weather.delay, s.weather.jitter = s.upTo(2500*ms), 0 // late, but complete and in order
	default:
		s.weather = weather{loss: 0.05, duplicate: 0.05, corrupt: 0.02, straggle: 0.01, jitter: s.upTo(20 * ms)}
	}
}

// run lets the machines work until a time, and calls them only when they ask for it.
func (s *simulation) run(until time.Duration) {
	for {
		next := min(s.nodes[0].Deadline(), s.nodes[1].Deadline())
		if len(s.air) > 0 {
			next = min(next, s.air[0].at)
		}
		if next > until {
			s.now = until
			return
		}
		if s.now = max(s.now, next); len(s.air) > 0 && s.air[0].at <= s.now {
			f := s.air[0]
			s.air = s.air[1:]
			f.to.arrive(f)
		}
		for _, n := range s.nodes {
			if n.Deadline() <= s.now {
				n.takeEvents()
			}
		}
	}
}

func (n *node) arrive(f flight) {
	if p, err := n.config.Decode(f.frame); err == nil {
		for message := range p.Messages() {
			n.peer.transmitted[string(message)] = max(f.sentAt, n.peer.transmitted[string(message)])
		}
	}
	n.Receive(n.sim.now, f.channel, f.frame)
	n.takeEvents()
}

func (n *node) takeEvents() {
	for event := range n.Events(n.sim.now) {
		switch event.Kind {
		case Connected:
			n.next, n.expected, n.connection = 0, 0, n.snR-2 // after the ConnReq and its heartbeat
			if n.config.Role == Client {
				n.connection = n.snT - 2
			}
		case Received:
			n.checkMessage(string(event.Message))
		case Disconnected:
			n.checkCause(event.Cause)
		case Failed:
		}
	}
	if n.State().Connected() {
		n.echoed = n.stamped[n.ctsR]
	}
}

func message(connection, number uint32) string {
	return fmt.Sprintf("%x/%d/%*s", connection, number, int(number*7%90), "")
}

func (n *node) sendBurst(count int) {
	for ; count > 0 && n.State().Connected(); count-- {
		text := message(n.connection, n.next)
		if n.Send(n.sim.now, []byte(text)) == nil {
			n.handedOver[text] = n.sim.now
			n.next++
		}
	}
}

func (n *node) checkMessage(text string) {
	s, tmax := n.sim, n.config.Tmax
	equal(s.t, "the next message", text, message(n.connection, n.expected))
	age, sinceSend := s.now-n.peer.transmitted[text], s.now-n.peer.handedOver[text]
	if age > tmax || sinceSend > 2*tmax {
		s.t.Fatalf("%q is delivered %v after its PDU was sent and %v after Send", text, age, sinceSend)
	}
	n.expected++
	s.tally.delivered++
	s.tally.oldest, s.tally.oldestSinceSend = max(s.tally.oldest, age), max(s.tally.oldestSinceSend, sinceSend)
}

// checkCause allows two honest ends one reason, a timeout, and only when one is due.
// The exception is a late or renumbered ConnReq or RetrResp, which is exempt from the
// check of its SN and so arrives as an unexpected type.
func (n *node) checkCause(cause Cause) {
	s, tmax := n.sim, n.config.Tmax
	switch {
	case cause.ByPeer:
		equal(s.t, "the peer sent "+cause.String(), n.peer.said[cause.Reason], true)
		return
	case cause.Reason == Timeout:
		waited := s.now - n.handedOver[message(n.connection, n.peer.expected)]
		if silence := s.now - n.echoed; silence < tmax-ms && (n.peer.expected >= n.next || waited < tmax) && n.peer.connection == n.connection {
			s.t.Fatalf("timeout after only %v", silence)
		}
	default:
		equal(s.t, "reason", cause.Reason, UnexpectedType)
	}
	s.tally.ends[cause.Reason]++
}

func (s *simulation) traffic(d time.Duration) {
	for until := s.now + d; s.now < until; s.run(s.now + s.upTo(40*ms)) {
		count := 1 + s.random.IntN(3)
		if s.chance(0.02) {
			count = s.random.IntN(2 * SendQueue)
		}
		s.nodes[s.random.IntN(2)].sendBurst(count)
	}
}

// requireComplete lets the weather clear. The ends must then be connected, and owe each other nothing.
func (s *simulation) requireComplete() {
	s.weather = weather{}
	s.run(s.now + 8*s.nodes[0].config.Tmax)
	for _, n := range s.nodes {
		equal(s.t, "state in calm weather", n.State(), StateUp)
		equal(s.t, "messages delivered", n.peer.expected, n.next)
		equal(s.t, "messages unconfirmed", n.Unconfirmed(), 0)
	}
}

func TestSimulatedNetwork(t *testing.T) {
	total := tally{ends: map[Reason]int{}}
	seed := *simSeed
	for ; total.delivered < *simMessages && !t.Failed(); seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			s := newSimulation(t, seed, &total)
			for _, n := range s.nodes {
				n.Open(0)
			}
			for spell := range 30 {
				s.traffic(s.upTo(2500 * ms))
				if spell%10 == 9 {
					s.requireComplete()
				}
				s.changeWeather()
			}
		})
	}
	t.Logf("%d seeds: %+v", seed-*simSeed, total)
	if min(total.retransmissions, total.snWraps, total.tsWraps, total.ends[Timeout]) == 0 {
		t.Error("the run missed a case that it is meant to cover")
	}
}

// One good channel must hide everything that happens on the other.
func TestOneChannelIsEnough(t *testing.T) {
	total := tally{ends: map[Reason]int{}}
	s := newSimulation(t, *simSeed, &total)
	for _, n := range s.nodes {
		n.Open(0)
	}
	for spell := range 20 {
		s.weather = weather{duplicate: 0.2}
		s.weather.cut[spell%2] = true
		s.traffic(1000 * ms)
	}
	s.requireComplete()
	equal(t, "retransmissions", total.retransmissions, 0)
	equal(t, "connections", s.nodes[0].Diagnostics(s.now).Connections, 1)
}

// A connection passes 2^32 redundancy numbers only after weeks, so this one starts near it.
func TestRedundancyNumberWraps(t *testing.T) {
	p := connectedPair(t, serverConfig())
	p.client.redundancy.next, p.server.redundancy.expected = 1<<32-2, 1<<32-2
	p.lose = func(pdu PDU) bool { return pdu.Sequence == 1<<32-1 }
	want := []string{"a", "b", "c", "d"}
	for _, text := range want {
		p.client.send(0, text)
	}
	p.run(100 * ms)
	equalLists(t, "delivered", p.server.messages(), want)
}
