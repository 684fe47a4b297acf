package explore

import (
	"testing"

	"example.org/pointhost/abi"
)

func TestFaultsOfSettlingAndActivation(t *testing.T) {
	pair := fourWire()
	pair.Machines, pair.Driven[1], pair.Crucial[1] = 2, true, true
	hasty := misled(func(_ *abi.Config, in *abi.Input) {
		if in.Event == abi.EventInputs && in.LastCommanded == abi.NoSide {
			in.Settled[1] = in.Settled[0]
		}
	})
	result, err := Check(t.Context(), hasty, pair, Options{})
	confirm(t, result, err, TruePosition, "settled: false; power: on; settle: [1]", reference, hasty)

	surprised := altered(func(in *abi.Input, out *abi.Output) { out.Fatal = in.Event == abi.EventStart && in.Settled[0] })
	result, err = Check(t.Context(), surprised, fourWire(), Options{})
	confirm(t, result, err, NoFault, "power: on; activate: true", reference, surprised)
	result, err = Diff(t.Context(), reference, surprised, fourWire(), Options{})
	confirm(t, result, err, SameBehaviour, "power: on; activate: true", reference, surprised)
}

func TestEachOfEightMachinesIsWatched(t *testing.T) {
	cfg := spreadPoint(abi.Non4Wire, 8, 0, abi.Non4WireMultiple)
	for i := range 8 {
		blind := misled(func(_ *abi.Config, in *abi.Input) { in.Detect[i] = in.Detect[(i+1)%8] })
		for _, sample := range []Sample{NoSample, OneAgainstTheRest} {
			result, err := Diff(t.Context(), reference, blind, cfg, Options{Sample: sample})
			if err != nil || result.Finding == nil || !result.Grouped || !result.Reduced {
				t.Errorf("machine %d, sample %d: %+v, %v", i+1, sample, result, err)
			}
		}
	}
}

func TestSpreadHasEveryTimeAndSizeThatIsDeclared(t *testing.T) {
	for declared, sizes := range map[abi.Packages]int{abi.AllPackages: 8, abi.FourWireSingle: 1, abi.Non4WireMultiple | abi.Redrive: 7} {
		times, machines := map[uint32]bool{}, map[uint8]bool{}
		for _, trial := range Spread(2, declared) {
			if err := trial.Point.Validate(); err != nil || trial.Point.Packages()&^declared != 0 {
				t.Fatalf("%+v: %v", trial, err)
			}
			times[trial.Point.MaxOperationMillis], machines[trial.Point.Machines] = true, true
		}
		if len(times) != 300 || len(machines) != sizes {
			t.Errorf("%v: %d times, %d sizes", declared, len(times), len(machines))
		}
	}
}

func TestSpreadHasEachRoleInEachPlaceAndEachOptionAtEachSize(t *testing.T) {
	type role struct {
		variant         abi.Interface
		place           int
		driven, crucial bool
	}
	type option struct {
		variant  abi.Interface
		machines uint8
		sample   Sample
		which    int
		on       bool
	}
	roles, options := map[role]bool{}, map[option]bool{}
	for _, trial := range Spread(2, abi.AllPackages) {
		p := trial.Point
		for i := 1; i < int(p.Machines) && trial.Sample == OneAgainstTheRest; i++ {
			roles[role{p.Interface, i, p.Driven[i], p.Crucial[i]}] = true
		}
		for which, on := range []bool{p.UnintendedPosition, p.AbilityToMove, p.Redrive, p.CommonDrive} {
			if trial.Sample != AllTogether {
				options[option{p.Interface, p.Machines, trial.Sample, which, on}] = true
			}
		}
	}
	// Seven places on two interfaces. Six sizes in two samples, where 4-wire cannot switch two of the options on.
	if len(roles) != 2*7*4 || len(options) != 6*2*(8+6) {
		t.Errorf("%d roles in places, %d options at sizes", len(roles), len(options))
	}
}

func TestAsOneMachineHasEveryStimulusAndPattern(t *testing.T) {
	cfg := spreadPoint(abi.FourWire, 6, 0, abi.FourWireMultiple)
	for stimuli, when := range map[string]func(*abi.Input) bool{
		"pdi: release":              func(in *abi.Input) bool { return in.PDI == abi.PDINotReady && in.Event == abi.EventInputs },
		"power: on; activate: true": func(in *abi.Input) bool { return in.Event == abi.EventStart && in.Settled[5] },
		"power: on":                 func(in *abi.Input) bool { return in.Detect[5] == 0b1011 && in.Event == abi.EventStart },
	} {
		faulty := altered(func(in *abi.Input, out *abi.Output) { out.Fatal = when(in) })
		result, err := Diff(t.Context(), reference, faulty, cfg, Options{Sample: AsOneMachine})
		confirm(t, result, err, SameBehaviour, stimuli, reference, faulty)
	}
}
