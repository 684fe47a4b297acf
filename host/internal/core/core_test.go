package core

import (
	"errors"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

func moving(s State) bool { return s.Actuators.Driving() }

func TestThePointThrowsWhileNobodyTakesItsNotes(t *testing.T) {
	t.Parallel()
	const throws = maxNotes // each gives several notes
	r := newRig(t, rigOptions{throwTime: time.Millisecond})
	r.enterService()
	r.hearPosition(abi.PositionRight)
	for i := range throws {
		side := abi.Left + abi.Side(i%2)
		r.move(side)
		r.hearPosition(side.Position())
	}
	r.state() // the last throw's notes have been tried by now
	notes := r.core.Port().Notes()
	for range maxNotes {
		if n := <-notes; n.Lost > 0 {
			t.Fatalf("%d notes were lost while there was room", n.Lost)
		}
	}
	if n := <-notes; n.Lost < throws || n.State.Retained.Turns != throws || n.State.Conduct.GoodTurns != throws || n.State.Position != abi.PositionRight {
		t.Errorf("the first note after the loss counts %d lost, and has the state %+v", n.Lost, n.State)
	}
}

func TestTimeInSuspendEndsTheMovementAndTheConnection(t *testing.T) {
	t.Parallel()
	r := newRig(t, rigOptions{throwTime: time.Hour})
	r.enterService()
	r.move(abi.Left)
	r.await(moving)
	r.clock.skip(time.Hour)
	r.state() // one pass of the loop
	if state := r.state(); r.driving() || state.PDI == sci.Established {
		t.Errorf("after an hour in suspend the state is %+v", state)
	}
	for n := range r.core.Port().Notes() {
		if n.Kind == NoteLink && n.Link.Event.Kind == rasta.Disconnected {
			if n.Link.Event.Cause.Reason != rasta.Timeout {
				t.Errorf("RaSTA ended for %v", n.Link.Event.Cause)
			}
			return
		}
	}
}

func TestALateAnswerDoesNotEndTheNextWindow(t *testing.T) {
	t.Parallel()
	r := newRig(t, rigOptions{})
	first := r.boot()
	r.must(Request{Kind: FinishUpdate, Number: first.Window})
	second := r.must(Request{Kind: EnterMaintenance}).State
	if _, err := r.call(Request{Kind: FinishUpdate, Number: first.Window}); !errors.Is(err, ErrOvertaken) || r.state().Window != second.Window {
		t.Errorf("a late answer to the first window gives %v, and ends the second", err)
	}
}

func TestALogicThatWasNeverConfirmedDoesNotGoIntoService(t *testing.T) {
	t.Parallel()
	r := newRig(t, rigOptions{})
	window := r.boot().Window
	r.must(Request{Kind: BeginActivation})
	if reply := r.must(Request{Kind: Swap, Logic: labelled("second")}); reply.Released.Label.Version != "first" {
		t.Errorf("the swap releases %q", reply.Released.Label.Version)
	}
	if _, err := r.call(Request{Kind: BeginActivation}); err == nil {
		t.Error("a second activation could confirm the first")
	}
	state := r.must(Request{Kind: FinishUpdate, Number: window}).State
	if state.LifeCycle != host.Booting || state.Boot == 0 || state.Running {
		t.Errorf("the state is %+v", state)
	}
}

func TestNoRequestDisturbsAPointInService(t *testing.T) {
	t.Parallel()
	r := newRig(t, rigOptions{throwTime: time.Hour})
	r.enterService()
	r.move(abi.Left)
	before := r.await(func(s State) bool { return moving(s) && s.Position == abi.NoEndPosition })
	for kind := range Reset + 2 {
		for number := range uint64(4) {
			reply, _ := r.call(Request{Kind: kind, Number: number, Logic: labelled("stranger")})
			if reply.State != before || reply.Released.Label.Version != "stranger" {
				t.Fatalf("request %d with number %d leads to %+v", kind, number, reply)
			}
		}
	}
}

func TestOnlyTheLatestBootAwaitsItsSetup(t *testing.T) {
	t.Parallel()
	r := newRig(t, rigOptions{})
	r.boot()
	var boots []uint64
	for range 2 {
		r.track.SetVoltageLost(true)
		r.await(in(host.NoOperatingVoltage))
		r.track.SetVoltageLost(false)
		boots = append(boots, r.await(in(host.Booting)).Boot)
	}
	reply, err := r.call(Request{Kind: Boot, Number: boots[0], Setup: r.setup, Logic: labelled("stale")})
	if !errors.Is(err, ErrOvertaken) || reply.Released.Label.Version != "stale" || reply.State.Boot != boots[1] {
		t.Errorf("a stale boot gives %+v, %v", reply, err)
	}
	if state := r.boot(); !state.Running {
		t.Errorf("the latest boot gives %+v", state)
	}
}

func TestAHangingDiskHoldsAFourWireMotorButNotTheLoop(t *testing.T) {
	t.Parallel()
	writing, written := make(chan Retained, 8), make(chan struct{})
	r := newRig(t, rigOptions{fourWire: true, throwTime: time.Hour, writeRecord: func(value Retained) error {
		writing <- value
		<-written
		return nil
	}})
	r.enterService()
	r.move(abi.Left)
	if value := <-writing; value.LastCommanded != abi.Left || moving(r.state()) || r.driving() {
		t.Errorf("while %+v is being written the state is %+v", value, r.state())
	}
	close(written)
	r.await(moving)
	if logic, err := r.stop(); err != nil || logic.Label.Version != "first" || r.driving() {
		t.Errorf("Stop gives %+v, %v", logic, err)
	}
}

var errStuck = errors.New("a line is stuck")

// stuckDevice fails to switch off.
type stuckDevice struct{ hw.Device }

func (stuckDevice) Close() error { return errStuck }

func TestAPanicOnTheLoopSwitchesOff(t *testing.T) {
	// Without a controller the loop panics in its first pass.
	c := &Core{
		port: Port{stopped: make(chan struct{})}, waiter: wait.Portable(), keeper: new(keeper),
		equipment: &Equipment{device: stuckDevice{}, closed: make(chan struct{})},
	}
	defer func() {
		if recover() == nil || !errors.Is(c.switchOffErr, errStuck) {
			t.Errorf("the panic was swallowed, or the device not closed: %v", c.switchOffErr)
		}
	}()
	c.run()
}
