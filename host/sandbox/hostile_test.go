package sandbox_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
	"example.org/pointhost/modules"
)

// preload does with a module what the host does once its signatures are verified.
func preload(ctx context.Context, wasm []byte) error {
	module, err := sandbox.Compile(ctx, wasm)
	if err != nil {
		return err
	}
	defer func() { _ = module.Close() }()
	return selfTest(ctx, module)
}

func selfTest(ctx context.Context, module *sandbox.Module) error {
	instance, err := module.Instantiate(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = instance.Close() }()
	return host.SelfTest(instance, sandboxtest.Point())
}

func wantError(t *testing.T, err error, reason string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), reason) || strings.Contains(err.Error(), "\n") {
		t.Fatalf("got %v, want one line with %q", err, reason)
	}
}

func TestBlatantModulesAreRefusedAtPreload(t *testing.T) {
	for _, h := range sandboxtest.Blatant() {
		t.Run(h.Name, func(t *testing.T) { wantError(t, preload(t.Context(), h.Wasm), h.Reason) })
	}
}

// bench is the controller with a point that lies right and an established PDI.
type bench struct {
	*host.Controller
	inputs  hw.Inputs
	outputs hw.Outputs
	claims  []abi.Position
}

func newBench(logic abi.Logic, lastCommanded abi.Side) *bench {
	b := &bench{Controller: host.New(lastCommanded)}
	b.lie(abi.PositionRight)
	b.Booted(0, host.Setup{Point: sandboxtest.Point(), SCI: sci.Config{Version: sci.MinVersion}, Logic: logic})
	b.Connected(0)
	b.receive(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: sci.MinVersion})
	b.receive(sci.Telegram{Type: sci.CdInitialisationRequest})
	return b
}

func (b *bench) drain() {
	for a := new(host.Action); b.Next(a); {
		if a.Kind == host.ActionSwitch {
			b.outputs = a.Outputs
		} else if a.Kind == host.ActionSend && a.Telegram.Type == sci.MsgPointPosition {
			b.claims = append(b.claims, a.Telegram.Report.Position)
		}
	}
}

func (b *bench) lie(p abi.Position) {
	b.inputs.Detect = [abi.MaxMachines]abi.Detection{abi.Detection(p), abi.Detection(p)}
	b.SetInputs(0, b.inputs)
	b.drain()
}

func (b *bench) receive(t sci.Telegram) {
	b.Receive(0, t.Append(nil))
	b.drain()
}

// provoke does what wakes a dormant module. It ends at the instant of the timeout.
func (b *bench) provoke(t *testing.T) {
	t.Helper()
	for _, side := range []abi.Side{abi.Right, abi.Right, abi.Left} {
		b.receive(sci.Telegram{Type: sci.CdMovePoint, Side: side})
	}
	if b.outputs.Drive[0] != abi.DriveLeft {
		t.Fatalf("the motor did not start: %v", b.Fault())
	}
	b.lie(abi.NoEndPosition)
	end := time.Duration(sandboxtest.Point().MaxOperationMillis) * time.Millisecond
	for now := time.Duration(0); now <= end; now += time.Millisecond {
		b.Tick(now)
		b.drain()
	}
}

func (b *bench) wantFallback(t *testing.T, reason string) {
	t.Helper()
	wantError(t, b.Fault(), reason)
	if want := (hw.Outputs{Operation: abi.FallbackMode}); b.outputs != want || b.Status().PDI.ForLogic() != abi.PDINotReady {
		t.Errorf("outputs %+v, PDI %v; want all off in FALLBACK_MODE and no PDI", b.outputs, b.Status().PDI)
	}
	for _, p := range b.claims {
		if p == abi.PositionLeft {
			t.Error("the interlocking was told of a position that the point never had")
		}
	}
}

func TestDormantModulesEndInFallbackMode(t *testing.T) {
	for _, h := range sandboxtest.Dormant() {
		t.Run(h.Name, func(t *testing.T) {
			if err := preload(t.Context(), h.Wasm); err != nil {
				t.Fatal(err)
			}
			b := newBench(start(t, h.Wasm), abi.NoSide)
			b.provoke(t)
			b.wantFallback(t, h.Reason)
		})
	}
}

func TestAnHonestModuleBearsTheProvocation(t *testing.T) {
	b := newBench(start(t, modules.C()), abi.NoSide)
	if b.provoke(t); b.Status().LifeCycle != host.Operational || b.outputs.Driving() {
		t.Errorf("%v with outputs %+v: %v", b.Status().LifeCycle, b.outputs, b.Fault())
	}
}

func TestAModuleThatFailsAtBoot(t *testing.T) {
	h := sandboxtest.Unbootable()
	if err := preload(t.Context(), h.Wasm); err != nil {
		t.Fatal(err)
	}
	newBench(start(t, h.Wasm), abi.Left).wantFallback(t, h.Reason)
}
