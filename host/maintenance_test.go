package host_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/guard"
)

var drivesAtOnce = spoiled(func(in *abi.Input, out *abi.Output) {
	if in.Operation == abi.Initialising {
		out.DetectionVoltage[0], out.Drive[0] = false, abi.DriveLeft
	}
})

func TestSwapOnlyInMaintenanceAndAtRest(t *testing.T) {
	r := newRig(t, abi.Non4Wire, reference)
	r.setup.Point.Redrive = true
	r.RebootRequired(r.now)
	r.settle()
	r.establish().move(abi.Right)
	if err := r.Swap(r.now, reference); !errors.Is(err, host.ErrNotInMaintenance) {
		t.Errorf("in service: %v", err)
	}
	r.release()
	r.detect(abi.Detection(abi.NoEndPosition))
	r.want(host.WaitingForDataUpdate, abi.DriveRight)
	if err := r.Swap(r.now, reference); !errors.Is(err, host.ErrMoving) {
		t.Errorf("during a redrive: %v", err)
	}
	r.detect(abi.Detection(abi.PositionRight))

	// The old logic still knows its command after a swap that failed, and redrives.
	r.kinds = nil
	if err := r.Swap(r.now, drivesAtOnce); !errors.Is(err, guard.NoCause) {
		t.Errorf("a faulty logic: %v", err)
	}
	lies := spoiled(func(in *abi.Input, out *abi.Output) {
		if in.Event == abi.EventStatusReport {
			out.Reports[0].Position = abi.PositionLeft
		}
	})
	if err := r.Swap(r.now, lies); !errors.Is(err, guard.FalsePosition) {
		t.Errorf("a logic with a false status report: %v", err)
	}
	if r.settle(); len(r.kinds) > 0 {
		t.Errorf("the failed swap left actions %v", r.kinds)
	}
	r.detect(abi.Detection(abi.NoEndPosition))
	r.want(host.WaitingForDataUpdate, abi.DriveRight)
}

func TestSwapKeepsDetectionAndTheLastCommand(t *testing.T) {
	r := newRig(t, abi.FourWire, reference).establish()
	r.release()
	var first abi.Input
	r.kinds = nil
	err := r.Swap(r.now, spoiled(func(in *abi.Input, out *abi.Output) {
		if in.Event == abi.EventStart {
			first, out.Actuators, out.Observed = *in, abi.Actuators{}, abi.Observed{}
		}
	}))
	r.settle()
	if err != nil || first.LastCommanded != abi.Right || first.Operation != abi.Booting || slices.Contains(r.kinds, host.ActionSwitch) {
		t.Errorf("error %v, first input %+v, actions %v", err, first, r.kinds)
	}
}

func TestALogicThatFailsAtEveryBootCanBeReplaced(t *testing.T) {
	r := newRig(t, abi.Non4Wire, drivesAtOnce)
	r.want(host.FallbackMode, abi.Stop)

	r.TriggerReset(r.now)
	r.want(host.WaitingForDataUpdate, abi.Stop)
	r.finishUpdate()
	r.want(host.FallbackMode, abi.Stop) // nothing was replaced

	r.TriggerReset(r.now)
	r.settle()
	if err := r.Swap(r.now, reference); !errors.Is(err, host.ErrNoLogic) {
		t.Errorf("swap: %v", err)
	}
	r.setup.Logic = reference
	r.RebootRequired(r.now)
	r.settle()
	r.establish()
}

func TestAnIOErrorIsNotDeferred(t *testing.T) {
	r := newRig(t, abi.Non4Wire, drivesAtOnce)
	r.TriggerReset(r.now)
	r.settle()
	r.Fail(r.now, errDisk)
	r.want(host.FallbackMode, abi.Stop)
}

func TestSelfTest(t *testing.T) {
	cfg := config.DefaultPoint()
	for _, variant := range []abi.Interface{abi.Non4Wire, abi.FourWire} {
		for cfg.Machines = 1; cfg.Machines <= abi.MaxMachines; cfg.Machines++ {
			cfg.Interface = variant
			if err := host.SelfTest(reference, cfg); err != nil {
				t.Errorf("%d %v machines: %v", cfg.Machines, variant, err)
			}
		}
	}
	cfg = config.DefaultPoint()
	cfg.MaxOperationMillis = abi.OperationMaxMillis
	for want, spoil := range map[string]func(*abi.Input, *abi.Output){
		"the drive of machine 1 is stop, not left": func(_ *abi.Input, out *abi.Output) { out.Drive[0] = abi.Stop },
		"past Con_tmax_Point_Operation":            func(_ *abi.Input, out *abi.Output) { out.Timer, out.TimerMillis = abi.TimerKeep, 0 },
		"fatal error":                              func(_ *abi.Input, out *abi.Output) { out.Fatal = true },
		"of the module's own making":               func(_ *abi.Input, out *abi.Output) { out.Timer, out.TimerMillis = abi.TimerStart, 1 },
	} {
		if err := host.SelfTest(spoiled(spoil), cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
