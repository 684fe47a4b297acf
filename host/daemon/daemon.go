// Package daemon runs one point against real time, sockets, hardware and disk. It is all
// of pointd but the command line.
//
// It only joins the parts of a point: the core, which can move a motor and tell a position; the vital part, which keeps
// the store and decides what is in force; and maintenance, which serves SMI and SDI. With [StartSplit]
// maintenance is a confined child process. With [Start] it runs in the caller's process, behind the same port.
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
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/host/internal/vital"
	"example.org/pointhost/host/version"
	"example.org/pointhost/hw/sim"
)

// Daemon is a running point.
type Daemon struct {
	hardware hardware
	core     *core.Core // nil until it has been started
	vital    *vital.Point
	running  context.Context // ends with the point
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
	warnings, err = vital.Inspect(file)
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
	return vital.CheckBoot(ctx, file)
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
func StartWithClock(ctx context.Context, file *config.File, log *slog.Logger, clock func() (now time.Time, synchronised bool)) (*Daemon, error) {
	return start(ctx, file, log, clock, launchWithin)
}

// StartSplit is [Start] with maintenance in a child process, which is the
// running program once more. So that program must begin with [ServeIfChild].
// Until the point stops, it also gives the process's garbage back to the system.
func StartSplit(ctx context.Context, file *config.File, log *slog.Logger) (*Daemon, error) {
	d, err := start(ctx, file, log, ssi.System, func() (vital.Child, error) { return launchProcess(log) })
	if err == nil {
		go keepLean(d.running)
	}
	return d, err
}

func start(ctx context.Context, file *config.File, log *slog.Logger, clock ssi.SystemClock, launch vital.Launcher) (_ *Daemon, err error) {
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
	if d.vital, err = vital.Open(ctx, file, log, clock); err != nil {
		return nil, errors.Join(err, equipment.Close())
	}
	running, stopped := context.WithCancel(context.Background())
	d.running, d.stop = running, sync.OnceValue(func() error {
		defer stopped()
		return d.close(equipment)
	})
	if err := d.boot(ctx, file, equipment, launch); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", file.Path, err), d.Stop())
	}
	log.Info("pointd started", "version", version.String(), "opcua", file.OPCUA.Listen)
	return d, nil
}

func (d *Daemon) boot(ctx context.Context, file *config.File, equipment *core.Equipment, launch vital.Launcher) error {
	options := core.Options{Equipment: equipment}
	d.vital.Retain(&options)
	d.hardware.simulate(options.Retained.LastCommanded)

	first := d.vital.Load(ctx)
	err := errors.Join(ctx.Err(), equipment.Open(first.Safety.Point), first.Unusable)
	if err == nil {
		err = schedule(&options, file.Realtime, &d.vital.Warnings)
	}
	if err != nil {
		return errors.Join(err, first.Logic.Close())
	}
	d.core = core.Start(options)
	d.vital.Start(d.core.Port(), first, launch)
	return nil
}

// Stop switches the outputs off, ends the connections and closes the store.
func (d *Daemon) Stop() error { return d.stop() }

func (d *Daemon) close(equipment *core.Equipment) error {
	if d.core == nil {
		return errors.Join(equipment.Close(), d.vital.Close())
	}
	logic, err := d.core.Stop()
	d.vital.Release(logic)
	return errors.Join(err, d.vital.Close())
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
	d.vital.CatchUp()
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
func (d *Daemon) ReloadCertificates() error { return d.vital.ReloadCertificates() }
