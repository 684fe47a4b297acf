package update

import (
	"context"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/vital"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Snapshot is what a point has and remembers, without the files of its packages. With it an MDM
// can tell what an update would do, and can give a new board the state of the old one.
type Snapshot struct {
	Format   int                          `json:"format"`
	Point    config.Portable              `json:"point"`
	Items    map[signing.Item]store.Slots `json:"items"`
	Lineage  [][]byte                     `json:"lineage,omitempty"`
	Failures []model.Failure              `json:"failures,omitempty"`
	// OnTrial says that the active config item has not been confirmed.
	OnTrial bool `json:"on_trial,omitempty"`
	// FailedTrial says so of the previous one.
	FailedTrial bool `json:"failed_trial,omitempty"`
}

// Snapshot does not wait for an update that is under way. The caller adds the failures.
func (m *Manager) Snapshot() (*Snapshot, error) {
	s, err := m.inner().Snapshot()
	return (*Snapshot)(s), err
}

// ParseSnapshot reads the JSON of a snapshot.
func ParseSnapshot(data []byte) (*Snapshot, error) {
	s, err := vital.ParseSnapshot(data)
	return (*Snapshot)(s), err
}

// Restore writes a new store with the active and previous packages, the floors, the revocations and the failures of
// the snapshot. It judges none of them: the point does at each boot. A config item on trial is taken back.
func (s *Snapshot) Restore(path string, fetch func(file signing.Digest) ([]byte, error)) error {
	return (*vital.Snapshot)(s).Restore(path, fetch)
}

// Forecast is what an update would do to a point.
type Forecast struct {
	// After is the settings with all of the packages, refused or not.
	Before, After Settings
	// Refusals has an entry for each package, which is nil if the point would take it.
	Refusals []error
}

// Rehearsal plays updates on snapshots with the point's own code. It compiles each logic once, however many
// points have it. It cannot check the files that a config item names for TLS, nor the certificates of a trust item.
// The zero value is ready for use.
type Rehearsal vital.Rehearsal

// Run preloads the packages, and then activates them in that order. fetch returns the files that the snapshot names.
func (r *Rehearsal) Run(ctx context.Context, s *Snapshot, fetch func(signing.Digest) ([]byte, error), packages ...[]byte) (*Forecast, error) {
	f, err := (*vital.Rehearsal)(r).Run(ctx, (*vital.Snapshot)(s), fetch, packages...)
	if f == nil {
		return nil, err
	}
	return &Forecast{Settings(f.Before), Settings(f.After), f.Refusals}, err
}

// Close frees the compiled logic.
func (r *Rehearsal) Close() { (*vital.Rehearsal)(r).Close() }
