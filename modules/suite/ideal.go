package suite

import (
	"slices"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// noMaintenance is the default of Con_tmax_No_Maintenance (Eu.Gen.4261), with which scenarios run.
const noMaintenance = 10 * time.Second

// ideal is a point as the standard describes it from outside: it knows stimuli and their outcomes,
// but no steps and no state block. It takes no 4-wire pattern that is left to the supplier.
type ideal struct {
	cfg *abi.Config

	// shows is what the contacts of each machine show, before any table is applied.
	shows        []abi.Position
	machineAble  []bool
	internalAble bool
	// held keeps a machine unsettled once its motor has run, or since the boot.
	held      bool
	unsettled []bool

	established bool
	suspended   time.Duration // what is left of the time in which the PDI is not ready

	lastCommanded abi.Side
	// armed says that the point lies where it was commanded since the boot, and commandedOnce that it was.
	armed, commandedOnce bool

	target    abi.Side
	timeLeft  time.Duration
	redriving bool
	motors    []bool // 4-wire

	toldPosition abi.Report
	toldAble     bool
}

func newIdeal(cfg *abi.Config, given *scenario.Given) *ideal {
	n := int(cfg.Machines)
	p := &ideal{
		cfg: cfg, shows: make([]abi.Position, n), machineAble: make([]bool, n), unsettled: make([]bool, n), motors: make([]bool, n),
		internalAble: given.InternalAble.Or(true), lastCommanded: given.LastCommanded, established: !given.PDIDown,
	}
	for i := range n {
		p.shows[i], p.machineAble[i] = p.shown(given.Detect[i].Value), given.Able[i].Or(true)
	}
	if given.MDM && given.PDIDown {
		p.suspended = noMaintenance
	}
	p.toldPosition, p.toldAble = p.position(), p.able()
	return p
}

var positions = []abi.Position{abi.PositionLeft, abi.PositionRight, abi.NoEndPosition, abi.UnintendedPosition}

// shown takes any further pattern for no end position. That holds only where the table in force says so.
func (p *ideal) shown(d abi.Detection) abi.Position {
	for _, position := range positions {
		if scenario.Detection(p.cfg, position) == d {
			return position
		}
	}
	return abi.NoEndPosition
}

func operationTime(cfg *abi.Config) time.Duration {
	return time.Duration(cfg.MaxOperationMillis) * time.Millisecond
}

func (p *ideal) fourWire() bool { return p.cfg.Interface == abi.FourWire }

// machine is the position of one machine: the tables of 3.4.7.1, under R6.
func (p *ideal) machine(i int) abi.Position {
	switch {
	case !p.fourWire():
		return p.shows[i]
	case slices.Contains(p.motors, true) || slices.Contains(p.unsettled, true):
		return abi.NoEndPosition
	case p.shows[i] == p.lastCommanded.Opposite().Position():
		return abi.UnintendedPosition
	default:
		return p.shows[i]
	}
}

// position is STD 2 and STD 3 of the subsystem, under R4 and C5.
func (p *ideal) position() abi.Report {
	machines := make([]abi.Position, len(p.shows))
	for i := range machines {
		machines[i] = p.machine(i)
	}
	return p.summarise(machines)
}

func (p *ideal) summarise(machines []abi.Position) abi.Report {
	r := abi.Report{Kind: abi.ReportPosition, Position: abi.NoEndPosition, Degraded: abi.DegradedNotApplicable}
	if slices.Contains(p.cfg.Crucial[:len(machines)], false) {
		r.Degraded = abi.NotDegraded
	}
	if p.cfg.UnintendedPosition && slices.Contains(machines, abi.UnintendedPosition) {
		r.Position = abi.UnintendedPosition
	}
	for _, side := range sides {
		all, allCrucial := true, true
		for i, m := range machines {
			if m != side.Position() {
				all, allCrucial = false, allCrucial && !p.cfg.Crucial[i]
			}
		}
		if all {
			r.Position = side.Position()
		} else if allCrucial && !slices.Contains(machines, side.Opposite().Position()) {
			r.Degraded = side.Degraded()
		}
	}
	return r
}

func (p *ideal) liesAt(side abi.Side) bool { return p.position().Position == side.Position() }

// able is STD 5.
func (p *ideal) able() bool {
	for i, able := range p.machineAble {
		if p.cfg.AbilityToMove && (!p.internalAble || p.cfg.Driven[i] && !able) {
			return false
		}
	}
	return true
}

// drive is STD 6 and STD 7, under C1.
func (p *ideal) drive(i int) abi.Drive {
	runs := p.cfg.Driven[i] && (p.cfg.CommonDrive || p.shows[i] != p.target.Position())
	return pick(pick(p.fourWire(), p.motors[i], runs), p.target.Drive(), abi.Stop)
}

// starts reports whether a command would begin or reverse a movement: R1, R2 and P SD 2.3.6.
func (p *ideal) starts(side abi.Side) bool {
	return p.established && p.able() && p.target != side && !p.liesAt(side)
}

// reachedAtOnce reports case C4, in which a module may or may not interrupt a machine's detection.
func (p *ideal) reachedAtOnce(side abi.Side) bool {
	for i, shows := range p.shows {
		if p.fourWire() && p.starts(side) && p.cfg.Driven[i] && !p.unsettled[i] && shows == side.Position() {
			return true
		}
	}
	return false
}

func (p *ideal) start(side abi.Side) {
	p.target, p.timeLeft = side, operationTime(p.cfg)
	for i := range p.motors {
		if p.fourWire() && p.cfg.Driven[i] {
			p.motors[i], p.unsettled[i] = true, true
		}
	}
}

// stop reports whether there was a movement.
func (p *ideal) stop() bool {
	moving := p.target != abi.NoSide
	p.target, p.timeLeft, p.redriving = abi.NoSide, 0, false
	clear(p.motors)
	return moving
}

func (p *ideal) command(side abi.Side) {
	if !p.established || !p.able() {
		return
	}
	if p.starts(side) {
		p.start(side)
	}
	if p.liesAt(side) {
		p.stop()
	}
	p.lastCommanded, p.commandedOnce, p.armed, p.redriving = side, true, false, false
}

// take applies a stimulus, and reports whether it makes a movement fail.
func (p *ideal) take(s *scenario.Stimulus) (failed bool) {
	for i := range p.shows {
		if s.Detect[i].Set {
			p.shows[i] = p.shown(s.Detect[i].Value)
		}
		p.machineAble[i] = s.Able[i].Or(p.machineAble[i])
		p.unsettled[i] = p.unsettled[i] && (p.motors[i] || !s.Settle[i])
	}
	switch s.Kind {
	case scenario.Command:
		p.command(s.Side)
	case scenario.InternalAble:
		p.internalAble = s.On
	case scenario.Settled:
		p.held = !s.On
	case scenario.MovementFailed:
		return p.stop()
	case scenario.Wait:
		p.suspended, p.timeLeft = max(p.suspended-s.Duration, 0), p.timeLeft-s.Duration
		return p.timeLeft <= 0 && p.stop()
	case scenario.ConnectPDI:
		p.established = p.suspended == 0
	case scenario.ClosePDI, scenario.LosePDI:
		p.established = false
	case scenario.ReleasePDI:
		if p.established {
			p.established, p.suspended = false, noMaintenance
		}
	case scenario.Activate: // R17, R3
		if p.suspended > 0 && p.target == abi.NoSide {
			p.armed, p.commandedOnce = false, false
		}
	case scenario.Reset: // P SD 2.3.4
		p.stop()
		p.established, p.suspended, p.armed, p.commandedOnce = false, 0, false, false
		for i := range p.unsettled {
			p.unsettled[i] = p.fourWire()
		}
	default:
	}
	return false
}

// follow draws the consequences of a stimulus.
func (p *ideal) follow() {
	if !p.able() || p.suspended > 0 && !p.redriving { // R10, R9, C3
		p.stop()
	}
	for i := range p.motors {
		p.motors[i] = p.motors[i] && p.shows[i] != p.target.Position() // EUP-576
		p.unsettled[i] = p.unsettled[i] && (p.held || p.motors[i])
	}
	if p.liesAt(p.target) {
		p.stop()
	}
	wasArmed := p.armed
	p.armed = p.cfg.Redrive && p.commandedOnce && p.liesAt(p.lastCommanded)
	if wasArmed && !p.armed && p.able() { // R3
		p.start(p.lastCommanded)
		p.redriving = true
	}
}

// tell returns the telegrams that are due, in the order of R11.
func (p *ideal) tell(wasEstablished, failed bool) (sent []abi.Report) {
	position, ability := p.position(), abi.Report{Kind: abi.ReportAbility, Able: p.able()}
	switch {
	case !p.established:
	case !wasEstablished:
		if sent = append(sent, position); p.cfg.AbilityToMove {
			sent = append(sent, ability)
		}
	default:
		if failed {
			sent = append(sent, abi.Report{Kind: abi.ReportMovementFailed})
		}
		if ability.Able != p.toldAble {
			sent = append(sent, ability)
		}
		if position != p.toldPosition {
			sent = append(sent, position)
		}
	}
	p.toldPosition, p.toldAble = position, ability.Able
	return sent
}

// answer returns a step with all that must follow from a stimulus.
func (p *ideal) answer(s scenario.Stimulus) scenario.Step {
	atOnce := s.Kind == scenario.Command && p.reachedAtOnce(s.Side)
	wasEstablished, told := p.established, p.toldPosition
	failed := p.take(&s)
	p.follow()

	position := p.position()
	e := scenario.Expect{Sent: p.tell(wasEstablished, failed), LastCommanded: scenario.Some(p.lastCommanded), Observed: scenario.Observed{
		Position: scenario.Some(position.Position), Degraded: scenario.Some(position.Degraded),
		Able: scenario.Some(p.able()), Required: scenario.Some(p.target),
	}}
	for i := range p.shows {
		e.Drive[i], e.Observed.Machines[i] = scenario.Some(p.drive(i)), scenario.Some(p.machine(i))
		if p.fourWire() {
			e.DetectionVoltage[i] = scenario.Some(!p.motors[i])
		}
	}
	passing := p.summarise(slices.Repeat([]abi.Position{abi.NoEndPosition}, len(p.shows)))
	if !atOnce || passing == position || passing == told {
		return scenario.Step{Stimulus: s, Expect: e}
	}
	// C4: the passing loss of the position may be reported.
	withPassing := e
	withPassing.Sent = []abi.Report{passing, position}
	return scenario.Step{Stimulus: s, OneOf: []scenario.Alternative{{Expect: withPassing}, {Expect: e}}}
}
