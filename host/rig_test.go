package host_test

import (
	"slices"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
	"example.org/pointhost/modules/reference/logic"
)

var reference = guest.StepFunc(logic.Step)

// spoiled is the reference logic with its output changed afterwards.
func spoiled(spoil func(*abi.Input, *abi.Output)) abi.Logic {
	return guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		logic.Step(cfg, in, state, out)
		spoil(in, out)
	})
}

// rig owns a controller. Unlike the harness it leaves the disk and the SMI machine to the test.
type rig struct {
	*host.Controller
	t       *testing.T
	setup   host.Setup
	now     time.Duration
	inputs  hw.Inputs
	outputs hw.Outputs

	sent     []string
	retained []abi.Side
	turns    []host.Turn
	kinds    []host.ActionKind
}

// newRig returns a point of one machine that lies right, booted and waiting for a data update.
func newRig(t *testing.T, variant abi.Interface, l abi.Logic) *rig {
	r := &rig{Controller: host.New(abi.Right), t: t}
	r.setup = host.Setup{Point: config.DefaultPoint(), SCI: sci.Config{Version: 1}, MDM: true, NoMaintenance: 10 * time.Second, Logic: l}
	r.setup.Point.Interface = variant
	r.inputs.InternalAble, r.inputs.Able[0] = true, true
	if variant == abi.FourWire {
		r.detect(abi.PatternRight)
	} else {
		r.detect(abi.Detection(abi.PositionRight))
	}
	return r
}

func (r *rig) settle() {
	for a := new(host.Action); r.Next(a); {
		r.kinds = append(r.kinds, a.Kind)
		switch a.Kind {
		case host.ActionBoot:
			r.Booted(r.now, r.setup)
		case host.ActionSwitch:
			r.outputs, r.inputs.Settled = a.Outputs, a.Outputs.DetectionVoltage
			r.SetInputs(r.now, r.inputs)
		case host.ActionSend:
			r.sent = append(r.sent, a.Telegram.String())
		case host.ActionRetain:
			r.retained = append(r.retained, a.Side)
		case host.NoteTurn:
			r.turns = append(r.turns, a.Turn)
		default:
		}
	}
}

func (r *rig) detect(d abi.Detection) {
	r.inputs.Detect[0] = d
	r.SetInputs(r.now, r.inputs)
	r.settle()
}

func (r *rig) receive(t sci.Telegram) {
	r.Receive(r.now, t.Append(nil))
	r.settle()
}

func (r *rig) move(side abi.Side) { r.receive(sci.Telegram{Type: sci.CdMovePoint, Side: side}) }

func (r *rig) release() { r.receive(sci.Telegram{Type: sci.CdReleasePDIForMaintenance}) }

func (r *rig) wait(d time.Duration) {
	end := r.now + d
	for at, due := r.Deadline(); due && at <= end; at, due = r.Deadline() {
		r.now = at
		r.Tick(at)
		r.settle()
	}
	r.now = end
}

func (r *rig) finishUpdate() {
	r.DataUpdateFinished(r.now)
	r.settle()
}

func (r *rig) establish() *rig {
	r.t.Helper()
	r.finishUpdate()
	r.Connected(r.now)
	r.receive(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: 1})
	r.receive(sci.Telegram{Type: sci.CdInitialisationRequest})
	r.want(host.Operational, abi.Stop)
	r.sent, r.kinds = nil, nil
	return r
}

func (r *rig) want(life host.LifeCycle, drive abi.Drive) {
	r.t.Helper()
	r.settle()
	if got := r.Status().LifeCycle; got != life || r.outputs.Drive[0] != drive {
		r.t.Fatalf("got %v with drive %v (fault: %v), want %v with drive %v", got, r.outputs.Drive[0], r.Fault(), life, drive)
	}
}

func (r *rig) wantSent(want ...string) {
	r.t.Helper()
	if !slices.Equal(r.sent, want) {
		r.t.Fatalf("sent %q, want %q", r.sent, want)
	}
	r.sent = nil
}
