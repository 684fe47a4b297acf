// Package host is the controller of one point: the life cycle, the PDI machine
// and the guarded point logic, joined into one state machine.
//
// It does no I/O and reads no clock. Its owner has these duties, in this order:
//
//  1. Give it the hardware's inputs with [Controller.SetInputs], at the start and whenever they change.
//  2. Call one method for each other event, such as [Controller.Receive], with a monotonic time.
//  3. After each call, carry out all that [Controller.Next] returns, in its order. [ActionBoot]
//     and [ActionRetain] need an answer, which may come later.
//  4. If outputs were switched, read the inputs again, and go back to 3.
//  5. Call [Controller.Tick] no later than [Controller.Deadline].
//
// As a loop:
//
//	for {
//		for action := new(host.Action); c.Next(action); {
//			carryOut(action)
//		}
//		select {
//		case <-device.Changed():
//			c.SetInputs(now(), read(device))
//		case message := <-messages:
//			c.Receive(now(), message)
//		case <-until(c.Deadline()):
//			c.Tick(now())
//		}
//	}
//
// The core of pointd and the test harness are two such owners.
//
// The packages below it are the trusted code of pointd, but for these tools: harness with its
// subpackages, sci/primary, sandbox/probe, sandbox/sandboxtest and internal/disk/disktest. Only
// harness, its subpackages and rasta are meant for other programs. The rest are exported for the two commands.
package host

