package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

// loaded is what a boot has read from the disk.
type loaded struct {
	update.Boot
	identity config.Identity
	logic    update.Package
	// damage is a fault that an update can mend, and fatal one that it cannot.
	damage, fatal error
}

func (d *Daemon) load(ctx context.Context) loaded {
	d.slow.Lock()
	defer d.slow.Unlock()
	var l loaded
	l.identity, l.fatal = d.file.Identity()
	l.Boot, l.damage = d.updates.Load(ctx)
	l.logic = d.updates.Status(signing.Logic).Active
	return l
}

func (d *Daemon) beginBoot() {
	if d.noted.LifeCycle == host.FallbackMode { // a reset, not the return of the voltage
		d.recordLost = nil
	}
	d.boots++
	boot := d.boots
	d.workers.Go(func() {
		l := d.load(d.ctx)
		err := d.call(func(now time.Duration) error {
			if boot != d.boots || d.controller.Status().LifeCycle != host.Booting {
				return errors.New("the boot was overtaken")
			}
			d.finishBoot(now, &l)
			return nil
		})
		if err != nil {
			d.logFailure("closing the logic", l.Logic.Close())
		}
	})
}

// claim opens the hardware and the sockets at the start of the process. Addresses that
// came with an update do not end the process, or no MDM could take them back.
func (d *Daemon) claim(l *loaded) error {
	if err := d.equipment.open(l.Safety.Point); err != nil {
		return err
	}
	if l.fatal == nil && d.updates.Status(signing.Config).Active.Version == "" {
		return d.prepareLink(d.now(), l)
	}
	return nil
}

func (d *Daemon) prepareLink(now time.Duration, l *loaded) error {
	end, err := l.identity.Link(&l.Safety)
	if err == nil {
		err = d.link.prepare(now, end, l.Other.Network)
	}
	if err != nil {
		return fmt.Errorf("network: %w", err)
	}
	return nil
}

// checkRecord keeps a 4-wire point that has forgotten its last command out of service
// until somebody resets it: it could take a trailed point for one in its end position.
func (d *Daemon) checkRecord(err error, l *loaded) {
	if errors.Is(err, store.ErrRecordLost) && l.Safety.Point.Interface == abi.FourWire {
		d.recordLost = err
	} else if err != nil {
		d.log.Warn("reading what the point retains", "error", err)
	}
}

func (d *Daemon) finishBoot(now time.Duration, l *loaded) {
	if l.Logic != d.logic {
		d.discardLogic()
	}
	d.logic = l.Logic
	d.smi.Configure(l.Other.SMI)
	d.smi.SetName(l.identity.Name())
	d.noteBoot(l)
	if err := cmp.Or(d.equipment.open(l.Safety.Point), l.fatal, d.recordLost); err != nil {
		d.link.close(now) // a point that may not know who it is stays silent
		d.readInputs()
		d.controller.Fail(now, err)
		return
	}
	linkErr := d.prepareLink(now, l)
	d.readInputs()
	d.controller.Booted(d.now(), host.Setup{
		Point: l.Safety.Point, SCI: l.identity.SCI(&l.Safety), MDM: l.Other.SMI.MDMUsed, NoMaintenance: l.Safety.SCI.NoMaintenance,
		Logic: l.Logic, Damage: cmp.Or(l.damage, linkErr),
	})
	if linkErr == nil && d.controller.Status().LifeCycle != host.NoOperatingVoltage {
		d.link.machine.Open(d.now())
	}
}

func (d *Daemon) discardLogic() {
	d.logFailure("closing the logic", d.logic.Close())
	d.logic = nil
}

// retained hears from the keeper's goroutine.
func (d *Daemon) retained(awaited bool, err error) {
	d.logFailure("writing what the point retains", err)
	if awaited {
		d.post(func(now time.Duration) { d.controller.Retained(now, err) })
	}
}
