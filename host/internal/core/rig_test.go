package core

import (
	"context"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw/sim"
	"example.org/pointhost/modules/reference/logic"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// skipping is a clock that a test can put forward, as a suspend does.
type skipping struct {
	wait.Waiter
	skipped atomic.Int64
}

func (s *skipping) Now() time.Duration { return s.Waiter.Now() + time.Duration(s.skipped.Load()) }

func (s *skipping) Wait(deadline time.Duration, sockets []int) {
	s.Waiter.Wait(deadline-time.Duration(s.skipped.Load()), sockets)
}

func (s *skipping) skip(d time.Duration) {
	s.skipped.Add(int64(d))
	s.Wake()
}

// rig is a core on the simulator. The test is the owner of its port and its interlocking.
type rig struct {
	t       *testing.T
	ctx     context.Context
	core    *Core
	stop    func() (Logic, error)
	clock   *skipping
	track   *sim.Point
	setup   Setup
	network *transport.Transport
	conn    *transport.Conn
}

type rigOptions struct {
	fourWire      bool
	throwTime     time.Duration
	writeRecord   func(Retained) error
	contradiction bool // in the record
}

func newRig(t *testing.T, o rigOptions) *rig {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // only ends a test that hangs
	t.Cleanup(cancel)
	native, err := wait.Native()
	check(t, err)
	r := &rig{t: t, ctx: ctx, clock: &skipping{Waiter: native}, track: sim.New(sim.Config{ThrowTime: o.throwTime, Start: abi.Right})}
	name, err := sci.ParseID("W1")
	check(t, err)
	r.setup = Setup{
		Point: abi.Config{Machines: 1, Driven: [8]bool{true}, Crucial: [8]bool{true}, MaxOperationMillis: abi.OperationMaxMillis},
		SCI:   sci.Config{Technical: name, Operational: name, Interlocking: name, Version: 1, Checksum: "sum"},
		RaSTA: rasta.DefaultConfig(rasta.Server, 0x61, 0x60, rasta.BackwardsCompatible), MDM: true,
	}
	r.setup.RaSTA.Tmax = rasta.MaxTmax // so that only a skip of the clock ends the connection
	if r.setup.Point.Interface = abi.Non4Wire; o.fourWire {
		r.setup.Point.Interface = abi.FourWire
	}
	r.openNetwork()
	if o.writeRecord == nil {
		o.writeRecord = func(Retained) error { return nil }
	}
	r.core = Start(Options{
		Equipment: NewEquipment(r.track.Open), Retained: Retained{LastCommanded: abi.Right, Contradiction: o.contradiction}, WriteRecord: o.writeRecord,
		Loop: r.clock, Keeper: wait.Portable(),
	})
	r.stop = sync.OnceValues(r.core.Stop)
	t.Cleanup(func() {
		_, err := r.stop()
		check(t, err)
	})
	return r
}

func (r *rig) openNetwork() {
	var sockets [2]*net.UDPConn
	var addresses [2]netip.AddrPort
	for i := range sockets {
		var err error
		sockets[i], err = net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		check(r.t, err)
		addresses[i] = sockets[i].LocalAddr().(*net.UDPAddr).AddrPort()
	}
	check(r.t, sockets[0].Close())
	r.setup.Network.Channels = []transport.Channel{{Local: addresses[0], Remote: addresses[1]}}
	var err error
	r.network, err = transport.FromSockets(transport.Socket{Conn: sockets[1], Remote: addresses[0]})
	check(r.t, err)
	r.t.Cleanup(r.network.Close)
}

func labelled(version string) Logic {
	return Logic{Instance: guest.StepFunc(logic.Step), Label: Label{Version: version}}
}

func (r *rig) call(request Request) (Reply, error) { return r.core.Port().Call(r.ctx, request) }

func (r *rig) must(request Request) Reply {
	r.t.Helper()
	reply, err := r.call(request)
	check(r.t, err)
	return reply
}

func (r *rig) state() State { return r.must(Request{Kind: Describe}).State }

func (r *rig) await(met func(State) bool) State {
	r.t.Helper()
	for {
		state := r.state()
		if met(state) {
			return state
		}
		if time.Sleep(time.Millisecond); r.ctx.Err() != nil {
			r.t.Fatalf("the core stays at %+v", state)
		}
	}
}

func in(life host.LifeCycle) func(State) bool {
	return func(s State) bool { return s.LifeCycle == life }
}

// boot leaves the point in its first window.
func (r *rig) boot() State {
	r.t.Helper()
	return r.must(Request{Kind: Boot, Number: r.state().Boot, Setup: r.setup, Logic: labelled("first")}).State
}

// enterService boots the point and establishes the PDI.
func (r *rig) enterService() {
	r.t.Helper()
	r.must(Request{Kind: FinishUpdate, Number: r.boot().Window})
	var err error
	r.conn, err = transport.Connect(r.ctx, r.network, r.setup.RaSTA.Mirror())
	check(r.t, err)
	r.send(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: 1})
	r.send(sci.Telegram{Type: sci.CdInitialisationRequest})
	r.await(in(host.Operational))
}

func (r *rig) send(t sci.Telegram) {
	r.t.Helper()
	check(r.t, r.conn.Send(r.ctx, r.setup.SCI.Address(t).Append(nil)))
}

func (r *rig) move(side abi.Side) { r.send(sci.Telegram{Type: sci.CdMovePoint, Side: side}) }

// hearPosition waits until the interlocking is told this position.
func (r *rig) hearPosition(want abi.Position) {
	r.t.Helper()
	for {
		message, err := r.conn.Receive(r.ctx)
		check(r.t, err)
		if t, _ := sci.Decode(message); t.Type == sci.MsgPointPosition && t.Report.Position == want {
			return
		}
	}
}

func (r *rig) driving() bool {
	outputs := r.track.State().Outputs
	return outputs.Driving()
}
