package sandbox_test

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
)

var steps = flag.Int("steps", 10_000, "how many random steps each shipped module takes")

var shipped = map[string]func() []byte{"C": modules.C, "Go": modules.Reference}

// unmetered runs a module as it is, on the runtime's own WASI.
func unmetered(tb testing.TB, wasm []byte) abi.Logic {
	ctx := tb.Context()
	r := wazero.NewRuntimeWithConfig(ctx, wazero.NewRuntimeConfigInterpreter())
	tb.Cleanup(func() { _ = r.Close(ctx) })
	wasi_snapshot_preview1.MustInstantiate(ctx, r)
	m, err := r.InstantiateWithConfig(ctx, wasm, wazero.NewModuleConfig().WithStartFunctions("_initialize"))
	if err != nil {
		tb.Fatal(err)
	}
	address, err := m.ExportedFunction(abi.ExportFrame).Call(ctx)
	if err != nil {
		tb.Fatal(err)
	}
	frame, _ := m.Memory().Read(uint32(address[0]), abi.FrameSize)
	step := m.ExportedFunction(abi.ExportStep)
	return sandboxtest.Framed{Frame: (*abi.Frame)(frame), Run: func() error { return step.CallWithStack(ctx, nil) }}
}

func randomConfig(r *rand.Rand) abi.Config {
	for {
		cfg := abi.Config{
			Interface: abi.Interface(r.IntN(2)), Machines: 1 + uint8(r.IntN(abi.MaxMachines)), MaxOperationMillis: 100,
			Redrive: r.IntN(2) == 0, CommonDrive: r.IntN(2) == 0, UnintendedPosition: r.IntN(2) == 0, AbilityToMove: r.IntN(2) == 0,
		}
		for i := range cfg.Machines {
			cfg.Driven[i], cfg.Crucial[i] = r.IntN(4) > 0, r.IntN(2) > 0
		}
		if cfg.Validate() == nil {
			return cfg
		}
	}
}

// randomInput mostly has the machines agree, or a large point would never reach an end position.
func randomInput(r *rand.Rand, cfg *abi.Config, before *abi.Output) abi.Input {
	in := abi.Input{
		Event: abi.EventInputs + abi.Event(r.IntN(5)), Operation: abi.Operational,
		PDI: abi.PDI(min(r.IntN(9), 2)), LastCommanded: before.LastCommanded,
	}
	if in.InternalAble = r.IntN(20) > 0; in.Event == abi.EventMove {
		in.Command = abi.Left + abi.Side(r.IntN(2))
	}
	side := abi.Left + abi.Side(r.IntN(2))
	for i := range cfg.Machines {
		in.Detect[i], in.Able[i] = abi.Detection(side.Position()), !cfg.Driven[i] || r.IntN(50) > 0
		if cfg.Interface == abi.FourWire {
			in.Detect[i], in.Settled[i] = side.Pattern(), before.DetectionVoltage[i] && r.IntN(20) > 0
		}
		if r.IntN(2*int(cfg.Machines)) == 0 {
			in.Detect[i] = abi.Detection(r.IntN(16))
		}
	}
	return in
}

func TestShippedModules(t *testing.T) {
	for name, wasm := range shipped {
		t.Run(name, func(t *testing.T) {
			instance := start(t, wasm())
			if used := sandbox.StartFuel - instance.FuelLeft(); used > sandbox.StartFuel/4 {
				t.Errorf("the start takes %d units, too near the limit", used)
			}
			walk(t, instance, unmetered(t, wasm()))
		})
	}
}

// walk holds that the meter changes nothing, that a module stays far from the fuel limit,
// and that it leaves nothing behind.
func walk(t *testing.T, metered *sandbox.Instance, plain abi.Logic) {
	var (
		cfg              abi.Config
		state, wantState abi.State
		out, want        abi.Output
	)
	r, before, most := rand.New(rand.NewPCG(1, 2)), metered.Memory(), 0
	for n := range *steps {
		in := randomInput(r, &cfg, &out)
		if n%200 == 0 {
			cfg, in, state, wantState = randomConfig(r), abi.Input{Operation: abi.Booting}, abi.State{}, abi.State{}
		}
		err, wantErr := metered.Step(&cfg, &in, &state, &out), plain.Step(&cfg, &in, &wantState, &want)
		if err != nil || wantErr != nil || out != want || state != wantState {
			t.Fatalf("step %d, %+v, %+v:\nmetered %+v, %v\nplain   %+v, %v", n, cfg, in, out, err, want, wantErr)
		}
		most = max(most, sandbox.StepFuel-metered.FuelLeft())
	}
	t.Logf("at most %d units in %d steps", most, *steps)
	if most > sandbox.StepFuel/4 {
		t.Errorf("a step took %d units, too near the limit", most)
	}
	if !bytes.Equal(metered.Memory(), before) {
		t.Error("the memory has changed")
	}
}
