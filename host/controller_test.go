package host_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/guard"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

var errDisk = errors.New("disk full")

func TestStartUpOrder(t *testing.T) {
	r := newRig(t, abi.Non4Wire, reference)
	r.Connected(r.now)
	r.receive(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: 1})
	r.wantSent("Msg_PDI_Not_Available")
	r.finishUpdate()
	r.wantSent("Msg_PDI_Available")
	r.receive(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: 1})
	r.move(abi.Left)
	r.want(host.WaitingForPDI, abi.Stop)
	r.sent = nil
	r.receive(sci.Telegram{Type: sci.CdInitialisationRequest})
	r.wantSent("Msg_Start_Initialisation", "Msg_Point_Position(right, not-applicable)", "Msg_Initialisation_Completed")
	r.want(host.Operational, abi.Stop)
}

func TestReleaseWithoutMDM(t *testing.T) {
	r := newRig(t, abi.Non4Wire, reference)
	r.setup.MDM = false
	r.inputs.Reset = true
	r.SetInputs(r.now, r.inputs)
	r.settle()
	r.establish().release()
	r.wait(10*time.Second - 1)
	r.want(host.WaitingForNoMaintenanceTimeout, abi.Stop)
	r.wait(1)
	r.want(host.WaitingForPDIOrMaintenance, abi.Stop)
	r.wantSent("Msg_PDI_Available")
}

func TestOnlyAFourWireMotorWaitsForTheDisk(t *testing.T) {
	r := newRig(t, abi.Non4Wire, reference).establish()
	r.move(abi.Left)
	r.want(host.Operational, abi.DriveLeft)
	r.Retained(r.now, errDisk)
	r.want(host.Operational, abi.DriveLeft)

	r = newRig(t, abi.FourWire, reference).establish()
	r.move(abi.Left)
	r.want(host.Operational, abi.Stop)
	r.Retained(r.now, nil)
	r.want(host.Operational, abi.DriveLeft)

	r.detect(0)
	r.move(abi.Right)
	r.want(host.Operational, abi.Stop)
	r.Retained(r.now, errDisk)
	r.want(host.FallbackMode, abi.Stop)
	if !errors.Is(r.Fault(), errDisk) {
		t.Errorf("fault %v", r.Fault())
	}
}

func TestAMotorThatWaitsTooLongForTheDiskNeverStarts(t *testing.T) {
	r := newRig(t, abi.FourWire, reference).establish()
	r.move(abi.Left)
	r.sent = nil
	r.wait(time.Second - 1)
	r.wantSent()
	r.wait(1)
	if len(r.sent) == 0 || r.sent[0] != "Msg_Movement_Failed" || r.turns[0].Hindrance != hw.SlowDisk {
		t.Errorf("sent %q after the turns %+v", r.sent, r.turns)
	}
	r.Retained(r.now, nil)
	r.want(host.Operational, abi.Stop)
	r.move(abi.Left)
	r.want(host.Operational, abi.DriveLeft)
}

func TestAHindranceFailsTheMovementAndEveryNewOne(t *testing.T) {
	r := newRig(t, abi.Non4Wire, reference).establish()
	r.move(abi.Left)
	r.inputs.Hindrance = hw.Overload
	r.detect(r.inputs.Detect[0])
	r.wantSent("Msg_Movement_Failed")
	r.want(host.Operational, abi.Stop)

	r.Receive(r.now, sci.Telegram{Type: sci.CdMovePoint, Side: abi.Left}.Append(nil))
	failures := 0
	for a := new(host.Action); r.Next(a); {
		if a.Kind == host.ActionSwitch && a.Outputs.Driving() {
			t.Error("the motor gets a pulse")
		}
		if a.Kind == host.NoteTurn && a.Turn.Outcome == host.TurnFailed && a.Turn.Hindrance == hw.Overload && !a.Turn.Driven[0] {
			failures++
		}
	}
	r.inputs.Hindrance = hw.NoHindrance
	r.detect(r.inputs.Detect[0])
	if r.want(host.Operational, abi.Stop); failures != 1 {
		t.Errorf("%d failed turns", failures)
	}
}

