package vital

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"testing"

	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// attacker is a child with every package that was ever signed for the point, and with forgeries.
type attacker struct {
	*station
	random *rand.Rand
	// loot has the packages of each item. signed has the IDs of the genuine ones, and code their payloads' digests.
	loot         [signing.NumItems][][]byte
	signed, code []signing.Digest
	floors       [signing.NumItems]signing.Version
	seen         map[string]int
}

func newAttacker(s *station, seed uint64) *attacker {
	a := &attacker{station: s, random: rand.New(rand.NewPCG(seed, 1)), seen: map[string]int{}}
	for _, item := range signing.Items() {
		for major := 1; major <= 5; major++ {
			data := sample(item, major)
			contents := must(must(signing.Read(data)).Unverified())
			a.loot[item], a.signed, a.code = append(a.loot[item], data), append(a.signed, contents.ID), append(a.code, contents.Manifest.Payload)
		}
		forged := signing.Manifest{Item: item, Version: "99.0.0"}
		payload := modules.C() // which would run
		if item != signing.Logic {
			payload = must(must(signing.Read(sample(item, 6))).Unverified()).Payload
		}
		altered := signed(forged, payload)
		altered[slices.Index(altered, '9')] = '8'
		a.loot[item] = append(a.loot[item], must(pack.New(forged, payload)), must(pack.New(forged, payload, supplier)), signed(forged, payload, stranger), altered)
	}
	return a
}

func (a *attacker) noise(limit int) []byte {
	data := make([]byte, a.random.IntN(limit))
	for i := range data {
		data[i] = byte(a.random.Uint32())
	}
	return data
}

func (a *attacker) request() (port.Header, []byte) {
	r := a.random
	header := port.Header{
		Verb: port.Verb(1 + r.IntN(int(port.NumVerbs)-1)), Item: signing.Item(r.IntN(signing.NumItems)),
		Previous: r.IntN(2) == 0, RaSTA: r.IntN(2) == 0, Digest: a.signed[r.IntN(len(a.signed))],
		Number: []uint64{0, 1, a.state().Window, r.Uint64()}[r.IntN(4)],
	}
	if likely := []port.Verb{port.Preload, port.Preload, port.PreloadPrevious, port.Activate, port.EnterMaintenance}; r.IntN(2) == 0 {
		header.Verb = likely[r.IntN(len(likely))]
	}
	switch loot := a.loot[header.Item]; {
	case header.Verb == port.Preload && r.IntN(10) > 0:
		return header, loot[r.IntN(len(loot))]
	case header.Verb.MaxData() > 0:
		return header, a.noise(1000)
	default:
		return header, nil
	}
}

// strike sends one request and waits for its reply; or many without waiting, and bytes that are none.
func (a *attacker) strike() {
	header, data := a.request()
	oneWay := slices.Contains([]port.Verb{port.Alive, port.Recorded, port.Cancel}, header.Verb)
	switch {
	case a.random.IntN(25) == 0:
		for range a.random.IntN(6) {
			a.child.tell(a.request())
		}
		a.child.writing.Lock()
		_, _ = a.child.Write(a.noise(200))
		a.child.writing.Unlock()
		a.child.die()
	case oneWay:
		a.child.tell(header, data)
		return
	default:
		err := a.child.call(header, data).Err
		a.seen[fmt.Sprint(header.Verb, " ", err == nil)]++
		if !errors.Is(err, port.ErrViolation) {
			return
		}
	}
	if errors.Is(a.child.cause, port.ErrViolation) {
		a.seen["violation"]++
	}
	a.launch()
}

func (a *attacker) check() {
	a.t.Helper()
	if a.driven.Load() {
		a.t.Fatal("a motor has moved")
	}
	if state := a.state(); !slices.Contains(a.code, state.Logic.Digest) {
		a.t.Fatalf("the point runs logic %s, which nobody has signed", state.Logic.Version)
	}
	for _, item := range signing.Items() {
		status := a.items.Status(item)
		if status.Floor.Compare(a.floors[item]) < 0 {
			a.t.Fatalf("the floor of %v has gone from %v to %v", item, a.floors[item], status.Floor)
		}
		a.floors[item] = status.Floor
		for _, p := range []Package{status.Active, status.Preloaded, status.Previous} {
			if p.Version != "" && !slices.Contains(a.signed, p.ID) {
				a.t.Fatalf("the store has %v %v, which nobody has signed", item, p.Version)
			}
		}
	}
}

func (a *attacker) run(strikes int, alsoCheck func(), outcomes ...string) {
	a.launch()
	for range strikes {
		a.strike()
		a.check()
		alsoCheck()
	}
	for _, outcome := range append(outcomes, "violation", "Preload true", "Preload false", "Activate false") {
		if a.seen[outcome] == 0 {
			a.t.Errorf("the stream never came to %q: %v", outcome, a.seen)
		}
	}
}

func TestAHostileChildHasAnMDMsPowersAtMost(t *testing.T) {
	for seed := range uint64(2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			newAttacker(newStation(t, servedSite(t)), seed).run(600, func() {}, "Activate true", "PreloadPrevious true")
		})
	}
}

func TestAHostileChildCannotTakeAPointOutOfService(t *testing.T) {
	t.Parallel()
	s := inService(t)
	before := s.state()
	newAttacker(s, 3).run(600, func() {
		if now := s.state(); now.Status != before.Status || now.Logic != before.Logic || now.Boots != before.Boots {
			t.Fatalf("the point has gone from %+v to %+v", before, now)
		}
		for _, item := range signing.Items() {
			if status := s.items.Status(item); status.Previous.Version != "" || item != signing.Logic && status.Active.Version != "" {
				t.Fatalf("%v has been activated in service: %+v", item, status)
			}
		}
	})
}

// inService returns a point that has entered service without ever having had a child.
func inService(t *testing.T) *station {
	var sockets [2]*net.UDPConn
	for i := range sockets {
		sockets[i] = must(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	}
	channel := transport.Channel{Local: sockets[0].LocalAddr().(*net.UDPAddr).AddrPort(), Remote: sockets[1].LocalAddr().(*net.UDPAddr).AddrPort()}
	must(0, sockets[0].Close())
	network := must(transport.FromSockets(transport.Socket{Conn: sockets[1], Remote: channel.Local}))
	t.Cleanup(network.Close)

	file := servedSite(t)
	file.Other.Network.Channels = []transport.Channel{channel}
	file.Safety.RaSTA.Tmax = rasta.MaxTmax // for a machine under load
	s := newStation(t, file)
	if err := s.runChild(func() (Child, error) { return nil, context.Canceled }, nil); err == nil {
		t.Fatal("a child that could not be run has no cause")
	}
	boot := s.boot.Load()
	interlocking := must(transport.Connect(s.ctx, network, boot.RaSTA.Mirror()))
	for _, telegram := range []sci.Telegram{{Type: sci.CdPDIVersionCheck, Version: boot.SCI.Version}, {Type: sci.CdInitialisationRequest}} {
		must(0, interlocking.Send(s.ctx, boot.SCI.Address(telegram).Append(nil)))
	}
	s.await(func(state core.State) bool { return state.LifeCycle == host.Operational })
	return s
}
