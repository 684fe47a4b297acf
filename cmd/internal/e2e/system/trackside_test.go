package system

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/hw"
)

func fourWire() abi.Config {
	point := config.DefaultPoint()
	point.Interface = abi.FourWire
	return point
}

func moving(s host.Status) bool { return s.Actuators.Driving() }

func TestWhateverEndsAMovementSwitchesTheMotorsOff(t *testing.T) {
	t.Parallel()
	ctx := sitetest.Context(t)
	point := fourWire()
	point.MaxOperationMillis = abi.OperationMaxMillis
	s := sitetest.New(t, site.Options{Point: point, ThrowTime: time.Minute})
	d, eil := sitetest.Point(t, s), sitetest.Interlocking(t, s, interlocking.Options{})
	track := d.Track()
	move := func() {
		t.Helper()
		_ = await(ctx, t, d, in(host.Operational))
		must(t, eil.WaitEstablished(ctx))
		must(t, eil.Move(abi.Left))
		must(t, await(ctx, t, d, moving))
	}
	wantOff := func(after string) {
		t.Helper()
		if outputs := track.State().Outputs; outputs.Actuators != (abi.Actuators{}) || outputs.Observed != (abi.Observed{}) {
			t.Fatalf("after %s the outputs are %+v", after, outputs)
		}
	}

	move()
	track.SetVoltageLost(true)
	must(t, await(ctx, t, d, in(host.NoOperatingVoltage)))
	wantOff("a loss of voltage")
	track.SetVoltageLost(false)

	move()
	broken := errors.New("line 17 is gone")
	track.Fail(broken)
	if fault := await(ctx, t, d, in(host.FallbackMode)); !errors.Is(fault, broken) {
		t.Errorf("fault %v", fault)
	}
	wantOff("an I/O error")
	must(t, connectMDM(t, s).Reset(ctx))

	move()
	track.PressReset()
	must(t, await(ctx, t, d, func(s host.Status) bool { return s.LifeCycle != host.Operational }))
	if outputs := track.State().Outputs; outputs.Driving() {
		t.Fatal("the motor runs on after a reset")
	}

	move()
	must(t, d.Stop())
	if outputs := track.State().Outputs; outputs != (hw.Outputs{}) {
		t.Errorf("after the stop the outputs are %+v", outputs)
	}
}

func TestTheLastCommandAndTheCountersSurviveARestart(t *testing.T) {
	t.Parallel()
	ctx := sitetest.Context(t)
	s := sitetest.New(t, site.Options{Point: fourWire()})
	d, eil := sitetest.Point(t, s), sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	for _, side := range []abi.Side{abi.Left, abi.Right, abi.Left} {
		must(t, eil.Throw(ctx, side))
	}
	must(t, d.Stop())

	stored, err := store.Open(filepath.Join(s.Dir, "store"))
	must(t, err)
	retained, err := stored.Record().Read()
	must(t, errors.Join(err, stored.Close()))
	if want := (store.Retained{LastCommanded: abi.Left, Turns: 3, MachineTurns: [8]uint64{3}}); retained != want {
		t.Errorf("retained %+v, want %+v", retained, want)
	}
	if status, _ := sitetest.Point(t, s).Status(); status.LastCommanded != abi.Left {
		t.Errorf("after the restart: %+v", status)
	}
}

func TestAFourWirePointThatHasLostItsRecordWaitsForAReset(t *testing.T) {
	t.Parallel()
	ctx := sitetest.Context(t)
	s := sitetest.New(t, site.Options{Point: fourWire()})
	must(t, sitetest.Point(t, s).Stop())
	rewrite("store/retained", func(b []byte) []byte { return []byte(strings.Repeat("?", len(b))) })(t, s)

	d := sitetest.Point(t, s)
	if fault := await(ctx, t, d, in(host.FallbackMode)); !errors.Is(fault, store.ErrRecordLost) {
		t.Errorf("fault %v", fault)
	}
	d.Track().PressReset()
	must(t, await(ctx, t, d, in(host.WaitingForPDIOrMaintenance)))
}

func TestBasicDataOnACarrier(t *testing.T) {
	t.Parallel()
	ctx := sitetest.Context(t)
	s := sitetest.New(t, site.Options{})
	sitetest.Edit(t, s, "identity:\n  id: W1", "basic_data: carrier.yaml")
	d, point := sitetest.Point(t, s), connectMDM(t, s)
	if fault := await(ctx, t, d, in(host.FallbackMode)); !errors.Is(fault, os.ErrNotExist) {
		t.Errorf("without the carrier: %v", fault)
	}

	carrier := filepath.Join(s.Dir, "carrier.yaml")
	must(t, os.WriteFile(carrier, []byte("id: a name of more than twenty characters\n"), 0o600))
	if err := point.Reset(ctx); err == nil || !strings.Contains(err.Error(), "carrier.yaml:1") {
		t.Errorf("with an invalid carrier: %v", err)
	}

	must(t, os.WriteFile(carrier, []byte("format: 1\nid: W7\noperational_id: Weiche 7\nrasta_id: 0x77\n"), 0o600))
	must(t, point.Reset(ctx))
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	must(t, eil.Throw(ctx, abi.Left))
	if name := connectMDM(t, s).Name; name != "W7" {
		t.Errorf("SMI calls the point %q", name)
	}
}
