package logic_test

import (
	"slices"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/modules/reference/logic"
)

// The conformance suite tests the logic. These tests add what a scenario cannot
// say, because this host never does it: the ABI allows it all the same.

type bench struct {
	cfg   abi.Config
	in    abi.Input
	state abi.State
	out   abi.Output
}

// newBench boots one non-4-wire machine that lies right, up to its status report.
func newBench() *bench {
	b := &bench{cfg: abi.Config{
		Machines: 1, MaxOperationMillis: 6000, UnintendedPosition: true, AbilityToMove: true,
		Driven: [abi.MaxMachines]bool{true}, Crucial: [abi.MaxMachines]bool{true},
	}}
	b.in.Operation, b.in.Able[0], b.in.InternalAble = abi.Booting, true, true
	b.detect(abi.PositionRight)
	b.step(abi.EventStart)
	b.in.Operation, b.in.PDI = abi.Initialising, abi.PDIReady
	b.step(abi.EventStatusReport)
	return b
}

func (b *bench) detect(p abi.Position) { b.in.Detect[0] = abi.Detection(p) }

func (b *bench) step(event abi.Event) {
	b.in.Event, b.out = event, abi.Output{}
	logic.Step(&b.cfg, &b.in, &b.state, &b.out)
	b.in.Command, b.in.LastCommanded = abi.NoSide, b.out.LastCommanded
}

func (b *bench) establish() {
	b.in.Operation, b.in.PDI = abi.Operational, abi.PDIEstablished
	b.step(abi.EventInputs)
}

func (b *bench) command(side abi.Side) {
	b.in.Command = side
	b.step(abi.EventMove)
}

func (b *bench) wantStopped(t *testing.T, sent ...string) {
	t.Helper()
	var got []string
	for _, r := range b.out.Sent() {
		got = append(got, r.String())
	}
	if b.out.Driving() || !slices.Equal(got, sent) {
		t.Fatalf("drive %v, sent %q; want stop, sent %q", b.out.Drive[0], got, sent)
	}
}

func TestChangeAfterStatusReportFollowsEstablishment(t *testing.T) {
	b := newBench()
	b.detect(abi.NoEndPosition)
	b.in.InternalAble = false
	b.step(abi.EventInputs)
	b.wantStopped(t)
	b.establish()
	b.wantStopped(t, "ability unable", "position no-end not-applicable")
}

func TestChangeUndoneBeforeEstablishmentIsNotReported(t *testing.T) {
	b := newBench()
	for _, p := range []abi.Position{abi.NoEndPosition, abi.PositionRight} {
		b.detect(p)
		b.step(abi.EventInputs)
	}
	b.establish()
	b.wantStopped(t)
}

func TestCommandBeforeEstablishmentIsDropped(t *testing.T) {
	b := newBench()
	b.command(abi.Left)
	b.establish()
	b.wantStopped(t)
	if b.out.LastCommanded != abi.NoSide {
		t.Errorf("last commanded is %v", b.out.LastCommanded)
	}
}

func TestArrivalAtTheInstantOfTheTimeoutIsNoFailure(t *testing.T) {
	b := newBench()
	b.establish()
	b.command(abi.Left)
	b.detect(abi.PositionLeft)
	b.step(abi.EventTimer)
	b.wantStopped(t, "position left not-applicable")
}

func TestFailureComesBeforeAPositionOfTheSameStep(t *testing.T) {
	b := newBench()
	b.establish()
	b.command(abi.Left)
	b.detect(abi.UnintendedPosition)
	b.step(abi.EventTimer)
	b.wantStopped(t, "movement-failed", "position unintended not-applicable")
}

func TestUndefinedDetectionIsNoEndPosition(t *testing.T) {
	for _, tc := range []struct {
		variant abi.Interface
		detect  abi.Detection
		want    abi.Position
	}{
		{abi.Non4Wire, 0, abi.NoEndPosition},
		{abi.Non4Wire, 0xff, abi.NoEndPosition},
		{abi.FourWire, 0x10 | abi.PatternRight, abi.UnintendedPosition},
	} {
		b := newBench()
		b.cfg.Interface, b.in.Detect[0], b.in.Settled[0] = tc.variant, tc.detect, tc.variant == abi.FourWire
		b.step(abi.EventInputs)
		if b.out.Position != tc.want {
			t.Errorf("%v input %#x gives %v, want %v", tc.variant, tc.detect, b.out.Position, tc.want)
		}
	}
}

func TestNothingStaleStaysInTheStateBlock(t *testing.T) {
	b := newBench()
	b.establish()
	b.command(abi.Left)
	b.step(abi.EventTimer)
	b.in.Operation, b.in.PDI = abi.Initialising, abi.PDIReady
	b.step(abi.EventInputs)
	if b.state != (abi.State{}) {
		t.Errorf("a point at rest without a PDI has the state % x", b.state)
	}
}

// throw is four steps: a movement to the other side, and the command repeated there.
func (b *bench) throw(side abi.Side) {
	b.command(side)
	b.detect(abi.NoEndPosition)
	b.step(abi.EventInputs)
	b.detect(side.Position())
	b.step(abi.EventInputs)
	b.command(side)
}

func TestStepDoesNotAllocate(t *testing.T) {
	for _, variant := range []abi.Interface{abi.Non4Wire, abi.FourWire} {
		b := newBench()
		b.cfg.Interface = variant
		b.establish()
		if n := testing.AllocsPerRun(10, func() { b.throw(abi.Left); b.throw(abi.Right) }); n != 0 {
			t.Errorf("%v: %v allocations", variant, n)
		}
	}
}
