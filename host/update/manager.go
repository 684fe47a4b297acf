// Package update decides which packages a point takes, and keeps them in its store.
//
// The slow work happens in [Manager.Preload]: verify, compile, self-test, store.
// Logic is then activated by [Manager.Prepared], a swap on the controller and
// [Manager.Commit], with a swap back if that fails. Safety and config take effect
// at the next [Manager.Load], and trust at once.
//
// Every refusal carries a [signing.Reason] and changes nothing.
package update

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/bounded"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Manager is safe for concurrent use. Status and Record return at once. Every
// other method may wait for the disk or the compiler, so the controller's
// goroutine must call none of them.
type Manager struct {
	file       *config.File
	store      *store.Store
	status     atomic.Pointer[[signing.NumItems]Status]
	published  atomic.Pointer[Trust]
	background sync.WaitGroup

	mu     sync.Mutex
	closed bool
	index  store.Index
	trust  trust
	vet    func(*config.Certificates) error // may be nil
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
	// unsaved is the logic: package while the store is empty and cannot be written.
	unsaved []byte
}

// Open opens and locks the store of a point. A store without logic takes the
// logic: package of the configuration.
func Open(ctx context.Context, file *config.File, log *slog.Logger) (*Manager, error) {
	s, err := store.Open(file.Store)
	if err != nil {
		return nil, err
	}
	return open(ctx, file, s, log)
}

func open(ctx context.Context, file *config.File, s *store.Store, log *slog.Logger) (*Manager, error) {
	m := newManager(file, s)
	err := m.do(func() error {
		if e := m.index.Items[signing.Trust].Active; !e.IsZero() {
			log.Info("the stored trust item replaces the trust: section", "file", file.Path, "stored", e.Version)
		}
		if s.Lost() != nil {
			return nil //nolint:nilerr // Load reports it, as a cause for FALLBACK_MODE
		}
		active := m.index.Items[signing.Logic].Active
		if active.IsZero() {
			return m.seed(ctx)
		}
		if err := sameAsFile(active, file.Logic); err != nil {
			log.Info("the logic: package is ignored, since the store has logic; an MDM replaces that",
				"file", file.Logic, "stored", active.Version, "difference", err)
		}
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

// do runs one operation. It then lets go of all that the index no longer names,
// so no path can leak a module, and publishes the status.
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
	if m.unsaved != nil {
		packages = append(packages, m.unsaved)
	}
	err := m.store.Commit(next, packages...)
	if err == nil {
		m.index, m.unsaved = next, nil
	}
	return err
}

func (m *Manager) seed(ctx context.Context) error {
	c, data, err := m.admitSeed(ctx)
	if err != nil {
		return err
	}
	activate(&m.index.Items[signing.Logic], c.entry)
	m.unsaved = data
	_ = m.commit(m.index) // the point runs all the same; Mend tries again, and reports
	return nil
}

func (m *Manager) admitSeed(ctx context.Context) (*candidate, []byte, error) {
	data, err := ReadFile(m.file.Logic)
	if err != nil {
		return nil, nil, err
	}
	if data, err = signing.Plain(data); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", m.file.Logic, err)
	}
	c, err := m.examine(signing.Logic, data)
	// Without basic data the point must still start, in FALLBACK_MODE. Load checks the target.
	if _, unknown := m.file.Identity(); err == nil && unknown == nil {
		err = m.checkTarget(c)
	}
	if err == nil {
		err = m.checkFit(ctx, c, activeOnly)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", m.file.Logic, err)
	}
	return c, data, nil
}

func sameAsFile(e store.Entry, path string) error {
	data, err := ReadFile(path)
	if err != nil {
		return err
	}
	pkg, err := signing.Read(data)
	if err != nil {
		return err
	}
	contents, err := pkg.Unverified()
	if err == nil && contents.ID != e.ID {
		return fmt.Errorf("the file holds %v (%s), the store %v (%s)", contents.Manifest.Version, contents.ID.Short(), e.Version, e.ID.Short())
	}
	return err
}

// ReadFile reads a package, or of a larger file just enough for [signing.Read] to refuse it.
func ReadFile(path string) ([]byte, error) {
	data, err := bounded.ReadFile(path, signing.MaxSize)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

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
