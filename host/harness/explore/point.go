package explore

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/guard"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

// maxStepsAtOnce is more than [guard.Pace] allows with no time passing. The rest of that
// rule depends on a whole history, and is left to the walk that follows a search.
const maxStepsAtOnce = 128

// point is what the controller holds of one module between two stimuli. It has no
// inputs and no absolute time, so that many situations share one value.
type point struct {
	block blockID
	abi.Actuators
	settled       [abi.MaxMachines]bool
	shown         display
	lastCommanded abi.Side
	timerLeft     time.Duration
	// clock is the guard's time, which starts anew with each movement.
	clock time.Duration
	guard guard.Guard
}

// display is [abi.Observed] without the single machines.
type display struct {
	position abi.Position
	degraded abi.Degraded
	able     bool
	required abi.Side
}

// movementLeft returns the time for which the guard still permits a movement.
func (p *point) movementLeft() time.Duration {
	deadline, _ := p.guard.Deadline()
	return deadline - p.clock
}

func (p *point) nextDeadline() time.Duration { return sooner(p.timerLeft, p.movementLeft()) }

func (p *point) settling() (machines machineSet) {
	for i, on := range p.DetectionVoltage {
		if on && !p.settled[i] {
			machines |= 1 << i
		}
	}
	return machines
}

// stepper makes the same calls to a module as the controller does in the harness.
// A test holds it to that.
type stepper struct {
	cfg  *abi.Config
	memo *memo

	p      *point
	in     abi.Input
	vector vector
	steps  int
	// cut is what each motor did before the last move stopped it, and chatters says that the move started one so again.
	cut      [abi.MaxMachines]abi.Drive
	chatters bool
	// outcome is that of the last move. Its Observed.Machine holds only if steps > 0.
	outcome harness.Outcome
}

func newStepper(cfg *abi.Config, module harness.Module) stepper {
	return stepper{cfg: cfg, memo: newMemo(cfg, &witness{module: module})}
}

// apply takes p through one move, from one world to the next. After a fault p is of no further use.
func (s *stepper) apply(p *point, m move, before, after world, in *inputs) {
	s.p, s.steps, s.outcome.Sent, s.outcome.Cause = p, 0, s.outcome.Sent[:0], nil
	s.cut, s.chatters = [abi.MaxMachines]abi.Drive{}, false
	s.in = abi.Input{Operation: before.operation, PDI: before.pdi, Sensors: in.Sensors}
	s.in.Settled, s.vector = p.settled, in.vector
	switch m.kind {
	case scenario.Power:
		s.in.Operation = abi.Booting
		s.step(abi.EventStart, abi.NoSide)
	case scenario.Command:
		s.step(abi.EventMove, m.side)
	case scenario.MovementFailed:
		s.step(abi.EventMovementFailed, abi.NoSide)
	case scenario.ConnectPDI:
		s.step(abi.EventStatusReport, abi.NoSide)
	case scenario.Wait:
		s.pass(m.wait)
	case scenario.Settle:
		for i := range p.settled {
			p.settled[i] = p.settled[i] || m.machines.has(i) && p.DetectionVoltage[i]
		}
	case scenario.Activate:
		s.activate()
	case scenario.Detect, scenario.Able, scenario.InternalAble:
		s.step(abi.EventInputs, abi.NoSide)
	default:
	}
	if after.operation != abi.NoOperatingVoltage {
		s.settle(after)
	}
	s.conclude(after)
}

// activate starts the module anew under a live detection voltage, and rehearses its status report on a copy.
func (s *stepper) activate() {
	p := s.p
	p.block, p.guard, p.timerLeft, p.clock = 0, guard.Guard{}, 0, 0
	s.in.Operation = abi.Booting
	if s.step(abi.EventStart, abi.NoSide); s.outcome.Cause != nil {
		return
	}
	s.in.Operation = abi.Initialising
	s.step(abi.EventInputs, abi.NoSide)
	kept, in := *p, s.in
	for _, rehearsed := range [...]abi.Input{
		{Event: abi.EventInputs, Operation: abi.Initialising, PDI: abi.PDIReady},
		{Event: abi.EventStatusReport, Operation: abi.Initialising, PDI: abi.PDIReady},
		{Event: abi.EventInputs, Operation: abi.Operational, PDI: abi.PDIEstablished},
	} {
		if s.outcome.Cause == nil {
			s.in.Event, s.in.Operation, s.in.PDI = rehearsed.Event, rehearsed.Operation, rehearsed.PDI
			_, s.outcome.Cause = s.guardedStep()
		}
	}
	*p, s.in = kept, in
}

