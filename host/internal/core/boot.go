package core

import (
	"cmp"
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/hw"
)

var errLatched = fmt.Errorf("hardware: before this boot, %w; check the contacts, then reset the point", hw.ErrContradiction)

// askForBoot only numbers the boot. However often the voltage comes and goes, just the latest awaits its setup.
func (c *Core) askForBoot() {
	if c.state.LifeCycle == host.FallbackMode { // a reset, not the return of the voltage
		c.recordLost, c.state.Retained = nil, c.keeper.latch(false)
	}
	c.numbers++
	c.state.Boots++
	c.state.Boot, c.state.Window, c.state.Activating = c.numbers, 0, false
}

func (c *Core) awaits(boot uint64) bool { return boot != 0 && boot == c.state.Boot }

// beginBoot opens the device, and has the channels bound. The boot is finished once each has been tried.
func (c *Core) beginBoot(request call) {
	if !c.awaits(request.Number) || c.booting != nil {
		c.reply(request, request.Logic, ErrOvertaken)
		return
	}
	setup := &request.Setup
	// A 4-wire point that has forgotten its last command could take a trailed point for one in its
	// end position, so it waits for somebody to reset it. Any other can do without.
	if setup.Point.Interface != abi.FourWire {
		c.recordLost = nil
	}
	setup.Fatal = cmp.Or(c.equipment.Open(setup.Point), setup.Fatal, c.recordLost)
	if c.state.Retained.Contradiction {
		setup.Fatal = cmp.Or(setup.Fatal, errLatched)
	}
	if setup.Fatal != nil {
		c.link.close(c.now()) // a point that may not know who it is stays silent
	} else if err := c.link.prepare(c.now(), setup.RaSTA, setup.Network); err != nil {
		setup.Damage = cmp.Or(setup.Damage, fmt.Errorf("network: %w", err))
	}
	c.booting, c.link.pdi = &request, setup.SCI
}

func (c *Core) finishBoot() {
	request, setup := *c.booting, &c.booting.Setup
	c.booting = nil
	c.readInputs()
	c.act()
	if !c.awaits(request.Number) { // the voltage has gone, or the device has failed
		c.reply(request, request.Logic, ErrOvertaken)
		return
	}
	released := c.adopt(request.Logic)
	c.state.Point = setup.Point
	if setup.Fatal != nil {
		c.controller.Fail(c.now(), setup.Fatal)
	} else {
		c.controller.Booted(c.now(), host.Setup{
			Point: setup.Point, SCI: setup.SCI, MDM: setup.MDM, NoMaintenance: setup.NoMaintenance,
			Logic: request.Logic.Instance, Damage: setup.Damage,
		})
		c.link.open(c.now())
	}
	c.reply(request, released, nil)
}
