package host

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/guard"
	"example.org/pointhost/hw"
)

// maxCatchUp is how late a timer may fire and still count as punctual, so that a
// chain of short timers does not drift, and a stall does not turn into a burst.
const maxCatchUp = 10 * time.Millisecond

// point is one run of a logic under the guard, from its EventStart on. The zero value runs nothing.
type point struct {
	logic abi.Logic
	guard guard.Guard
	pace  guard.Pace
	state abi.State
	in    abi.Input
	out   abi.Output

	timing  bool
	timerAt time.Duration
}

func (p *point) running() bool { return p.logic != nil }

func (p *point) hasSeen(in abi.Input) bool {
	return in.Sensors == p.in.Sensors && in.Operation == p.in.Operation && in.PDI == p.in.PDI
}

func (p *point) deadline() (time.Duration, bool) {
	limit, moving := p.guard.Deadline()
	if p.timing && (!moving || p.timerAt <= limit) {
		return p.timerAt, true
	}
	return limit, moving
}

func (p *point) step(now time.Duration, cfg *abi.Config, in abi.Input) error {
	p.in = in
	if err := p.logic.Step(cfg, &p.in, &p.state, &p.out); err != nil {
		return err
	}
	if p.out.Fatal {
		return ErrFatal
	}
	if err := p.guard.Check(now, cfg, &in, &p.out); err != nil {
		return err
	}
	if err := p.pace.Check(now, &in, &p.out); err != nil {
		return err
	}
	if p.out.Timer != abi.TimerKeep {
		p.timing = p.out.Timer == abi.TimerStart
		p.timerAt = now + time.Duration(p.out.TimerMillis)*time.Millisecond
	}
	return nil
}

// rehearseService takes the steps of a PDI being established, on a copy, so that they leave no trace.
func (p *point) rehearseService(now time.Duration, cfg *abi.Config) error {
	rehearsal := *p
	for _, step := range [...]abi.Input{
		{Event: abi.EventInputs, Operation: abi.Initialising, PDI: abi.PDIReady},
		{Event: abi.EventStatusReport, Operation: abi.Initialising, PDI: abi.PDIReady},
		{Event: abi.EventInputs, Operation: abi.Operational, PDI: abi.PDIEstablished},
	} {
		step.LastCommanded, step.Sensors = p.in.LastCommanded, p.in.Sensors
		if err := rehearsal.step(now, cfg, step); err != nil {
			return err
		}
	}
	return nil
}

// input puts the hardware's inputs into the form that the ABI promises.
func (c *Controller) input(event abi.Event, command abi.Side) abi.Input {
	in := abi.Input{
		Event: event, Command: command, Operation: c.life.Operation(), PDI: c.pdi.State().ForLogic(),
		LastCommanded: c.memory.last, Sensors: abi.Sensors{InternalAble: c.inputs.InternalAble},
	}
	if event == abi.EventStart {
		in.Operation = abi.Booting
	}
	for i := range c.setup.Point.Machines {
		in.Detect[i] = c.inputs.Detect[i]
		in.Able[i] = c.inputs.Able[i] || !c.setup.Point.Driven[i]
		in.Settled[i] = c.inputs.Settled[i] && c.outputs.DetectionVoltage[i]
	}
	return in
}

func (c *Controller) start(now time.Duration, logic abi.Logic) error {
	c.point = point{logic: logic}
	return c.step(now, abi.EventStart, abi.NoSide)
}

// step runs the logic once and puts the result into effect. After an error the caller must halt it.
func (c *Controller) step(now time.Duration, event abi.Event, command abi.Side) error {
	p := &c.point
	if !p.running() {
		return nil
	}
	before := p.state
	err := p.step(now, &c.setup.Point, c.input(event, command))
	// The outputs of EventStart wait for the next step, so that an activation does not interrupt detection.
	if err == nil && event != abi.EventStart {
		c.memory.last = p.out.LastCommanded
		c.retain()
		c.switchOutputs(now)
		for _, report := range p.out.Sent() {
			c.queue.add(ActionSend).Telegram = c.setup.SCI.Message(report)
		}
		c.followTurn(now)
	}
	c.queue.add(NoteStep).Step = Step{At: now, State: before, Input: p.in, Output: p.out, Err: err}
	return err
}

// expire delivers the logic's timer, and enforces the guard's deadline if the logic has missed it.
func (c *Controller) expire(now time.Duration) {
	for {
		at, due := c.point.deadline()
		switch {
		case !due || at > now:
			return
		case !c.point.timing || c.point.timerAt != at:
			c.failLogic(now, guard.Overtime)
		default:
			if now-at > maxCatchUp {
				at = now
			}
			c.point.timing = false
			c.failLogic(now, c.step(at, abi.EventTimer, abi.NoSide))
		}
	}
}

// failMovement ends the present movement, if there is one, for something that keeps its motors off.
func (c *Controller) failMovement(now time.Duration, cause hw.Hindrance) {
	if cause != hw.NoHindrance && c.point.out.Required != abi.NoSide {
		c.turn.Hindrance = cause
		c.failLogic(now, c.step(now, abi.EventMovementFailed, abi.NoSide))
	}
}

// halt discards the running logic and switches everything off.
func (c *Controller) halt(now time.Duration) {
	c.point = point{}
	c.switchOutputs(now)
	c.followTurn(now)
}

func (c *Controller) switchOutputs(now time.Duration) {
	outputs := hw.Outputs{Actuators: c.point.out.Actuators, Observed: c.point.out.Observed, Operation: c.life.Operation()}
	if c.waitForDisk(now) || c.inputs.Hindrance != hw.NoHindrance {
		outputs.Drive = [abi.MaxMachines]abi.Drive{}
	}
	if outputs == c.outputs {
		return
	}
	for i, on := range outputs.DetectionVoltage {
		c.inputs.Settled[i] = c.inputs.Settled[i] && on && c.outputs.DetectionVoltage[i]
	}
	c.outputs = outputs
	c.queue.add(ActionSwitch).Outputs = outputs
}