import (
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

// Setup is what a boot has loaded.
type Setup struct {
	Point abi.Config
	SCI   sci.Config
	// MDM is Con_MDM_Used.
	MDM bool
	// NoMaintenance is Con_tmax_No_Maintenance.
	NoMaintenance time.Duration
	// Logic is ignored if Damage says why a stored item cannot be used.
	Logic  abi.Logic
	Damage error
}

// Controller is the controller of one point. Only one goroutine may use it.
type Controller struct {
	setup  Setup
	life   LifeCycle
	pdi    sci.Secondary
	point  point
	memory memory
	turn   Turn

	inputs  hw.Inputs
	outputs hw.Outputs
	status  Status
	queue   queue

	noMaintenanceUntil time.Duration
	// repairing holds from an MDM's reset to the end of the data update that follows.
	// A fault then waits for that end, or a logic that fails at every boot could never be replaced.
	repairing bool
	fault     error
}

// New returns a controller in NO_OPERATING_VOLTAGE. The first SetInputs with voltage boots it.
func New(lastCommanded abi.Side) *Controller {
	return &Controller{memory: memory{last: lastCommanded, stored: lastCommanded}}
}

// Next takes the oldest action, and reports false if there is none. Any method
// may be called while an action is being carried out.
func (c *Controller) Next(a *Action) bool { return c.queue.take(a) }

// Status returns the present state.
func (c *Controller) Status() Status { return c.status }

// Fault returns why no logic runs, from a fault until the next boot, and otherwise nil.
func (c *Controller) Fault() error { return c.fault }

// Deadline returns when Tick is next due, if ever.
func (c *Controller) Deadline() (time.Duration, bool) {
	at, due := c.point.deadline()
	if c.memory.waiting { // so there is a movement, and the guard has a deadline
		at = min(at, c.memory.giveUpAt)
	}
	if c.life == WaitingForNoMaintenanceTimeout && (!due || c.noMaintenanceUntil < at) {
		return c.noMaintenanceUntil, true
	}
	return at, due
}

// Tick fires the timers that are due. Every other method does so first too.
func (c *Controller) Tick(now time.Duration) {
	c.expire(now)
	if c.memory.waiting && now >= c.memory.giveUpAt {
		c.failMovement(now, hw.SlowDisk)
	}
	if c.life == WaitingForNoMaintenanceTimeout && now >= c.noMaintenanceUntil {
		c.live(now, noMaintenanceElapsed)
	}
	c.settle(now)
}

// SetInputs takes the present inputs of the hardware.
func (c *Controller) SetInputs(now time.Duration, in hw.Inputs) {
	c.Tick(now)
	pressed := in.Reset && !c.inputs.Reset
	c.inputs = in
	switch {
	case in.NoVoltage:
		c.live(now, powerOff)
	case c.life == NoOperatingVoltage:
		c.live(now, powerOn)
	case pressed:
		c.live(now, localReset)
	}
	c.settle(now)
}

// Booted answers ActionBoot. The SCP connection may come up from now on.
func (c *Controller) Booted(now time.Duration, setup Setup) {
	if c.life != Booting {
		return
	}
	c.setup, c.pdi = setup, sci.Secondary{Config: setup.SCI}
	c.repairing = c.repairing && setup.MDM
	err := setup.Damage
	if err == nil {
		err = c.start(now, setup.Logic)
	}
	c.failLogic(now, err)
	c.live(now, booted)
	c.settle(now)
}

// Fail is SIL_Not_Fulfilled for a cause that no update can mend, such as an I/O error.
func (c *Controller) Fail(now time.Duration, cause error) {
	c.repairing = false
	c.failLogic(now, cause)
	c.settle(now)
}

// MovementFailed says that the equipment has found the present movement to have failed.
func (c *Controller) MovementFailed(now time.Duration) {
	c.Tick(now)
	c.failLogic(now, c.step(now, abi.EventMovementFailed, abi.NoSide))
	c.settle(now)
}

// Retained answers ActionRetain. Only a 4-wire point cannot do without its last commanded position.
func (c *Controller) Retained(now time.Duration, err error) {
	c.Tick(now)
	c.memory.finish(err == nil)
	if err == nil {
		c.retain()
	} else if c.setup.Point.Interface == abi.FourWire {
		c.Fail(now, fmt.Errorf("retaining the last commanded position: %w", err))
	}
	c.settle(now)
}

// Connected says that the SCP connection is up.
func (c *Controller) Connected(now time.Duration) {
	c.Tick(now)
	c.pdi.Connected()
	c.settle(now)
}

// Disconnected says that the SCP connection is down.
func (c *Controller) Disconnected(now time.Duration) {
	c.Tick(now)
	c.react(now, c.pdi.Disconnected())
	c.settle(now)
}

// Receive takes one message from the SCP connection.
func (c *Controller) Receive(now time.Duration, message []byte) {
	c.Tick(now)
	c.react(now, c.pdi.Receive(message))
	c.settle(now)
}

// react carries out a reaction of the PDI machine.
func (c *Controller) react(now time.Duration, r sci.Reaction) {
	if r.Reply.Type != 0 {
		c.queue.add(ActionSend).Telegram = r.Reply
	}
	if r.Ending != (sci.Ending{}) {
		c.queue.add(NotePDIEnded).Ending = r.Ending
	}
	switch r.Signal {
	case sci.NoSignal:
	case sci.SignalStarted:
		c.live(now, pdiStarted)
	case sci.SignalEstablished:
		c.live(now, pdiEstablished)
	case sci.SignalClosed:
		c.live(now, pdiClosed)
	case sci.SignalReleased:
		c.live(now, pdiReleased)
	case sci.SignalReportStatus:
		c.failLogic(now, c.step(now, abi.EventStatusReport, abi.NoSide))
		c.react(now, c.pdi.StatusReported())
	case sci.SignalMove:
		c.failLogic(now, c.step(now, abi.EventMove, r.Side))
	}
}

// live gives an event to the life cycle, and reports whether it had an effect.
func (c *Controller) live(now time.Duration, e lifeEvent) bool {
	next, signals := c.life.on(e, c.setup.MDM)
	if next == c.life {
		return false
	}
	c.life = next
	if next == Booting || next == NoOperatingVoltage || next == FallbackMode {
		c.repairing = e == mdmTriggeredReset || e == rebootRequired && c.repairing
		c.halt(now)
	}
	if signals&notReady != 0 {
		c.react(now, c.pdi.NotReady())
	}
	if signals&ready != 0 {
		c.react(now, c.pdi.Ready())
	}
	if signals&dataUpdateStop != 0 {
		c.queue.add(ActionStopDataUpdate)
	}
	if signals&readyForMaintenance != 0 {
		c.queue.add(ActionReadyForMaintenance)
	}
	c.enter(now)
	return true
}

func (c *Controller) enter(now time.Duration) {
	switch c.life {
	case WaitingForNoMaintenanceTimeout:
		c.noMaintenanceUntil = now + c.setup.NoMaintenance
	case NoOperatingVoltage, Booting: // Eu.Gen.3346: a boot needs the SCP disconnected.
		c.queue.add(ActionDisconnect)
		c.react(now, c.pdi.Disconnected())
		if c.life == Booting {
			c.fault = nil
			c.queue.add(ActionBoot)
		}
	default:
	}
}

// failLogic switches off for a fault, if there is one. The first cause is the one that is kept.
func (c *Controller) failLogic(now time.Duration, cause error) {
	if cause == nil {
		return
	}
	if !c.repairing {
		c.live(now, silNotFulfilled)
	}
	c.halt(now)
	if c.fault == nil {
		c.fault = cause
	}
	c.queue.add(NoteFault).Fault = cause
}

// settle shows the logic whatever has changed since its last step, and publishes the result.
func (c *Controller) settle(now time.Duration) {
	if c.point.running() && !c.point.hasSeen(c.input(abi.EventInputs, abi.NoSide)) {
		c.failLogic(now, c.step(now, abi.EventInputs, abi.NoSide))
	}
	c.failMovement(now, c.inputs.Hindrance)
	c.switchOutputs(now)
	status := Status{
		LifeCycle: c.life, PDI: c.pdi.State(), Running: c.point.running(), Observed: c.outputs.Observed,
		Sensors: c.inputs.Sensors, Actuators: c.outputs.Actuators, LastCommanded: c.memory.last,
	}
	if status != c.status {
		c.status = status
		c.queue.add(NoteStatus).Status = status
	}
}

// ErrFatal is the fault of a module that has asked for FALLBACK_MODE.
var ErrFatal = errors.New("the logic has detected a fatal error")
