package explore

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/modules/reference/logic"
)

// apart is the inputs of a point whose machines are in no groups.
func apart(cfg *abi.Config, full bool) *space {
	return newSpace(cfg, groupings(int(cfg.Machines), NoSample)[0], Options{Full: full})
}

// recorder is the reference logic with a hash of its history in the state block, so that only the frames
// of an activation recur. It lists each frame once, since the model remembers its steps.
func recorder(calls *[]abi.Input) harness.Module {
	seen := map[uint64]bool{}
	return harness.Native(guest.StepFunc(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		h := fnv.New64a()
		fmt.Fprintf(h, "%v %d", *in, state[abi.StateSize-8:])
		if !seen[h.Sum64()] {
			*calls, seen[h.Sum64()] = append(*calls, *in), true
		}
		logic.Step(cfg, in, state, out)
		copy(state[abi.StateSize-8:], h.Sum(nil))
	}))
}

// TestModelFollowsController is what makes a verdict of the search one about the real controller.
func TestModelFollowsController(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	large := []abi.Config{spreadPoint(abi.Non4Wire, 8, 1, abi.AllPackages), spreadPoint(abi.FourWire, 8, 1, abi.AllPackages)}
	for _, cfg := range slices.Concat(Configurations(1), Configurations(2), large) {
		var modelled, actual []abi.Input
		space := apart(&cfg, true)
		m := newChecker(space, recorder(&modelled))
		m.memo.logic.steps = repeatAllUpTo
		way, outcomes := wander(t, m, space, random)

		result := harness.Run(way.scenario(space), recorder(&actual))
		if result.Failure != nil {
			t.Fatal(result.Failure)
		}
		if !slices.Equal(modelled, actual) {
			t.Fatalf("%+v: the model and the controller make different calls (%d and %d)", cfg, len(modelled), len(actual))
		}
		for i, record := range result.Steps {
			got, want := outcomes[i], record.Outcome
			if !slices.Equal(got.Sent, want.Sent) || got.Actuators != want.Actuators || got.Observed != want.Observed ||
				got.State != want.State || got.LastCommanded != want.LastCommanded || got.TimerLeft != want.TimerLeft {
				t.Fatalf("%+v, step %d: the model gives %+v, the controller %+v", cfg, i+1, got, want)
			}
		}
	}
}

func wander(t *testing.T, m *checker, space *space, random *rand.Rand) (*path, []harness.Outcome) {
	side, mdm := abi.Side(random.IntN(3)), random.IntN(3) > 0
	way, core, v := &path{given: space.given(0)}, m.unpowered(side, world{mayActivate: mdm}), vector(0)
	way.given.PowerOff, way.given.LastCommanded, way.given.MDM = true, side, mdm
	var outcomes []harness.Outcome
	for range 300 {
		events := m.events(nil, &core)
		next, to := events[random.IntN(len(events))], v
		if core.world.operation != abi.NoOperatingVoltage {
			if kind, changed := randomChange(space, v, random); changed != v {
				next, to = move{kind: kind}, changed
			}
		}
		in := space.inputs(to)
		if m.apply(&core, next, &in) != goOn {
			t.Fatalf("%+v: %+v", *space.cfg, m.violation)
		}
		outcome := m.outcome
		outcome.Sent, v = slices.Clone(outcome.Sent), to
		way.moves, way.inputs, outcomes = append(way.moves, next), append(way.inputs, v), append(outcomes, outcome)
	}
	return way, outcomes
}

func randomChange(space *space, v vector, random *rand.Rand) (scenario.Kind, vector) {
	bits, rarely := vector(random.Uint32()), vector(random.Uint32())&vector(random.Uint32()>>1)
	switch random.IntN(12) {
	case 0:
		return scenario.Detect, v&^space.detectBits | bits&space.detectBits
	case 1, 2, 3:
		return scenario.Detect, v&^space.detectBits | bits&space.detectBits&0x15&^space.rareBits
	case 4:
		return scenario.Able, v&^space.ableBits | rarely&space.ableBits
	case 5:
		return scenario.InternalAble, v&^space.internalBit | rarely&space.internalBit
	default:
		return scenario.Wait, v
	}
}

// TestSearchAgreesWithPlainSearch checks the shortcuts of the search against one that has none.
func TestSearchAgreesWithPlainSearch(t *testing.T) {
	pair := point2()
	pair.Redrive, pair.AbilityToMove, pair.Crucial[1] = true, true, false
	for _, cfg := range []abi.Config{pair, fourWire()} {
		space := apart(&cfg, true)
		m := newChecker(space, reference)
		result, way, err := run(t.Context(), m, space, Options{})
		if want := plainSearch(m, space); way != nil || err != nil || result.States != want {
			t.Errorf("%+v: %d states, want %d (%v, %v)", cfg, result.States, want, way, err)
		}
	}
}

func plainSearch(m *checker, space *space) int {
	type state struct {
		core checked
		v    vector
	}
	var states table[state]
	for side := range abi.Right + 1 {
		for v := range space.size() {
			states.intern(&state{m.unpowered(side, world{}), v})
			states.intern(&state{m.unpowered(side, world{mayActivate: true}), v})
		}
	}
	for i := 0; i < len(states.values); i++ {
		from := states.values[i]
		follow := func(next move, v vector) {
			to, in := state{from.core, v}, space.inputs(v)
			m.apply(&to.core, next, &in)
			states.intern(&to)
		}
		for _, next := range m.events(nil, &from.core) {
			follow(next, from.v)
		}
		for v := range space.size() {
			changed := v ^ from.v
			one := changed&^space.detectBits == 0 || changed&^space.ableBits == 0 || changed == space.internalBit
			if changed != 0 && one && from.core.world.operation != abi.NoOperatingVoltage {
				follow(move{kind: scenario.Detect}, v)
			}
		}
	}
	return len(states.values)
}

func TestReductionIsAsStated(t *testing.T) {
	cfg := fourWire()
	cfg.Machines, cfg.Driven[1], cfg.Driven[2] = 3, true, true
	for _, c := range []struct {
		observed, unsettled bool
		want                int
	}{
		{true, false, 64*16 + 3*12*16},
		{true, true, 64 * 16},
		{false, false, 64 + 4*15 + 3*12*16},
	} {
		cfg.AbilityToMove = c.observed
		space, got := apart(&cfg, false), 0
		for v := range space.size() {
			if space.admits(v, c.unsettled) {
				got++
			}
		}
		if got != c.want {
			t.Errorf("%+v: %d combinations of inputs", c, got)
		}
	}
}

// The rows of Eu.P.6797 from 0000 to 1111: no end, unintended, left, right or supplier specific.
func TestPatternsFollowTheStandard(t *testing.T) {
	for side, rows := range map[abi.Side]string{abi.Right: "nnssnrsssuusssss", abi.Left: "nsnssussnulsssss", abi.NoSide: "nnnsnrssnulsssss"} {
		for pattern, want := range []byte(rows) {
			if got := "slrnu"[patternAtRest(abi.Detection(pattern), side)]; got != want {
				t.Errorf("last commanded %v, pattern %04b: %c, want %c", side, pattern, got, want)
			}
		}
	}
}
