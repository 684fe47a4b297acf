package harness

import (
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

// maxEvents bounds the memory of one scenario step. The guard bounds its time.
const maxEvents = 10_000

var errFlood = fmt.Errorf("more telegrams and changes of the outputs than the limit of %d in one step", maxEvents)

// ErrChatter fails a step whatever it expects, since an expectation sees only how the step ends.
var ErrChatter = errors.New("a running motor is switched off and on again in the same instant")

// rig is the world around one controller: clock, hardware, disk and interlocking.
type rig struct {
	controller *host.Controller
	setup      host.Setup
	module     Module

	now       time.Duration
	timerAt   time.Duration // of the module's timer; 0 if that is stopped
	readyAt   time.Duration // when the MDM ends the maintenance; 0 if there is none
	inputs    hw.Inputs
	actuators abi.Actuators
	unsettled bool // no machine settles for now
	connected bool // the SCP connection
	message   []byte

	step stepLog
}

// stepLog is what has happened since the last stimulus.
type stepLog struct {
	sent   []abi.Report
	events []Event
	cause  error
	// cut is what each motor did before it was stopped, and cutAt when that was.
	cut   [abi.MaxMachines]abi.Drive
	cutAt [abi.MaxMachines]time.Duration
	// err ends the run, whatever the step expects.
	err error
}

func newRig(s *scenario.Scenario, module Module) *rig {
	point, interlocking := sci.ID([]byte("W1__________________")), sci.ID([]byte("EIL_________________"))
	return &rig{
		controller: host.New(s.Given.LastCommanded),
		module:     module,
		setup: host.Setup{
			Point:         s.Point,
			SCI:           sci.Config{Technical: point, Operational: point, Interlocking: interlocking, Version: sci.MinVersion},
			NoMaintenance: NoMaintenance,
			MDM:           s.Given.MDM,
		},
	}
}

// start brings about the given situation.
func (r *rig) start(g *scenario.Given) error {
	if err := r.setup.Point.Validate(); err != nil {
		return err
	}
	r.inputs.NoVoltage, r.inputs.InternalAble = g.PowerOff, g.InternalAble.Or(true)
	for i := range r.setup.Point.Machines {
		r.inputs.Detect[i] = g.Detect[i].Or(scenario.Detection(&r.setup.Point, abi.PositionRight))
		r.inputs.Able[i] = g.Able[i].Or(true)
	}
	r.feed()
	if !g.PDIDown {
		r.wait(r.readyAt)
		r.connect()
	}
	if r.step.err != nil {
		return r.step.err
	}
	return r.step.cause
}

func (r *rig) apply(s *scenario.Stimulus) (Outcome, []Event, error) {
	r.step = stepLog{}
	r.stimulate(s)
	status := r.controller.Status()
	outcome := Outcome{
		Sent: r.step.sent, Actuators: r.actuators, Observed: status.Observed, Cause: r.step.cause,
		State: status.LifeCycle.Operation(), LastCommanded: status.LastCommanded,
	}
	if status.Running && r.timerAt != 0 {
		outcome.TimerLeft = r.timerAt - r.now
	}
	return outcome, r.step.events, r.step.err
}

// settle runs until nothing changes. The machines settle only when the controller
// has nothing more to do, since on real hardware that takes time.
func (r *rig) settle() {
	for r.drain(); r.step.err == nil; {
		r.controller.Tick(r.now)
		if r.drain() {
			continue
		}
		if r.unsettled || r.inputs.Settled == r.actuators.DetectionVoltage {
			return
		}
		r.inputs.Settled = r.actuators.DetectionVoltage
		r.controller.SetInputs(r.now, r.inputs)
		r.drain()
	}
}

// drain carries out the controller's actions, and reports whether there were any.
func (r *rig) drain() (busy bool) {
	for a := new(host.Action); r.step.err == nil && r.controller.Next(a); busy = true {
		switch a.Kind {
		case host.ActionSwitch:
			r.switchTo(a.Outputs.Actuators)
		case host.ActionSend:
			r.receive(&a.Telegram)
		case host.ActionRetain:
			r.controller.Retained(r.now, nil)
		case host.ActionDisconnect:
			r.connected = false
		case host.ActionBoot:
			r.boot()
		case host.ActionReadyForMaintenance:
			r.readyAt = r.now + NoMaintenance
		case host.NoteStep:
			r.noteStep(&a.Step)
		case host.NoteFault:
			r.noteFault(a.Fault)
		default:
		}
	}
	return busy
}

func (r *rig) switchTo(actuators abi.Actuators) {
	if actuators == r.actuators {
		return
	}
	for i, drive := range actuators.Drive {
		switch was := r.actuators.Drive[i]; {
		case drive == was:
		case drive == abi.Stop:
			r.step.cut[i], r.step.cutAt[i] = was, r.now
		case drive == r.step.cut[i] && r.step.cutAt[i] == r.now:
			r.step.err = fmt.Errorf("machine %d: %w", i+1, ErrChatter)
		}
	}
	r.actuators = actuators
	for i, on := range actuators.DetectionVoltage {
		r.inputs.Settled[i] = r.inputs.Settled[i] && on
	}
	r.record(Event{Actuators: actuators})
}

// receive reads a telegram from its bytes, as an interlocking would.
func (r *rig) receive(sent *sci.Telegram) {
	r.message = sent.Append(r.message[:0])
	telegram, fault := sci.Decode(r.message)
	if fault != sci.NoFault {
		r.step.err = fmt.Errorf("the point sent a bad telegram: %v", fault)
		return
	}
	r.record(Event{Telegram: telegram})
	if !telegram.Type.Generic() {
		r.step.sent = append(r.step.sent, telegram.Report)
	}
}

func (r *rig) record(e Event) {
	e.At = r.now
	if r.step.events = append(r.step.events, e); len(r.step.events) > maxEvents {
		r.step.err = errFlood
	}
}

func (r *rig) boot() {
	r.discardLogic()
	r.timerAt = 0
	if r.setup.Logic, r.step.err = r.module(); r.step.err == nil {
		r.controller.Booted(r.now, r.setup)
	}
}

// activate swaps in a new instance. A point that is moving or not in maintenance declines, which is no fault of the module.
func (r *rig) activate() {
	if r.controller.CanActivate() != nil {
		return
	}
	logic, err := r.module()
	if r.step.err = err; err != nil {
		return
	}
	if err := r.controller.Swap(r.now, logic); err != nil {
		Discard(logic)
		r.noteFault(err)
		return
	}
	r.discardLogic()
	r.setup.Logic, r.timerAt = logic, 0
	r.settle()
}

func (r *rig) discardLogic() {
	Discard(r.setup.Logic)
	r.setup.Logic = nil
}

func (r *rig) noteStep(step *host.Step) {
	if step.Output.Timer == abi.TimerStart {
		r.timerAt = step.At + time.Duration(step.Output.TimerMillis)*time.Millisecond
	} else if step.Output.Timer == abi.TimerStop || step.Input.Event == abi.EventTimer {
		r.timerAt = 0
	}
}

func (r *rig) noteFault(fault error) {
	switch {
	case errors.Is(fault, ErrHiddenState):
		r.step.err = fault
	case r.step.cause == nil && !errors.Is(fault, errFallback):
		r.step.cause = fault
	}
}
