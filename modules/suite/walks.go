package suite

import (
	"fmt"
	"math/rand/v2"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

const (
	walksForEachSize = 16
	walkLength       = 40
)

// dice is a seeded source. It uses the generator's raw numbers, which no Go release changes.
type dice struct{ *rand.PCG }

func (d dice) below(n int) int  { return int(d.Uint64() % uint64(n)) }
func (d dice) oneIn(n int) bool { return d.below(n) == 0 }

// walks mixes all stimuli at random, on points with any options, roles and operation time.
func walks(g *generator) {
	for size, base := range plainPoints() {
		for n := range walksForEachSize {
			d := dice{rand.NewPCG(uint64(size), uint64(n))}
			cfg, at := d.vary(base, n%4 > 0), sides[d.below(2)]
			given := scenario.Given{LastCommanded: pick(d.oneIn(2), at, abi.Side(d.below(3))), PDIDown: d.oneIn(4), MDM: d.oneIn(3)}
			for i := range int(cfg.Machines) {
				position := pick(d.oneIn(3*int(cfg.Machines)), positions[d.below(len(positions))], at.Position())
				given.Detect[i] = scenario.Some(scenario.Detection(&cfg, position))
			}
			s := g.beginWith(fmt.Sprint("walk ", n+1), cfg, given)
			for len(s.scenario.Steps) < walkLength {
				if d.oneIn(2) {
					d.goOn(s)
				} else {
					d.disturb(s)
				}
			}
		}
	}
}

// vary changes all that needs no other functional package and, with options, the rest too.
func (d dice) vary(cfg abi.Config, options bool) abi.Config {
	cfg.MaxOperationMillis = uint32(1+d.below(abi.OperationMaxMillis/abi.OperationStepMillis)) * abi.OperationStepMillis
	cfg.UnintendedPosition = !d.oneIn(3)
	for i := 1; i < int(cfg.Machines); i++ {
		cfg.Driven[i], cfg.Crucial[i] = !d.oneIn(3), d.oneIn(2)
	}
	non4Wire := options && cfg.Interface == abi.Non4Wire
	cfg.AbilityToMove, cfg.Redrive, cfg.CommonDrive = options && !d.oneIn(3), non4Wire && !d.oneIn(3), non4Wire && cfg.Machines > 1 && d.oneIn(3)
	return cfg
}

// goOn does what a day without trouble would bring next.
func (d dice) goOn(s *script) {
	p := s.point
	switch {
	case !p.internalAble:
		s.set(scenario.InternalAble, true)
	case !p.able():
		stimulus := scenario.Stimulus{Kind: scenario.Able}
		for i := range p.machineAble {
			stimulus.Able[i] = scenario.Some(true)
		}
		s.do(stimulus)
	case p.suspended > 0 && s.scenario.Given.MDM && d.oneIn(2):
		s.event(scenario.Activate)
	case p.suspended > 0:
		s.wait(p.suspended)
	case !p.established:
		s.event(scenario.ConnectPDI)
	case p.held && d.oneIn(2):
		s.settle(d.below(len(p.shows)))
	case p.held && d.oneIn(2): //nolint:gocritic // a second throw of the dice
		s.set(scenario.Settled, true)
	case p.target != abi.NoSide && d.oneIn(2):
		s.show(p.target.Position(), d.below(len(p.shows)))
	case p.target != abi.NoSide:
		s.showAll(p.target.Position())
	default:
		d.command(s)
	}
}

// command leaves out the one case whose outcome depends on a choice of the supplier's.
func (d dice) command(s *script) {
	if side := sides[d.below(2)]; !s.point.held || !s.point.reachedAtOnce(side) {
		s.command(side)
	}
}

func (d dice) disturb(s *script) {
	p, machine, position := s.point, d.below(len(s.point.shows)), positions[d.below(len(positions))]
	switch d.below(16) {
	case 0, 1, 2, 3:
		s.show(position, machine)
	case 4:
		s.showAll(position)
	case 5, 6, 7:
		d.command(s)
	case 8:
		s.wait(p.timeLeft / 2 / time.Millisecond * time.Millisecond)
	case 9:
		s.runOut()
	case 10:
		s.event(scenario.MovementFailed)
	case 11:
		s.setAble(machine, !p.machineAble[machine])
	case 12:
		s.set(scenario.InternalAble, !p.internalAble)
	case 13:
		s.event(pick(d.oneIn(2), scenario.ClosePDI, scenario.LosePDI))
	case 14:
		if p.established {
			s.event(scenario.ReleasePDI)
		}
	default:
		if p.fourWire() {
			s.set(scenario.Settled, p.held)
		} else {
			s.wait(time.Minute)
		}
	}
}
