package store

import (
	"fmt"

	"example.org/pointhost/signing"
)

// Format is the version of the store that this release reads and writes.
const Format = 1

// Entry describes a stored package. The zero value stands for none.
type Entry struct {
	// File is the digest of the whole package, signatures included, and names its file.
	File    signing.Digest  `json:"file"`
	ID      signing.Digest  `json:"id"`
	Payload signing.Digest  `json:"payload"`
	Name    string          `json:"name,omitempty"`
	Version signing.Version `json:"version"`
	// Signers are those who counted when the package was last accepted.
	Signers []signing.Signer `json:"signers"`
}

// IsZero reports whether the entry stands for none.
func (e Entry) IsZero() bool { return e.Version == "" }

// Floor is the highest version of an item that has ever been active, and the ID of that package.
type Floor struct {
	Version signing.Version `json:"version"`
	ID      signing.Digest  `json:"id"`
}

// Slots is what the store holds of one item.
type Slots struct {
	Active    Entry `json:"active,omitzero"`
	Previous  Entry `json:"previous,omitzero"`
	Preloaded Entry `json:"preloaded,omitzero"`
	Floor     Floor `json:"floor,omitzero"`
}

// Entries returns the active, the previous and the preloaded entry, zero or not.
func (s *Slots) Entries() [3]Entry { return [3]Entry{s.Active, s.Previous, s.Preloaded} }

// Index is the whole state of the store. A copy shares its slices: replace them, do not write to them.
type Index struct {
	Items [signing.NumItems]Slots
	// Lineage holds the trust packages that lead from the policy of point.yaml to
	// the active one, which is the last. They stand in the index itself, so that
	// damage to some other file can never bring a revoked key back.
	Lineage [][]byte
}

type indexState struct {
	Items   map[signing.Item]Slots `json:"items"`
	Lineage [][]byte               `json:"lineage,omitempty"`
}

func (x *Index) encode() ([]byte, error) {
	state := indexState{map[signing.Item]Slots{}, x.Lineage}
	for _, item := range signing.Items() {
		state.Items[item] = x.Items[item]
	}
	return seal(state)
}

func decodeIndex(data []byte) (Index, error) {
	state, err := unseal[indexState](data)
	if err != nil {
		return Index{}, err
	}
	x := Index{Lineage: state.Lineage}
	for item, slots := range state.Items {
		x.Items[item] = slots
	}
	return x, nil
}

// errIndex is never followed by a fresh start, because that would forget floors and revocations.
func errIndex(cause error) error {
	return &signing.RefusalError{Reason: signing.Damaged, Cause: fmt.Errorf(
		"the index is unusable, and so is its copy: %w; restore the store with 'pointctl restore', or remove its files index.json* and *.tar to start again with the last trust item", cause)}
}
