package vital

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Manager decides which packages a point takes, and keeps them in its store. Every refusal carries
// a [signing.Reason] and changes nothing in the store.
//
// It is safe for concurrent use. Status, Trust, OnTrial and Record return at once. Every other
// method may wait for the disk or the compiler.
type Manager struct {
	file       *config.File
	store      *store.Store
	state      atomic.Pointer[published]
	background sync.WaitGroup
	// trialLost says why it is not known whether a config item was on trial.
	trialLost error

	mu     sync.Mutex
	closed bool
	index  store.Index
	// unsaved is the packages that the index names and the store has yet to take.
	unsaved [][]byte
	// unseeded says why the store has no logic.
	unseeded error
	trust    trust
	kept     keptLineage
	vet      func(*config.Certificates) error // may be nil
	trial    trial
	// returning marks the items whose preloaded version is point.yaml.
	returning [signing.NumItems]bool
	// accepted and faults hold the verdicts on stored files under the trust in force.
	accepted map[signing.Digest]*candidate
	faults   map[signing.Digest]error
	// modules holds the active and the preloaded logic, by the digest of the payload.
	modules map[signing.Digest]*module
	// running is the point as of the last good Load, which a newer safety item has not changed yet.
	running *abi.Config
	// offered is the file from which Prepared made its last instance, until that is committed.
	offered struct {
		file  signing.Digest
		logic *Logic
	}
}

// OpenManager opens and locks the store of a point. A store without logic takes the
// logic: package of the configuration.
func OpenManager(ctx context.Context, file *config.File, log *slog.Logger) (*Manager, error) {
	s, err := store.Open(file.Store)
	if err != nil {
		return nil, err
	}
	return open(ctx, file, s, log)
}

func open(ctx context.Context, file *config.File, s *store.Store, log *slog.Logger) (*Manager, error) {
	m := newManager(file, s)
	err := m.do(func() error {
		m.readNotes()
		m.logReplaced(log)
		if err := m.seed(ctx); err != nil {
			return err
		}
		_ = m.save() // the point runs all the same; Mend tries again, and reports
		return nil
	})
	if err != nil {
		_ = m.Close() // the first error is the one that matters
		return nil, err
	}
	return m, nil
}

func newManager(file *config.File, s *store.Store) *Manager {
	m := &Manager{file: file, store: s, index: s.Index(), modules: map[signing.Digest]*module{}}
	m.resolveTrust()
	return m
}

// readNotes adds what the store keeps beside its index.
func (m *Manager) readNotes() {
	m.trialLost = m.trial.open(m.store)
	m.openLineage()
	m.resolveTrust()
}

// do runs one operation. It then lets go of all that the index no longer names,
// so no path can leak a module, and publishes the state.
func (m *Manager) do(operation func() error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return signing.StorageFailed.Errorf("the store is closed")
	}
	defer m.publish()
	defer m.trim()
	return operation()
}

func (m *Manager) commit(next store.Index, packages ...[]byte) error {
	if err := m.lost(); err != nil {
		return err
	}
	err := m.store.Commit(next, slices.Concat(packages, m.unsaved)...)
	if err == nil {
		m.index, m.unsaved = next, nil
	}
	return err
}

// save writes what is so far in memory only.
func (m *Manager) save() error {
	if m.unsaved != nil && m.lost() == nil {
		if err := m.commit(m.index); err != nil {
			return err
		}
	}
	return m.keepLineage(m.index.Lineage)
}

// Store returns the store, for its notes and its room. Only the manager may commit to it.
func (m *Manager) Store() *store.Store { return m.store }

// Record returns the record of what the point retains.
func (m *Manager) Record() *store.Record { return m.store.Record() }

// Close waits for work in progress and unlocks the store. A [Logic] that was
// handed out works until its own Close.
func (m *Manager) Close() error {
	m.mu.Lock()
	m.closed = true
	for _, mod := range m.modules {
		mod.drop()
	}
	clear(m.modules)
	m.mu.Unlock()
	m.background.Wait()
	return m.store.Close()
}