func TestCommandsDuringAWrite(t *testing.T) {
	r := newRig(t, abi.FourWire, reference).establish()
	r.move(abi.Right) // already on disk
	r.move(abi.Left)
	r.detect(0)
	r.move(abi.Right)
	r.Retained(r.now, nil)
	r.want(host.Operational, abi.Stop) // the disk now says left
	r.Retained(r.now, nil)
	r.want(host.Operational, abi.DriveRight)
	if want := []abi.Side{abi.Left, abi.Right}; !slices.Equal(r.retained, want) {
		t.Errorf("wrote %v, want %v", r.retained, want)
	}
}

func TestTheHostEndsAMovementThatTheLogicDoesNotTime(t *testing.T) {
	r := newRig(t, abi.Non4Wire, spoiled(func(_ *abi.Input, out *abi.Output) { out.Timer, out.TimerMillis = abi.TimerKeep, 0 })).establish()
	r.move(abi.Left)
	r.wait(6*time.Second - 1)
	r.want(host.Operational, abi.DriveLeft)
	r.wait(1)
	r.want(host.FallbackMode, abi.Stop)
	r.wantSent("Msg_PDI_Not_Available")
	if !errors.Is(r.Fault(), guard.Overtime) {
		t.Errorf("fault %v", r.Fault())
	}
}

func TestALateTimerComesBeforeALaterEvent(t *testing.T) {
	for _, late := range []time.Duration{time.Millisecond, time.Second} {
		r := newRig(t, abi.Non4Wire, reference).establish()
		r.move(abi.Left)
		r.now += 6*time.Second + late
		r.detect(abi.Detection(abi.NoEndPosition))
		r.want(host.Operational, abi.Stop)
		r.wantSent("Msg_Movement_Failed", "Msg_Point_Position(no-end, not-applicable)")
	}
}

func TestAVetoedStepHasNoEffect(t *testing.T) {
	r := newRig(t, abi.Non4Wire, spoiled(func(in *abi.Input, out *abi.Output) {
		if in.Event == abi.EventMove {
			out.Send(abi.Report{Kind: abi.ReportPosition, Position: abi.PositionLeft, Degraded: abi.DegradedNotApplicable})
		}
	})).establish()
	r.move(abi.Left)
	r.want(host.FallbackMode, abi.Stop)
	r.wantSent("Msg_PDI_Not_Available")
	if len(r.retained) > 0 || r.outputs.Observed != (abi.Observed{}) {
		t.Errorf("retained %v, displayed %+v", r.retained, r.outputs.Observed)
	}
}

func TestTurns(t *testing.T) {
	r := newRig(t, abi.Non4Wire, reference).establish()
	r.move(abi.Left)
	r.wait(time.Second)
	r.detect(abi.Detection(abi.PositionLeft))
	r.move(abi.Right)
	r.detect(abi.Detection(abi.NoEndPosition))
	r.wait(time.Second)
	r.move(abi.Left)
	r.wait(10 * time.Second)
	r.move(abi.Left)
	r.MovementFailed(r.now)
	r.settle()

	turn := func(side abi.Side, start, end time.Duration, outcome host.TurnOutcome) host.Turn {
		return host.Turn{Side: side, Start: start * time.Second, End: end * time.Second, Outcome: outcome, Driven: [8]bool{true}}
	}
	want := []host.Turn{
		turn(abi.Left, 0, 1, host.TurnReached), turn(abi.Right, 1, 2, host.TurnInterrupted),
		turn(abi.Left, 2, 8, host.TurnTimedOut), turn(abi.Left, 12, 12, host.TurnFailed),
	}
	if !slices.Equal(r.turns, want) {
		t.Errorf("turns\n got %v\nwant %v", r.turns, want)
	}
}

func TestAModuleCannotKeepItselfBusy(t *testing.T) {
	ticking := func(ms uint32) abi.Logic {
		return spoiled(func(_ *abi.Input, out *abi.Output) { out.Timer, out.TimerMillis = abi.TimerStart, ms })
	}
	r := newRig(t, abi.Non4Wire, ticking(20)).establish()
	r.wait(time.Minute)
	r.want(host.Operational, abi.Stop)

	flickering := spoiled(func(in *abi.Input, out *abi.Output) {
		out.DetectionVoltage[0], out.Observed = !in.Settled[0], abi.Observed{}
	})
	for _, r := range []*rig{newRig(t, abi.Non4Wire, ticking(19)), newRig(t, abi.FourWire, flickering)} {
		r.wait(time.Minute)
		r.want(host.FallbackMode, abi.Stop)
		if !errors.Is(r.Fault(), guard.Restless) {
			t.Errorf("fault %v", r.Fault())
		}
	}
}
