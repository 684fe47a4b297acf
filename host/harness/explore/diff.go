package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

// Diff explores two modules together on one point, up to the first stimulus that
// they answer differently. It compares behaviour, not state blocks or timers.
func Diff(ctx context.Context, a, b harness.Module, cfg abi.Config, options Options) (Result, error) {
	return searchEach(ctx, &cfg, options, func(s *space) (Result, error) { return diff(ctx, a, b, s, options) })
}

func diff(ctx context.Context, a, b harness.Module, space *space, options Options) (Result, error) {
	m := &comparer{newStepper(space.cfg, a), newStepper(space.cfg, b), space}
	defer m.a.memo.logic.close()
	defer m.b.memo.logic.close()
	result, way, err := run(ctx, m, space, options)
	if err != nil {
		return result, err
	}
	if way != nil && m.a.memo.logic.repeatsAgree() && m.b.memo.logic.repeatsAgree() {
		if result.Finding = difference(way.scenario(space), a, b); result.Finding != nil {
			return result, nil
		}
	}
	for i, logic := range []*witness{m.a.memo.logic, m.b.memo.logic} {
		if result.Finding, err = hiddenState(ctx, space, way, logic); result.Finding != nil {
			result.Finding.Reason = fmt.Sprintf("module %c: %s", 'A'+i, result.Finding.Reason)
		}
		if result.Finding != nil || err != nil {
			return result, err
		}
	}
	if way != nil {
		err = errUnconfirmed("a difference")
	}
	return result, err
}

// compared is the core of a state in Diff.
type compared struct {
	a, b  point
	world world
}

type comparer struct {
	a, b  stepper
	space *space
}

func (c *comparer) unpowered(lastCommanded abi.Side, w world) compared {
	return compared{a: point{lastCommanded: lastCommanded}, b: point{lastCommanded: lastCommanded}, world: w}
}

func (c *comparer) world(core *compared) world { return core.world }

func (c *comparer) events(moves []move, core *compared) []move {
	next := sooner(core.a.nextDeadline(), core.b.nextDeadline())
	return core.world.events(moves, c.space, next, core.a.movementLeft() > 0, core.a.settling()|core.b.settling())
}

func (c *comparer) apply(core *compared, m move, in *inputs) verdict {
	before := core.world
	core.world = before.after(m)
	c.a.apply(&core.a, m, before, core.world, in)
	c.b.apply(&core.b, m, before, core.world, in)
	a, b := &c.a.outcome, &c.b.outcome
	if c.a.steps == 0 || c.b.steps == 0 {
		a.Observed.Machine = b.Observed.Machine
	}
	switch {
	case c.a.memo.logic.err != nil || c.b.memo.logic.err != nil, !slices.Equal(a.Sent, b.Sent) || a.Actuators != b.Actuators || a.Observed != b.Observed ||
		a.LastCommanded != b.LastCommanded || a.Fault() != b.Fault() || c.a.chatters != c.b.chatters:
		return found
	case a.Cause != nil:
		return deadEnd
	default:
		return goOn
	}
}

// difference fills in the scenario from what A does on the real controller. It
// returns nil unless B does the same up to the last step, and something else there.
func difference(s *scenario.Scenario, a, b harness.Module) *Finding {
	joinWaits(s, a)
	onA, onB := harness.Run(s, a), harness.Run(s, b)
	for i, failure := range []*harness.Failure{onA.Failure, onB.Failure} {
		// No scenario passes on a module that does this, so it cannot be shown as a difference.
		if failure != nil && errors.Is(failure, harness.ErrChatter) {
			s.Name, s.Steps = "Violation of: "+string(MovementDone), s.Steps[:failure.Step]
			return &Finding{MovementDone, fmt.Sprintf("module %c: %v", 'A'+i, failure.Cause), s, true}
		}
	}
	end := len(s.Steps) - 1
	if len(onA.Steps) <= end || len(onB.Steps) <= end {
		return nil
	}
	for i := range s.Steps {
		s.Steps[i].Expect = onA.Steps[i].Brief(&s.Point)
	}
	lastA, lastB, want := &onA.Steps[end], &onB.Steps[end], &s.Steps[end].Expect
	got := lastB.Brief(&s.Point)
	if lastB.Meets(want) {
		keys := differingKeys(&s.Point, &lastA.Outcome, &lastB.Outcome)
		lastA.Cover(want, &keys)
		lastB.Cover(&got, &keys)
	}
	if harness.Run(s, a).Failure != nil || !failsAtEnd(s, b) {
		return nil
	}
	reason := fmt.Sprintf("after %s, A gives %s, but B gives %s", s.Steps[end].Text(&s.Point), want.Text(&s.Point), got.Text(&s.Point))
	s.Name, s.Description = "A difference between two modules", "The expectations are what module A does."
	return &Finding{SameBehaviour, reason, s, true}
}

// differingKeys sets the optional keys in which two outcomes differ.
func differingKeys(cfg *abi.Config, a, b *harness.Outcome) scenario.Expect {
	var keys scenario.Expect
	keys.LastCommanded.Set = a.LastCommanded != b.LastCommanded
	keys.Observed.Position.Set = a.Observed.Position != b.Observed.Position
	keys.Observed.Degraded.Set = a.Observed.Degraded != b.Observed.Degraded
	keys.Observed.Able.Set = a.Observed.Able != b.Observed.Able
	keys.Observed.Required.Set = a.Observed.Required != b.Observed.Required
	for i := range cfg.Machines {
		keys.DetectionVoltage[i].Set = a.DetectionVoltage != b.DetectionVoltage
		keys.Observed.Machines[i].Set = a.Observed.Machine != b.Observed.Machine
	}
	return keys
}