func (s *stepper) pass(d time.Duration) {
	p := s.p
	fires, overdue := p.timerLeft == d, p.movementLeft() == d
	p.clock += min(d, p.movementLeft())
	if p.timerLeft = max(p.timerLeft-d, 0); fires {
		s.step(abi.EventTimer, abi.NoSide)
	} else if overdue {
		s.outcome.Cause = guard.Overtime
	}
}

func (s *stepper) settle(w world) {
	for p := s.p; s.outcome.Cause == nil; {
		switch {
		case s.in.Settled != p.settled || s.in.Operation != w.operation || s.in.PDI != w.pdi:
			s.in.Operation, s.in.PDI = w.operation, w.pdi
			s.step(abi.EventInputs, abi.NoSide)
		case !w.unsettled && p.settled != p.DetectionVoltage:
			p.settled = p.DetectionVoltage
		default:
			return
		}
	}
}

func (s *stepper) step(event abi.Event, command abi.Side) {
	p := s.p
	s.in.Event, s.in.Command, s.in.LastCommanded, s.in.Settled = event, command, p.lastCommanded, p.settled
	out, err := s.guardedStep()
	if err != nil {
		s.outcome.Cause = err
		return
	}
	if out.Timer != abi.TimerKeep {
		p.timerLeft = time.Duration(out.TimerMillis) * time.Millisecond
	}
	if event == abi.EventStart {
		return
	}
	if out.Drive != p.Drive {
		s.noteSwitching(&out.Drive)
	}
	p.Actuators, p.lastCommanded = out.Actuators, out.LastCommanded
	p.shown = display{out.Position, out.Degraded, out.Able, out.Required}
	for i, on := range out.DetectionVoltage {
		p.settled[i] = p.settled[i] && on
	}
	s.outcome.Observed.Machine = out.Machine
	s.outcome.Sent = append(s.outcome.Sent, out.Sent()...)
}

// noteSwitching looks for [harness.ErrChatter]. All steps of a move are in one instant.
func (s *stepper) noteSwitching(drives *[abi.MaxMachines]abi.Drive) {
	for i, drive := range drives {
		was := s.p.Drive[i]
		switch {
		case drive == abi.Stop && was != abi.Stop:
			s.cut[i] = was
		case drive != was && drive == s.cut[i]:
			s.chatters = true
		}
	}
}

func (s *stepper) guardedStep() (*abi.Output, error) {
	p := s.p
	if s.steps++; s.steps > maxStepsAtOnce {
		return nil, guard.Restless
	}
	answer, err := s.memo.step(p.block, &s.in, s.vector)
	if err != nil {
		return nil, err
	}
	out := &answer.out
	p.block = answer.block
	if out.Fatal {
		return nil, host.ErrFatal
	}
	before := p.guard
	if err := p.guard.Check(p.clock, s.cfg, &s.in, out); err != nil {
		return nil, err
	}
	switch deadline, _ := p.guard.Deadline(); {
	case deadline == 0:
		p.clock = 0
	case s.in.Event == abi.EventMove && out.LastCommanded != s.in.LastCommanded && p.clock != 0:
		// A reversal gives the same guard at any time, but for its deadline. Taking
		// it at time zero keeps a chain of reversals from making ever new states.
		if before.Check(0, s.cfg, &s.in, out) == nil {
			p.guard, p.clock = before, 0
		}
	}
	return out, nil
}

func (s *stepper) conclude(w world) {
	p, o := s.p, &s.outcome
	if o.Cause != nil {
		*o = harness.Outcome{Sent: o.Sent, State: abi.FallbackMode, LastCommanded: p.lastCommanded, Cause: o.Cause}
		return
	}
	o.Actuators, o.State, o.LastCommanded, o.TimerLeft = p.Actuators, w.operation, p.lastCommanded, p.timerLeft
	o.Observed = abi.Observed{Position: p.shown.position, Degraded: p.shown.degraded, Able: p.shown.able, Required: p.shown.required, Machine: o.Observed.Machine}
}
