// Package daemon runs the controller of one point against real time, sockets,
// hardware and disk. It is all of pointd but the command line.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/update"
	"example.org/pointhost/host/version"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/sim"
)

// Daemon is a running point.
type Daemon struct {
	file    *config.File
	log     *slog.Logger
	origin  time.Time
	updates *update.Manager
	audit   *audit.Log
	journal *journal.Writer
	server  *opcua.Server
	sdi     *sdi.Model
	keeper  *keeper

	ctx     context.Context
	cancel  context.CancelFunc
	work    chan func(now time.Duration)
	stopped chan struct{} // closed when the loop has ended
	workers sync.WaitGroup
	closers []func() error
	// slow keeps a boot from loading the store in the middle of an activation.
	slow sync.Mutex

	// The rest belongs to the loop.
	controller  *host.Controller
	action      host.Action
	logic       *update.Logic
	equipment   equipment
	link        link
	smi         *smi.Service
	boots       uint64
	heartbeatAt time.Duration
	linkShownAt time.Duration
	noted       host.Status
	// recordLost fails every boot until a reset.
	recordLost error
	// switchOffErr is the result of the loop's last act.
	switchOffErr error
}

// Check says whether the point would start and boot. It opens no socket or hardware, and writes nothing.
func Check(ctx context.Context, file *config.File) error {
	if err := needOPCUA(file); err != nil {
		return err
	}
	identity, err := file.Identity()
	if err != nil {
		return err
	}
	if _, err := identity.Link(&file.Safety); err != nil {
		return fmt.Errorf("%s: %w", file.Path, err)
	}
	return update.CheckBoot(ctx, file)
}

// Start boots a point. It fails for what only someone at the machine can mend, such as a
// port in use. For what an MDM can mend, the point starts in FALLBACK_MODE instead.
// ctx bounds the start alone; [Daemon.Stop] ends the point.
func Start(ctx context.Context, file *config.File, log *slog.Logger) (*Daemon, error) {
	d := &Daemon{
		file: file, log: log, origin: time.Now(), equipment: equipment{config: file.Hardware},
		work: make(chan func(time.Duration), workQueue), stopped: make(chan struct{}),
	}
	d.ctx, d.cancel = context.WithCancel(context.WithoutCancel(ctx))
	if err := d.start(ctx); err != nil {
		close(d.stopped)
		d.link.close(d.now())
		return nil, errors.Join(err, d.equipment.close(), d.Stop())
	}
	go d.run(d.ctx)
	return d, nil
}

func (d *Daemon) start(ctx context.Context) error {
	if err := needOPCUA(d.file); err != nil {
		return err
	}
	// Lines that a killed process has left high are switched off before anything slow begins.
	if d.file.Hardware.GPIO != nil {
		if err := d.equipment.open(d.file.Safety.Point); err != nil {
			return fmt.Errorf("%s: %w", d.file.Path, err)
		}
	}
	if err := d.openStore(ctx); err != nil {
		return err
	}
	retained, recordErr := d.updates.Record().Read()
	d.controller = host.New(retained.LastCommanded)
	d.equipment.simulate(retained.LastCommanded)
	d.keeper = newKeeper(retained, d.updates.Record().Write, d.retained)
	d.workers.Go(func() { d.keeper.run(d.stopped) })

	first := d.load(ctx)
	d.logic = first.Logic
	if err := errors.Join(ctx.Err(), d.claim(&first)); err != nil {
		return fmt.Errorf("%s: %w", d.file.Path, err)
	}
	if err := d.serve(&first); err != nil {
		return fmt.Errorf("%s: opcua: %w", d.file.Path, err)
	}
	d.log.Info("pointd started", "version", version.String(), "opcua", d.file.OPCUA.Listen)

	// The first boot has been loaded already, so its ActionBoot is passed over.
	d.controller.SetInputs(d.now(), hw.Inputs{})
	for d.controller.Next(&d.action) {
	}
	d.noted = d.controller.Status()
	d.checkRecord(recordErr, &first)
	d.finishBoot(d.now(), &first)
	return nil
}

func (d *Daemon) openStore(ctx context.Context) (err error) {
	if d.updates, err = update.Open(ctx, d.file, d.log); err != nil {
		return err
	}
	d.closers = append(d.closers, d.updates.Close)
	if d.audit, err = audit.Open(filepath.Join(d.file.Store, "audit"), d.log); err != nil {
		return err
	}
	d.closers = append(d.closers, func() error { d.audit.Close(); return nil })
	if d.journal, err = journal.Open(filepath.Join(d.file.Store, "journal"), d.file.JournalSize, d.log); err != nil {
		return err
	}
	d.closers = append(d.closers, func() error { d.journal.Close(); return nil })
	return nil
}

// Stop switches the outputs off, ends the connections and closes the store.
func (d *Daemon) Stop() error {
	d.cancel()
	<-d.stopped
	d.workers.Wait()
	errs := []error{d.switchOffErr}
	for i := len(d.closers) - 1; i >= 0; i-- {
		errs = append(errs, d.closers[i]())
	}
	d.closers = nil
	return errors.Join(append(errs, d.logic.Close())...)
}

// Ping returns once the controller loop has answered.
func (d *Daemon) Ping() error { return d.call(func(time.Duration) error { return nil }) }

// Status returns the present state of the controller, and its fault if it has one.
func (d *Daemon) Status() (status host.Status, fault error) {
	fault = d.call(func(time.Duration) error {
		status = d.controller.Status()
		return d.controller.Fault()
	})
	return status, fault
}

// Track returns the simulated point, or nil if the hardware is real.
func (d *Daemon) Track() *sim.Point { return d.equipment.track }

func (d *Daemon) logFailure(doing string, err error) {
	if err != nil {
		d.log.Error(doing+" failed", "error", err)
	}
}
