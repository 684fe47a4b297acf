package core

import (
	"fmt"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/hw"
)

// run is the one goroutine that owns the controller, RaSTA and the device. Each pass takes
// a bounded amount of each kind of work, so no kind can starve another.
func (c *Core) run() {
	defer close(c.port.stopped)
	// Deferred, because GPIO lines can keep their level after a panic has ended the process.
	defer func() {
		if err := c.equipment.Close(); err != nil {
			c.switchOffErr = fmt.Errorf("switching off: %w", err)
		}
		c.link.close(c.now())
	}()
	for !c.stopping.Load() {
		if c.equipment.changed.Swap(false) {
			c.readInputs()
			c.act()
		}
		c.receiveFrames()
		c.hearKeeper()
		c.serveRequests()
		c.waiter.Wait(c.fireTimers(), c.link.sockets())
	}
}

// fireTimers does everything that is due, and returns when something will be next.
func (c *Core) fireTimers() time.Duration {
	now := c.now()
	c.controller.Tick(now)
	c.act()
	c.serveLink()
	if now >= c.heartbeatAt {
		c.heartbeatAt = now + hw.HeartbeatPeriod
		c.heartbeat()
		// What is less urgent goes along with a heartbeat, so that it costs no wake-up of its own.
		if now >= c.linkNoteAt {
			c.noteLink(nil)
		}
		c.act()
		c.serveLink()
	}

	deadline := min(c.heartbeatAt, c.link.deadline())
	if at, due := c.controller.Deadline(); due {
		deadline = min(deadline, at)
	}
	return deadline
}

// act carries out the controller's actions, and those that follow from them. It reads the inputs only
// once the device has all outputs, or a machine could seem settled under a voltage that is about to go.
func (c *Core) act() {
	for c.takeActions() {
		c.readInputs()
	}
}

func (c *Core) takeActions() (switched bool) {
	for a := &c.action; c.controller.Next(a); {
		switch a.Kind {
		case host.ActionSwitch:
			c.switchOutputs(a.Outputs)
			switched = true
		case host.ActionSend:
			c.noteFailure("sending a telegram, so RaSTA is disconnected", c.link.send(c.now(), a.Telegram))
		case host.ActionRetain:
			c.keeper.retain(a.Side)
		case host.ActionDisconnect:
			c.link.disconnect(c.now())
		case host.ActionBoot:
			c.askForBoot()
		case host.ActionReadyForMaintenance:
			c.numbers++
			c.state.Window = c.numbers
		case host.ActionStopDataUpdate:
			c.state.Window = 0
			c.state.Stops++
			c.state.Conduct.endRelease()
		case host.NoteStatus:
			c.noteStatus(&a.Status)
		case host.NoteStep:
			c.state.Conduct.judge(&a.Step, &c.ended)
			c.ended = host.Turn{}
			c.note(Note{Kind: NoteStep, Step: a.Step})
		case host.NoteTurn:
			c.ended = a.Turn
			c.state.Retained = c.keeper.count(&a.Turn)
			c.note(Note{Kind: NoteTurn, Turn: a.Turn})
		case host.NotePDIEnded:
			c.note(Note{Kind: NotePDIEnded, Ending: a.Ending})
		case host.NoteFault:
			c.state.Fault = c.controller.Fault()
			c.state.Conduct.Fallbacks++
			c.note(Note{Kind: NoteFault, Err: a.Fault})
		}
	}
	return switched
}

func (c *Core) noteStatus(status *host.Status) {
	c.state.Conduct.follow(c.state.LifeCycle, status.LifeCycle)
	c.state.Status, c.state.Fault = *status, c.controller.Fault()
	if status.LifeCycle != host.Booting {
		c.state.Boot = 0
	}
	if status.LifeCycle != host.WaitingForDataUpdate {
		c.state.Window = 0
	}
	c.note(Note{Kind: NoteState})
}

// note never waits for the port's owner.
func (c *Core) note(n Note) {
	n.State, n.Lost = c.state, c.lostNotes
	select {
	case c.port.notes <- n:
		c.lostNotes = 0
	default:
		c.lostNotes++
	}
}

func (c *Core) noteFailure(doing string, err error) {
	if err != nil {
		c.note(Note{Kind: NoteFailure, Err: fmt.Errorf("%s: %w", doing, err)})
	}
}
