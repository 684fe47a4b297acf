package vital

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// snapshotFormat changes only with the meaning of a field. A reader passes over fields that it does not know.
const snapshotFormat = 1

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
	state := m.state.Load()
	index := &state.index
	s := &Snapshot{Format: snapshotFormat, Point: m.file.Portable(), Items: map[signing.Item]store.Slots{}, Lineage: index.Lineage}
	s.OnTrial, s.FailedTrial = state.onTrial, state.failed != signing.Digest{}
	for _, item := range signing.Items() {
		s.Items[item] = index.Items[item]
	}
	if state.trust.Unknown {
		return s, errUnknownTrust
	}
	return s, m.store.Lost()
}

// ParseSnapshot reads the JSON of a snapshot.
func ParseSnapshot(data []byte) (*Snapshot, error) {
	s := new(Snapshot)
	if err := json.Unmarshal(data, s); err != nil {
		return nil, fmt.Errorf("not a point's snapshot: %w", err)
	}
	if s.Format != snapshotFormat {
		return nil, fmt.Errorf("the snapshot has format %d, and this release reads format %d", s.Format, snapshotFormat)
	}
	return s, nil
}

func (s *Snapshot) index() store.Index {
	index := store.Index{Lineage: s.Lineage}
	for item, slots := range s.Items {
		index.Items[item] = slots
	}
	return index
}

// Restore writes a new store with the active and previous packages, the floors, the revocations and the failures of
// the snapshot. It judges none of them: the point does at each boot. A config item on trial is taken back.
func (s *Snapshot) Restore(path string, fetch func(file signing.Digest) ([]byte, error)) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s: %w", path, os.ErrExist)
	}
	index := s.index()
	var failed unconfirmed
	if s.OnTrial {
		goBack(&index.Items[signing.Config])
	}
	if s.OnTrial || s.FailedTrial {
		failed.Failed = index.Items[signing.Config].Previous.ID
	}
	var packages [][]byte
	for _, item := range signing.Items() {
		slots := &index.Items[item]
		slots.Preloaded = store.Entry{}
		if !slots.Active.IsZero() {
			data, err := fetch(slots.Active.File)
			if err != nil {
				return fmt.Errorf("%v %v: %w", item, slots.Active.Version, err)
			}
			packages = append(packages, data)
		}
		// Without its file the previous version stays in the index, so that an MDM can send it again.
		if data, err := fetch(slots.Previous.File); err == nil && !slots.Previous.IsZero() {
			packages = append(packages, data)
		}
	}
	// A store that is half written would start the point with the logic of its first day.
	draft := path + ".draft"
	err := os.RemoveAll(draft)
	if err == nil {
		err = writeStore(draft, index, packages, s.Failures, failed)
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	return errors.Join(err, os.RemoveAll(draft))
}

func writeStore(path string, index store.Index, packages [][]byte, failures []model.Failure, failed unconfirmed) error {
	s, err := store.Open(path)
	if err != nil {
		return err
	}
	remembered, err := OpenFailures(s)
	for _, f := range failures {
		remembered.Add(f)
	}
	m := &Manager{store: s}
	m.openLineage()
	return errors.Join(err, m.trial.open(s), m.trial.write(failed), m.commit(index, packages...), m.save(), remembered.Save(), s.Close())
}
