package core

import (
	"errors"

	"example.org/pointhost/host"
)

var errActivating = errors.New("an earlier activation has not ended")

func (c *Core) serveRequests() {
	for range len(c.port.calls) {
		next := <-c.port.calls
		if next.Kind == Boot {
			c.beginBoot(next)
			continue
		}
		released, err := c.serve(&next.Request)
		c.reply(next, released, err)
	}
	if c.booting != nil && c.link.tried() {
		c.finishBoot()
	}
}

// reply first carries out all that follows from the request.
func (c *Core) reply(to call, released Logic, err error) {
	c.act()
	to.answer <- answer{Reply{c.state, released}, err}
}

func (c *Core) serve(r *Request) (released Logic, err error) {
	switch r.Kind {
	case FinishUpdate:
		err = c.finishUpdate(r.Number)
	case BeginActivation:
		if c.state.Activating {
			err = errActivating
		} else if err = c.controller.CanActivate(); err == nil {
			c.state.Activating = true
		}
	case Swap:
		return c.swap(r.Logic)
	case EndActivation:
		c.state.Activating = false
	case CountAnew:
		counts := &c.state.Conduct
		counts.GoodTurns, counts.FailedTurns, counts.Fallbacks = 0, 0, 0
		c.note(Note{Kind: NoteState})
	case Reboot:
		err = allowed(c.controller.RebootRequired(c.now()))
	case EnterMaintenance:
		err = allowed(c.controller.CommandMaintenance(c.now()))
	case Reset:
		err = allowed(c.controller.TriggerReset(c.now()))
	case Describe, Boot:
	}
	return r.Logic, err
}

func allowed(ok bool) error {
	if !ok {
		return ErrNotNow
	}
	return nil
}

// finishUpdate ends the window. After an activation that has not ended, the point may run with
// something other than its store holds, so it boots rather than go into service.
func (c *Core) finishUpdate(window uint64) error {
	switch {
	case window == 0 || window != c.state.Window:
		return ErrOvertaken
	case c.state.Activating:
		c.controller.RebootRequired(c.now())
	default:
		c.controller.DataUpdateFinished(c.now())
	}
	return nil
}

func (c *Core) swap(next Logic) (released Logic, err error) {
	if !c.state.Activating || next.Instance == nil {
		return next, host.ErrNotInMaintenance
	}
	// The steps that are due still belong to the old logic, and are noted under its label.
	c.controller.Tick(c.now())
	c.act()
	if err := c.controller.Swap(c.now(), next.Instance); err != nil {
		return next, err
	}
	return c.adopt(next), nil
}

// adopt returns the logic that was there before.
func (c *Core) adopt(next Logic) (released Logic) {
	released, c.logic, c.state.Logic = c.logic, next, next.Label
	return released
}
