package explore

import (
	"context"
	"errors"
	"slices"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
)

func compile(tb testing.TB, wasm []byte) harness.Module {
	compiled, err := sandbox.CompileToMachineCode(tb.Context(), wasm)
	if errors.Is(err, errors.ErrUnsupported) {
		compiled, err = sandbox.Compile(tb.Context(), wasm)
	}
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = compiled.Close() })
	return harness.Sandboxed(tb.Context(), compiled)
}

// TestShippedLogic is the quick part of the runs in docs/explore.md. The Go logic runs natively, to save its compilation.
func TestShippedLogic(t *testing.T) {
	c := compile(t, modules.C())
	points := Configurations(1)
	for i, cfg := range Configurations(2) {
		if i%9 == 4 {
			points = append(points, cfg)
		}
	}
	for _, cfg := range points {
		goResult, goErr := Check(t.Context(), reference, cfg, Options{Duties: true})
		cResult, cErr := Check(t.Context(), c, cfg, Options{Duties: true})
		both, diffErr := Diff(t.Context(), reference, c, cfg, Options{})
		if err := errors.Join(goErr, cErr, diffErr); err != nil {
			t.Fatalf("%+v: %v", cfg, err)
		}
		for _, result := range []Result{goResult, cResult, both} {
			if f := result.Finding; f != nil && f.Scenario != nil {
				t.Fatalf("%s\n%s", f.Reason, f.Scenario.Marshal())
			}
			if result.Finding != nil || result.Incomplete || result.States == 0 {
				t.Fatalf("%+v: %+v", cfg, result)
			}
		}
	}
}

func TestConfigurations(t *testing.T) {
	// Non-4-wire has four options, or three with one machine, and 4-wire has two. Each further machine has four forms.
	for machines, want := range map[int]int{1: 8 + 4, 2: (16 + 4) * 4, 3: (16 + 4) * 16, 4: (16 + 4) * 64} {
		distinct := map[abi.Config]bool{}
		for _, cfg := range Configurations(machines) {
			distinct[cfg] = true
		}
		if len(distinct) != want || len(Configurations(machines)) != want {
			t.Errorf("%d machines: %d configurations, want %d", machines, len(distinct), want)
		}
	}
}

func TestLimitGivesIncomplete(t *testing.T) {
	counted := 0
	result, err := Check(t.Context(), reference, point2(), Options{MaxStates: 200, Progress: func(n int) { counted += n }})
	if err != nil || !result.Incomplete || result.States != 200 || counted != 200 || result.Finding != nil {
		t.Errorf("%+v, %v, progress %d", result, err, counted)
	}
}

func TestFullReachesWhatTheReductionLeavesOut(t *testing.T) {
	cfg := point2()
	traps := altered(func(in *abi.Input, _ *abi.Output) {
		if !in.InternalAble && in.Detect[0] != in.Detect[1] {
			panic("unreachable")
		}
	})
	if result, err := Check(t.Context(), traps, cfg, Options{}); err != nil || result.Finding != nil || !result.Reduced {
		t.Errorf("reduced: %+v, %v", result, err)
	}
	if result, err := Check(t.Context(), traps, cfg, Options{Full: true}); err != nil || result.Finding == nil || result.Reduced {
		t.Errorf("full: %+v, %v", result, err)
	}
}

func TestRefusals(t *testing.T) {
	nine := point1()
	nine.Machines = 9
	if _, err := Check(t.Context(), reference, nine, Options{}); err == nil {
		t.Error("nine machines were explored")
	}
	broken := errors.New("no memory")
	if _, err := Diff(t.Context(), reference, func() (abi.Logic, error) { return nil, broken }, point1(), Options{}); !errors.Is(err, broken) {
		t.Errorf("a module without instances: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Check(ctx, reference, point2(), Options{Progress: func(int) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search: %v", err)
	}
}

// The guard stops these outputs first in a search, so the oracle gets them directly.
func TestOracleNeedsNoGuard(t *testing.T) {
	cfg, w := point1(), world{operation: abi.Initialising, pdi: abi.PDIReady}
	in := apart(&cfg, true).inputs(0)
	moving := oracle{commanded: abi.Left, left: operationTime(&cfg)}
	for _, c := range []struct {
		oracle   oracle
		move     move
		drive    abi.Drive
		position abi.Position
		want     Property
	}{
		{moving, move{}, abi.DriveLeft | abi.DriveRight, abi.PositionRight, OneDirection},
		{moving, move{}, abi.DriveRight, abi.PositionRight, DriveHasCause},
		{oracle{}, move{}, abi.DriveLeft, abi.PositionRight, DriveHasCause},
		{moving, move{kind: scenario.Wait, wait: moving.left}, abi.DriveLeft, abi.PositionRight, DriveInTime},
		{moving, move{}, abi.DriveLeft, abi.PositionLeft, TruePosition},
	} {
		p := point{shown: display{position: c.position, required: abi.Left}}
		p.Drive[0] = c.drive
		if v := c.oracle.check(&transition{&cfg, c.move, w, &in.Sensors, &p, new(harness.Outcome), false}); v == nil || v.property != c.want {
			t.Errorf("%+v: %+v", c, v)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	all := Configurations(2)
	cfg := all[slices.IndexFunc(all, func(c abi.Config) bool { return c.Interface == abi.FourWire })]
	for _, m := range []struct {
		name   string
		module harness.Module
	}{{"native", reference}, {"c", compile(b, modules.C())}, {"go", compile(b, modules.Reference())}} {
		b.Run(m.name, func(b *testing.B) {
			transitions := 0
			for b.Loop() {
				result, err := Check(b.Context(), m.module, cfg, Options{})
				if err != nil || result.Finding != nil {
					b.Fatal(result.Finding, err)
				}
				transitions += result.Transitions
			}
			b.ReportMetric(float64(transitions)/b.Elapsed().Seconds(), "transitions/s")
		})
	}
}
