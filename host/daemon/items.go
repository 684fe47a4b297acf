package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

// items joins the update manager and the controller into the [smi.Items] of the point.
type items struct {
	*update.Manager
	d *Daemon
}

func (it items) Status(item signing.Item) model.Versions {
	s := it.Manager.Status(item)
	if s.Preloaded.Fault != nil {
		s.Preloaded = update.Package{} // SMI would offer it for activation
	}
	return model.Versions{Current: describe(s.Active), Preloaded: describe(s.Preloaded), Previous: describe(s.Previous)}
}

func describe(p update.Package) model.Package {
	if p.Version == "" {
		return model.Package{}
	}
	described := model.Package{Version: string(p.Version), Digest: p.ID.String()}
	for _, signer := range p.Signers {
		described.Signers = append(described.Signers, signer.String())
	}
	return described
}

func (it items) Preload(ctx context.Context, item signing.Item, data []byte) error {
	return it.preloaded(item, it.Manager.Preload(ctx, item, data))
}

func (it items) PreloadPrevious(ctx context.Context, item signing.Item) error {
	return it.preloaded(item, it.Manager.PreloadPrevious(ctx, item))
}

func (it items) preloaded(item signing.Item, err error) error {
	it.d.noteUpdate(item, "preloaded", it.Manager.Status(item).Preloaded, err)
	return err
}

func (it items) Activate(ctx context.Context, item signing.Item) (rebootRequired bool, err error) {
	d := it.d
	defer func() { d.noteUpdate(item, "activated", it.Manager.Status(item).Active, err) }()
	d.slow.Lock()
	defer d.slow.Unlock()
	var running bool
	err = d.call(func(time.Duration) error {
		running = d.controller.Status().Running
		return d.controller.CanActivate()
	})
	if err = cmp.Or(err, context.Cause(ctx)); err != nil {
		return false, err
	}
	if item == signing.Logic && running {
		return false, it.swap(ctx)
	}
	if err := it.Commit(item); err != nil {
		return false, err
	}
	// Only a boot can tell whether the fault of a point without logic has been mended.
	return item != signing.Trust || !running, nil
}

// swap tries the new logic before it commits it, so that a power cut at any moment
// leaves a logic in the store that has run on this point.
func (it items) swap(ctx context.Context) error {
	d := it.d
	next, err := it.Prepared(ctx)
	if err != nil {
		return err
	}
	// spare is whichever of the two instances the controller does not have.
	status := it.Manager.Status(signing.Logic)
	spare, sparePackage, runningPackage := next, status.Preloaded, status.Active
	defer func() { d.logFailure("closing the logic", spare.Close()) }()
	exchange := func(now time.Duration) error {
		// The journal must have the steps that are due before it hears of another logic.
		d.controller.Tick(now)
		d.act()
		err := d.controller.Swap(d.now(), spare)
		if err == nil {
			d.noteLogic(sparePackage, d.equipment.point)
			d.logic, spare = spare, d.logic
			sparePackage, runningPackage = runningPackage, sparePackage
		}
		return err
	}
	if err := context.Cause(ctx); err != nil { // Prepared may have had to compile
		return err
	}
	if err := d.call(exchange); err != nil {
		return err
	}
	commitErr := it.Commit(signing.Logic)
	if commitErr == nil {
		return nil
	}
	return errors.Join(commitErr, d.call(func(now time.Duration) error {
		if err := exchange(now); err != nil && d.controller.Status().Running {
			d.controller.Fail(now, fmt.Errorf("the new logic could not be stored, nor the old one restored: %w", err))
		}
		return nil
	}))
}

// lifeCycle is the [smi.LifeCycle] of the point.
type lifeCycle struct {
	controller *host.Controller
	now        func() time.Duration
}

func (l lifeCycle) DataUpdateFinished()      { l.controller.DataUpdateFinished(l.now()) }
func (l lifeCycle) RebootRequired()          { l.controller.RebootRequired(l.now()) }
func (l lifeCycle) CommandMaintenance() bool { return l.controller.CommandMaintenance(l.now()) }
func (l lifeCycle) TriggerReset() bool       { return l.controller.TriggerReset(l.now()) }
