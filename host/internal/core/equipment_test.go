package core

import (
	"errors"
	"sync"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/hw"
)

func TestAContradictionLastsUntilAReset(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var record Retained
	write := func(r Retained) error { mu.Lock(); defer mu.Unlock(); record = r; return nil }
	r := newRig(t, rigOptions{writeRecord: write})
	r.enterService()
	r.track.WeldContact(0)
	r.move(abi.Left)
	r.await(in(host.FallbackMode))
	_, err := r.stop()
	check(t, err)

	// After the restart the contacts look sound.
	r = newRig(t, rigOptions{writeRecord: write, contradiction: record.Contradiction})
	latched := func() {
		t.Helper()
		if state := r.boot(); state.LifeCycle != host.FallbackMode || !errors.Is(state.Fault, hw.ErrContradiction) {
			t.Fatalf("the point boots to %+v", state)
		}
	}
	latched()
	r.track.SetVoltageLost(true)
	r.await(in(host.NoOperatingVoltage))
	r.track.SetVoltageLost(false)
	r.await(in(host.Booting))
	latched()
	r.must(Request{Kind: Reset})
	state := r.boot()
	if _, err = r.stop(); err != nil || !state.Running || record.Contradiction {
		t.Errorf("after a reset the state is %+v and the record %+v (%v)", state, record, err)
	}
}

func TestThePanelOutlivesAnIOError(t *testing.T) {
	t.Parallel()
	r := newRig(t, rigOptions{})
	r.enterService()
	r.track.Fail(errStuck)
	r.await(func(State) bool {
		s := r.track.State()
		return s.Outputs == hw.Outputs{Operation: abi.FallbackMode} && s.Channels == [2]bool{true, false}
	})
	r.track.PressReset()
	r.await(in(host.Booting))
	if state := r.boot(); !state.Running {
		t.Errorf("after the local reset the state is %+v", state)
	}
}
