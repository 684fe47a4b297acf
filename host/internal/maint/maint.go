// Package maint is the maintenance side of a point: SMI, SDI, updates, the journal and the audit log.
//
// It runs on goroutines of its own, and reaches the core only through [core.Port]. It may crash, hang or
// fall behind without the interlocking noticing. What is on the disk is opened once, by [Open]. Everything
// else belongs to a [side], which the supervisor replaces if it crashes or hangs.
//
// activation.go tells the whole of an activation, and boot.go that of a boot. upkeep.go and
// security.go do what keeps a point reachable over the years.
package maint

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"sync"
	"sync/atomic"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/store"
	"example.org/pointhost/host/update"
)

// Maintenance is what outlasts each side.
type Maintenance struct {
	// Warnings may be set from outside too.
	Warnings Warnings

	file    *config.File
	log     *slog.Logger
	updates *update.Manager
	audit   *audit.Log
	journal *journal.Writer
	keeper  *ssi.Keeper
	closers []func() error
	port    *core.Port

	// storeInUse keeps a boot from loading the store in the middle of an activation.
	storeInUse sync.Mutex
	failures   *update.Failures
	trial      trial
	wayIn      wayIn
	// lastBoot is what a new side shows until the next boot.
	lastBoot atomic.Pointer[Loaded]
	current  atomic.Pointer[side]

	// mendDue and reviewDue bring the next upkeep of the store, and of the certificates, forward.
	mendDue, reviewDue due

	stop       context.CancelFunc // nil until Start has succeeded
	supervised chan error         // the supervisor's result
}

// Open opens and locks the store, with its audit log and its journal.
func Open(ctx context.Context, file *config.File, log *slog.Logger, clock ssi.SystemClock) (*Maintenance, error) {
	m := &Maintenance{file: file, log: log, Warnings: Warnings{Log: log}, mendDue: make(due, 1), reviewDue: make(due, 1)}
	if err := m.open(ctx, clock); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

func (m *Maintenance) open(ctx context.Context, clock ssi.SystemClock) (err error) {
	if m.updates, err = update.Open(ctx, m.file, m.log); err != nil {
		return err
	}
	m.closers = append(m.closers, m.updates.Close)
	if m.audit, err = audit.Open(filepath.Join(m.file.Store, "audit"), m.log); err != nil {
		return err
	}
	m.audit.Forward(m.log.Handler())
	m.closers = append(m.closers, func() error { m.audit.Close(); return nil })
	if m.journal, err = journal.Open(filepath.Join(m.file.Store, "journal"), m.file.JournalSize, m.log); err != nil {
		return err
	}
	m.closers = append(m.closers, func() error { m.journal.Close(); return nil })
	m.openOversight()
	m.openSecurity(clock)
	m.startUpkeep()
	return nil
}

// Record returns the record of what the point retains. It shares no lock with the rest of the store.
func (m *Maintenance) Record() *store.Record { return m.updates.Record() }

// Start boots a new core with what [Maintenance.Load] has returned, and then serves SMI and SDI.
func (m *Maintenance) Start(port *core.Port, first *Loaded) error {
	m.port = port
	m.lastBoot.Store(first)
	s, err := m.newSide()
	if err != nil {
		m.Release(first.logic())
		return err
	}
	s.hearAll()
	s.finishBoot(s.state.Boot, first)
	s.hearAll()
	s.start()

	var ctx context.Context
	ctx, m.stop = context.WithCancel(context.Background())
	m.supervised = make(chan error, 1)
	go func() { m.supervised <- m.supervise(ctx, s) }()
	return nil
}

// ReloadCertificates reads the OPC UA certificates and revocation lists again.
func (m *Maintenance) ReloadCertificates() error {
	defer m.reviewDue.now()
	return m.current.Load().server.Reload()
}

// Release closes a logic that the core has let go of.
func (m *Maintenance) Release(logic core.Logic) {
	if instance, ok := logic.Instance.(*update.Logic); ok {
		if err := instance.Close(); err != nil {
			m.log.Error("closing the logic failed", "error", err)
		}
	}
}

// Close records the core's last notes, ends the connections and closes the store. Stop the core first.
func (m *Maintenance) Close() error {
	if m.stop != nil {
		m.stop()
		if err := <-m.supervised; err != nil {
			return err // closing the store would wait for whatever hangs
		}
	}
	var errs []error
	for i := len(m.closers) - 1; i >= 0; i-- {
		errs = append(errs, m.closers[i]())
	}
	return errors.Join(errs...)
}
