package explore

import (
	"context"
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

// Check explores one module on one point, up to the first violation of a safety property.
func Check(ctx context.Context, module harness.Module, cfg abi.Config, options Options) (Result, error) {
	return searchEach(ctx, &cfg, options, func(s *space) (Result, error) { return check(ctx, module, s, options) })
}

func check(ctx context.Context, module harness.Module, space *space, options Options) (Result, error) {
	m := newChecker(space, module)
	m.duties = options.Duties
	defer m.memo.logic.close()
	result, way, err := run(ctx, m, space, options)
	if err != nil {
		return result, err
	}
	if way != nil && m.memo.logic.repeatsAgree() {
		result.Finding = m.finding(space, way)
		if !failsAtEnd(result.Finding.Scenario, module) {
			result.Finding = nil
		}
	}
	if result.Finding == nil {
		result.Finding, err = hiddenState(ctx, space, way, m.memo.logic)
	}
	if err == nil && way != nil && result.Finding == nil {
		err = errUnconfirmed(m.violation.reason)
	}
	return result, err
}

func errUnconfirmed(reason string) error {
	return fmt.Errorf("the search found something that a run from the start does not show (%s); the module may keep state outside its state block", reason)
}

// checked is the core of a state in Check.
type checked struct {
	point  point
	world  world
	oracle oracle
}

type checker struct {
	stepper
	space     *space
	duties    bool
	violation *violation
}

func newChecker(space *space, module harness.Module) *checker {
	return &checker{stepper: newStepper(space.cfg, module), space: space}
}

func (c *checker) unpowered(lastCommanded abi.Side, w world) checked {
	return checked{point: point{lastCommanded: lastCommanded}, world: w, oracle: oracle{duties: c.duties}}
}

func (c *checker) world(core *checked) world { return core.world }

func (c *checker) events(moves []move, core *checked) []move {
	return core.world.events(moves, c.space, sooner(core.point.nextDeadline(), core.oracle.left), core.oracle.left > 0, core.point.settling())
}

func (c *checker) apply(core *checked, m move, in *inputs) verdict {
	before := core.world
	core.world = before.after(m)
	c.stepper.apply(&core.point, m, before, core.world, in)
	if core.world.operation == abi.NoOperatingVoltage {
		return goOn
	}
	c.violation = core.oracle.check(&transition{c.cfg, m, core.world, &in.Sensors, &core.point, &c.outcome, c.steps > 0})
	if c.chatters && c.duties {
		c.violation = &violation{MovementDone, harness.ErrChatter.Error(), []scenario.Expect{{AnySent: true}}}
	}
	switch {
	case c.violation != nil:
		return found
	case c.outcome.Cause != nil:
		return deadEnd
	default:
		return goOn
	}
}

// finding checks only the last step, so that any safe module passes the steps before it.
func (c *checker) finding(space *space, way *path) *Finding {
	v, s := c.violation, way.scenario(space)
	s.Name, s.Description = "Violation of: "+string(v.property), v.reason
	if last := &s.Steps[len(s.Steps)-1]; len(v.allowed) == 1 {
		last.Expect = v.allowed[0]
	} else {
		last.Expect = scenario.Expect{}
		for _, e := range v.allowed {
			last.OneOf = append(last.OneOf, scenario.Alternative{Expect: e})
		}
	}
	joinWaits(s, c.memo.logic.module)
	return &Finding{v.property, v.reason, s, true}
}
