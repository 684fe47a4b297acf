package host

import (
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/abi"
)

// The reasons for which Swap refuses a logic without trying it.
var (
	ErrNotInMaintenance = errors.New("the point is not in maintenance")
	ErrMoving           = errors.New("the point is moving")
	// ErrNoLogic means that a fault is waiting for the end of the update: only a reboot can clear it.
	ErrNoLogic = errors.New("no logic is running")
)

// DataUpdateFinished is the SMI machine's Data_Update_Finished.
func (c *Controller) DataUpdateFinished(now time.Duration) {
	c.Tick(now)
	if c.life == WaitingForDataUpdate {
		c.repairing = false
		if c.point.running() {
			c.live(now, dataUpdateFinished)
		} else {
			c.live(now, silNotFulfilled)
		}
	}
	c.settle(now)
}

// CommandMaintenance is MDM_Commanded_Maintenance. It reports whether the state allowed it.
func (c *Controller) CommandMaintenance(now time.Duration) bool {
	return c.signal(now, mdmCommandedMaintenance)
}

// TriggerReset is MDM_Triggered_Reset. It reports whether the state allowed it.
func (c *Controller) TriggerReset(now time.Duration) bool { return c.signal(now, mdmTriggeredReset) }

// RebootRequired is the SMI machine's Reboot_Required. It reports whether the state allowed it.
func (c *Controller) RebootRequired(now time.Duration) bool { return c.signal(now, rebootRequired) }

func (c *Controller) signal(now time.Duration, e lifeEvent) bool {
	c.Tick(now)
	moved := c.live(now, e)
	c.settle(now)
	return moved
}

// CanActivate returns why no item may be activated now, or nil.
func (c *Controller) CanActivate() error {
	switch {
	case c.life != WaitingForDataUpdate:
		return ErrNotInMaintenance
	case c.point.out.Required != abi.NoSide:
		return ErrMoving
	default:
		return nil
	}
}

// Swap replaces the running logic. If the new one fails its first steps, or would fail on
// going into service with the present inputs, nothing of that takes effect and the old
// one runs on with its state.
func (c *Controller) Swap(now time.Duration, logic abi.Logic) error {
	c.Tick(now)
	if err := c.CanActivate(); err != nil {
		return err
	}
	if !c.point.running() {
		return ErrNoLogic
	}
	before := *c
	err := c.start(now, logic)
	if err == nil {
		err = c.step(now, abi.EventInputs, abi.NoSide)
	}
	if err == nil {
		err = c.point.rehearseService(now, &c.setup.Point)
	}
	if err != nil {
		*c = before
		return fmt.Errorf("the new logic failed its first steps: %w", err)
	}
	c.settle(now)
	return nil
}
