// Package daemon runs one point against real time, sockets, hardware and disk. It is all
// of pointd but the command line.
//
// It only joins the two halves of a point: the core, which can move a motor and tell a position,
// and the maintenance side, which serves SMI and SDI and keeps the store.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/maint"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/host/store"
	"example.org/pointhost/host/update"
	"example.org/pointhost/host/version"
	"example.org/pointhost/hw/sim"
)

// Daemon is a running point.
type Daemon struct {
	hardware hardware
	core     *core.Core // nil until it has been started
	maint    *maint.Maintenance
	stop     func() error
}

// Check says whether the point would start and boot. It opens no socket or hardware, and writes nothing.
func Check(ctx context.Context, file *config.File) error {
	_, err := Inspect(ctx, file)
	return err
}

// Inspect is [Check], and also lists what would not keep the point from starting, but needs somebody's attention.
func Inspect(ctx context.Context, file *config.File) (warnings []error, err error) {
	if err := needOPCUA(file); err != nil {
		return nil, err
	}
	warnings, err = maint.Inspect(file)
	return warnings, cmp.Or(checkBoot(ctx, file), err)
}

func checkBoot(ctx context.Context, file *config.File) error {
	identity, err := file.Identity()
	if err != nil {
		return err
	}
	if _, err := identity.Link(&file.Safety); err != nil {
		return fmt.Errorf("%s: %w", file.Path, err)
	}
	return update.CheckBoot(ctx, file)
}

// needOPCUA refuses a file that is enough for the tools, which have no need of the point's key.
func needOPCUA(file *config.File) error {
	if file.OPCUA.Files.Certificate == "" {
		return fmt.Errorf("%s: key %q is missing", file.Path, "opcua")
	}
	return nil
}

// Start boots a point. It fails for what only someone at the machine can mend, such as a
// GPIO line in use. For what an MDM can mend, the point starts in FALLBACK_MODE instead.
// ctx bounds the start alone; [Daemon.Stop] ends the point.
func Start(ctx context.Context, file *config.File, log *slog.Logger) (*Daemon, error) {
	return StartWithClock(ctx, file, log, ssi.System)
}

// StartWithClock is [Start] with another source of the date than the system, and of whether that
// is synchronised. Certificates are judged by it. No timer of the point depends on it.
func StartWithClock(ctx context.Context, file *config.File, log *slog.Logger, clock func() (now time.Time, synchronised bool)) (_ *Daemon, err error) {
	if err := needOPCUA(file); err != nil {
		return nil, err
	}
	d := &Daemon{hardware: hardware{config: file.Hardware}}
	equipment := core.NewEquipment(d.hardware.open)
	// Lines that a killed process has left high are switched off before anything slow begins.
	if file.Hardware.GPIO != nil {
		if err := equipment.Open(file.Safety.Point); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Path, err)
		}
	}
	if d.maint, err = maint.Open(ctx, file, log, clock); err != nil {
		return nil, errors.Join(err, equipment.Close())
	}
	d.stop = sync.OnceValue(func() error { return d.close(equipment) })
	if err := d.boot(ctx, file, log, equipment); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", file.Path, err), d.Stop())
	}
	log.Info("pointd started", "version", version.String(), "opcua", file.OPCUA.Listen)
	return d, nil
}

func (d *Daemon) boot(ctx context.Context, file *config.File, log *slog.Logger, equipment *core.Equipment) error {
	record := d.maint.Record()
	retained, recordErr := record.Read()
	options := core.Options{
		Equipment: equipment, Retained: core.Retained(retained),
		WriteRecord: func(r core.Retained) error { return record.Write(store.Retained(r)) },
	}
	if errors.Is(recordErr, store.ErrRecordLost) {
		options.RecordLost = recordErr
	}
	if recordErr != nil {
		log.Warn("reading what the point retains", "error", recordErr)
	}
	d.hardware.simulate(retained.LastCommanded)

	first := d.maint.Load(ctx)
	err := errors.Join(ctx.Err(), equipment.Open(first.Safety.Point), first.Unusable)
	if err == nil {
		err = schedule(&options, file.Realtime, &d.maint.Warnings)
	}
	if err != nil {
		return errors.Join(err, first.Logic.Close())
	}
	d.core = core.Start(options)
	return d.maint.Start(d.core.Port(), first)
}

// Stop switches the outputs off, ends the connections and closes the store.
func (d *Daemon) Stop() error { return d.stop() }

func (d *Daemon) close(equipment *core.Equipment) error {
	if d.core == nil {
		return errors.Join(equipment.Close(), d.maint.Close())
	}
	logic, err := d.core.Stop()
	d.maint.Release(logic)
	return errors.Join(err, d.maint.Close())
}

// Ping returns once the core's loop has answered.
func (d *Daemon) Ping() error {
	_, err := d.describe()
	return err
}

// Status returns the present state of the controller, and its fault if it has one.
// SMI and SDI show that state, or a later one, by then.
func (d *Daemon) Status() (status host.Status, fault error) {
	state, err := d.describe()
	if err != nil {
		return host.Status{}, err
	}
	d.maint.CatchUp()
	return state.Status, state.Fault
}

func (d *Daemon) describe() (core.State, error) {
	reply, err := d.core.Port().Call(context.Background(), core.Request{Kind: core.Describe})
	return reply.State, err
}

// Track returns the simulated point, or nil if the hardware is real.
func (d *Daemon) Track() *sim.Point { return d.hardware.track }

// ReloadCertificates reads the OPC UA certificates and revocation lists again, and ends
// the sessions that they no longer allow. After an error the old ones stay in force.
func (d *Daemon) ReloadCertificates() error { return d.maint.ReloadCertificates() }
