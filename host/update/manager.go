// Package update decides which packages a point takes, and keeps them in its store.
// It gives tools the very code that pointd runs.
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
	"log/slog"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/vital"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Manager is safe for concurrent use. Status, Trust and Record return at once. Every other
// method may wait for the disk or the compiler, so the controller's goroutine must call none of them.
type Manager vital.Manager

func (m *Manager) inner() *vital.Manager { return (*vital.Manager)(m) }

// Open opens and locks the store of a point. A store without logic takes the logic: package of the configuration.
func Open(ctx context.Context, file *config.File, log *slog.Logger) (*Manager, error) {
	m, err := vital.OpenManager(ctx, file, log)
	return (*Manager)(m), err
}

// Close waits for work in progress and unlocks the store. A [Logic] that was handed out works until its own Close.
func (m *Manager) Close() error { return m.inner().Close() }

// Boot is what a point runs with.
type Boot struct {
	Safety    config.Safety
	Other     config.Other
	CSS, CSNS config.Checksum
	// Logic is a fresh instance, which the caller closes.
	Logic *Logic
}

// Load verifies the stored items again, and is called at every boot. An error is a cause for FALLBACK_MODE. Logic
// is then nil, the configuration has point.yaml's values in place of a faulty item, and the manager takes a replacement.
func (m *Manager) Load(ctx context.Context) (Boot, error) {
	b, err := m.inner().Load(ctx)
	return Boot{b.Safety, b.Other, b.CSS, b.CSNS, (*Logic)(b.Logic)}, err
}

// Logic is an instance of verified logic.
type Logic vital.Logic

// Step implements [abi.Logic].
func (l *Logic) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	return (*vital.Logic)(l).Step(cfg, in, state, out)
}

// Close frees the instance, once the controller has let go of it. It does nothing on nil or a second time.
func (l *Logic) Close() error { return (*vital.Logic)(l).Close() }

// Preload checks a package, or its gzip, in full and stores it durably, in place of any other preloaded one.
func (m *Manager) Preload(ctx context.Context, item signing.Item, data []byte) error {
	data, err := signing.Plain(data)
	if err != nil {
		return err
	}
	return m.inner().Preload(ctx, item, data)
}

// PreloadPrevious preloads the package that was active before, if the policy allows a rollback.
func (m *Manager) PreloadPrevious(ctx context.Context, item signing.Item) error {
	if m.IsFirst(item) && slices.Contains(m.Trust().Policy.Rollback, item) {
		return signing.NoPrevious.Errorf("the item %v has no previous version", item)
	}
	return m.inner().PreloadPrevious(ctx, item)
}

// Discard removes the preloaded package of an item, if there is one.
func (m *Manager) Discard(item signing.Item) error { return m.inner().Discard(item) }

// Prepared returns a fresh instance of the preloaded logic, if that may become active now. The caller closes it.
func (m *Manager) Prepared(ctx context.Context) (*Logic, error) {
	logic, err := m.inner().Prepared(ctx)
	return (*Logic)(logic), err
}

// Commit makes the preloaded package of an item the active one, in one durable step.
func (m *Manager) Commit(item signing.Item) error { return m.inner().Commit(item) }

// IsFirst reports whether the item's active package has replaced sections of point.yaml, and no other package.
func (m *Manager) IsFirst(item signing.Item) bool { return m.inner().IsFirst(item) }

// CheckUndo returns why the first package of an item may not be undone, or nil.
func (m *Manager) CheckUndo(ctx context.Context, item signing.Item) error {
	if !m.IsFirst(item) {
		return signing.NoPrevious.Errorf("the item %v did not follow on point.yaml", item)
	}
	return m.inner().CheckRollback(ctx, item)
}

// Undo is the rollback of a first package: from the next [Manager.Load] on, the sections of point.yaml hold again.
// The package becomes the previous version, and the floor stays.
func (m *Manager) Undo(ctx context.Context, item signing.Item) error {
	if err := m.CheckUndo(ctx, item); err != nil {
		return err
	}
	return m.inner().Rollback(ctx, item)
}

// TakeBackConfig ends a trial: what was in force before the active config item is so again from the next
// [Manager.Load] on, and is returned. If that package can no longer be used, point.yaml's values are returned.
func (m *Manager) TakeBackConfig() (config.Other, error) {
	err := m.inner().TakeBackConfig()
	return m.inner().Settings().Other, err
}

// VetCertificates adds a check of the certificates that a trust item brings, made at its preload and its activation.
func (m *Manager) VetCertificates(vet func(*config.Certificates) error) {
	m.inner().VetCertificates(vet)
}

// Store returns the store, for its notes and its room. Only the manager may commit to it.
func (m *Manager) Store() *store.Store { return m.inner().Store() }

// Record returns the record of what the point retains.
func (m *Manager) Record() *store.Record { return m.inner().Record() }

// Mend does what [store.Store.Mend] does, and reports damage to the active and the previous packages.
func (m *Manager) Mend() (mended []string, err error) { return m.inner().Mend() }
