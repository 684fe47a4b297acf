package vital

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"example.org/pointhost/host/internal/bounded"
	"example.org/pointhost/host/internal/memory"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// seed makes the logic: package of point.yaml the active logic of a store that has none, in memory only.
// An error is one that only someone at the machine can mend. Any other cause ends in FALLBACK_MODE, with SMI.
func (m *Manager) seed(ctx context.Context) error {
	slots := &m.index.Items[signing.Logic]
	if !slots.Active.IsZero() || m.lost() != nil {
		return nil //nolint:nilerr // Load reports it
	}
	c, data, err := m.admitSeed(ctx)
	if err == nil {
		activate(slots, c.entry)
		m.unsaved = append(m.unsaved, data)
		return nil
	}
	m.unseeded = err
	if errors.As(err, new(*memory.ShortageError)) || len(m.index.Lineage) > 0 { // an MDM has logic that its trust item allows
		return nil
	}
	return err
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

// logReplaced tells what of point.yaml no longer holds.
func (m *Manager) logReplaced(log *slog.Logger) {
	if e := m.index.Items[signing.Trust].Active; !e.IsZero() {
		log.Info("the stored trust item replaces the trust: section", "file", m.file.Path, "stored", e.Version)
	}
	active := m.index.Items[signing.Logic].Active
	if active.IsZero() {
		return
	}
	if err := sameAsFile(active, m.file.Logic); err != nil {
		log.Info("the logic: package is ignored, since the store has logic; an MDM replaces that",
			"file", m.file.Logic, "stored", active.Version, "difference", err)
	}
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
