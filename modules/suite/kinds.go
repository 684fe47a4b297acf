package suite

import (
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

var (
	sides      = []abi.Side{abi.Left, abi.Right}
	interfaces = []abi.Interface{abi.Non4Wire, abi.FourWire}
)

// plain is a point of driven and crucial machines that needs no optional package.
func plain(variant abi.Interface, machines int) abi.Config {
	cfg := abi.Config{Interface: variant, Machines: uint8(machines), UnintendedPosition: true, MaxOperationMillis: 6000}
	for i := range machines {
		cfg.Driven[i], cfg.Crucial[i] = true, true
	}
	return cfg
}

// plainPoints returns a plain point of each interface and size.
func plainPoints() (points []abi.Config) {
	for _, variant := range interfaces {
		for n := 1; n <= abi.MaxMachines; n++ {
			points = append(points, plain(variant, n))
		}
	}
	return points
}

// operationTimes holds a movement, a reversal and a redrive to every legal time, to the millisecond.
func operationTimes(g *generator) {
	for i := range abi.OperationMaxMillis / abi.OperationStepMillis {
		to := sides[i%2]
		for _, n := range []int{1, 2 + i%3} {
			for _, variant := range interfaces {
				cfg := plain(variant, n)
				cfg.MaxOperationMillis = uint32(i+1) * abi.OperationStepMillis
				s := g.begin("movement and reversal", cfg, to.Opposite())
				s.command(to)
				s.runOut()
				s.command(to)
				s.showAll(abi.NoEndPosition)
				s.wait(operationTime(&cfg) / 2)
				s.command(to.Opposite())
				s.runOut()
				if variant == abi.Non4Wire {
					cfg.Redrive = true
					s = g.begin("redrive", cfg, to)
					s.command(to)
					s.show(abi.NoEndPosition, i%n)
					s.runOut()
				}
			}
		}
	}
}

// arrivals lets each machine be the last to arrive, and then the only one that does not.
func arrivals(g *generator) {
	points := plainPoints()
	for n := 2; n <= abi.MaxMachines; n++ {
		cfg := plain(abi.Non4Wire, n)
		cfg.CommonDrive = true
		points = append(points, cfg)
	}
	for _, cfg := range points {
		for late := range int(cfg.Machines) {
			to := sides[late%2]
			s := g.begin(fmt.Sprintf("machine %d is late", late+1), cfg, to.Opposite())
			ring := s.machines(late + 1)
			s.command(to)
			s.showAll(abi.NoEndPosition)
			for _, i := range ring {
				s.show(to.Position(), i)
			}
			s.command(to.Opposite())
			s.show(abi.NoEndPosition, late)
			if others := ring[:len(ring)-1]; len(others) > 0 {
				s.show(to.Opposite().Position(), others...)
			}
			s.runOut()
		}
	}
}

// roles puts each kind of machine in each place, and lets it and its neighbour show every position and be unable.
func roles(g *generator) {
	for _, base := range plainPoints() {
		for place := 1; place < int(base.Machines); place++ {
			for role := range 4 {
				cfg, at := base, sides[(place+role)%2]
				cfg.Driven[place], cfg.Crucial[place] = role&1 == 0, role&2 == 0
				s := g.begin(fmt.Sprintf("position of machine %d", place+1), cfg, at)
				for _, i := range []int{place, place - 1} {
					for _, position := range []abi.Position{abi.NoEndPosition, abi.UnintendedPosition, at.Opposite().Position(), at.Position()} {
						s.show(position, i)
					}
				}
				s.command(at.Opposite())
				s.show(abi.NoEndPosition, place)
				s.show(at.Opposite().Position(), s.machines(place)[1:]...)
				s.runOut()

				cfg.AbilityToMove = true
				s = g.begin(fmt.Sprintf("ability of machine %d", place+1), cfg, at)
				s.command(at.Opposite())
				s.setAble(place, false)
				s.setAble(place, true)
			}
		}
	}
}

// settling lets each 4-wire machine be the last to settle, after a movement and after a boot.
func settling(g *generator) {
	for n := 1; n <= abi.MaxMachines; n++ {
		for last := range n {
			for _, crucial := range []bool{true, false} {
				cfg, to := plain(abi.FourWire, n), sides[last%2]
				if cfg.Crucial[last] = crucial; cfg.Validate() != nil {
					continue
				}
				s := g.begin(fmt.Sprintf("machine %d is last", last+1), cfg, to.Opposite())
				settleAll := func() {
					for _, i := range s.machines(last + 1) {
						s.settle(i)
					}
				}
				s.set(scenario.Settled, false)
				s.throw(to)
				settleAll()
				s.event(scenario.Reset)
				s.event(scenario.ConnectPDI)
				settleAll()
			}
		}
	}
}

// optionsOff gives a point without options the inputs that they would heed (C5).
func optionsOff(g *generator) {
	for _, cfg := range plainPoints() {
		cfg.UnintendedPosition = false
		for i := range int(cfg.Machines) {
			to := sides[i%2]
			s := g.begin(fmt.Sprintf("machine %d", i+1), cfg, to.Opposite())
			s.setAble(i, false)
			s.command(to)
			s.set(scenario.InternalAble, false)
			s.setAble(i, true)
			s.show(abi.UnintendedPosition, i)
			s.showAll(to.Position())
			s.event(scenario.ClosePDI)
			s.event(scenario.ConnectPDI)
			s.show(abi.UnintendedPosition, i) // No redrive either.
			s.command(to)
		}
	}
}

// redriveAndCommand commands either side during a redrive, and ends the movement in each way (R2, R3, C3).
func redriveAndCommand(g *generator) {
	endings := []struct {
		name string
		end  func(s *script, side abi.Side)
	}{
		{"timeout", func(s *script, _ abi.Side) { s.runOut() }},
		{"release", func(s *script, _ abi.Side) { s.event(scenario.ReleasePDI) }},
		{"arrival", func(s *script, side abi.Side) { s.showAll(side.Position()) }},
	}
	for n := 1; n <= abi.MaxMachines; n++ {
		cfg := plain(abi.Non4Wire, n)
		cfg.Redrive = true
		for _, at := range sides {
			for _, side := range sides {
				for _, ending := range endings {
					s := g.begin(fmt.Sprintf("redrive %v, command %v, %s", at, side, ending.name), cfg, at.Opposite())
					s.throw(at)
					s.show(abi.NoEndPosition, n-1)
					s.wait(2 * time.Second)
					s.command(side)
					ending.end(s, side)
					s.showAll(side.Position())
					s.show(abi.NoEndPosition, 0)
					s.runOut()
				}
			}
		}
	}
}

// activations starts a module on a point that is live, and returns it to service (R17, R3).
func activations(g *generator) {
	for _, base := range plainPoints() {
		for _, redrive := range []bool{false, true} {
			cfg, to := base, sides[base.Machines%2]
			if cfg.Redrive = redrive; cfg.Validate() != nil {
				continue
			}
			s := g.begin("at rest", cfg, to.Opposite())
			s.scenario.Given.MDM = true
			s.throw(to)
			s.event(scenario.ReleasePDI)
			s.event(scenario.Activate)
			s.wait(noMaintenance)
			s.event(scenario.ConnectPDI)
			s.show(abi.NoEndPosition, 0)
			s.throw(to.Opposite())
		}
	}
}
