package vital

import (
	"fmt"
	"slices"

	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// The lineage says who maintains the point and what is revoked. It stands in the index, and again in a note of
// its own, so that it outlasts an index that is lost, removed, or put back from an older backup.

const lineageFile = "trust.json"

var errUnknownTrust = signing.Damaged.Errorf("neither index.json nor %s tells what the last trust item was, "+
	"so every client is read-only; restore the store with 'pointctl restore'", lineageFile)

// lineageNote is written even if there is no trust item. So if it is missing, nothing is known.
type lineageNote struct {
	Written bool `json:"written"`
	// Lost says that the index was lost before there was a note. Removing the index must not make the store look new.
	Lost    bool     `json:"lost,omitempty"`
	Lineage [][]byte `json:"lineage,omitempty"`
}

type keptLineage struct {
	note store.Note[lineageNote]
	lineageNote
	// unknown says why neither the index nor the note can tell what is trusted.
	unknown error
}

// openLineage takes the trust item of the note if the index has never had it. That happens in memory only.
func (m *Manager) openLineage() {
	k := &m.kept
	var damage error
	k.note, k.lineageNote, damage = store.OpenNote[lineageNote](m.store, lineageFile)
	isNew := m.index.Items[signing.Logic].Active.IsZero() && len(m.index.Lineage) == 0
	switch {
	case m.store.Lost() != nil && !k.Written:
		k.unknown = errUnknownTrust
		if damage == nil && !k.Lost {
			_ = k.note.Write(lineageNote{Lost: true}) // a disk that takes nothing has its own warning
		}
	case isNew && (damage != nil || k.Lost):
		k.unknown = errUnknownTrust
	case len(k.Lineage) > 0:
		if err := m.adopt(k.Lineage); err != nil {
			k.unknown = signing.Damaged.Errorf("the trust item in %s cannot be read: %w", lineageFile, err)
		}
	}
}

func (m *Manager) adopt(lineage [][]byte) error {
	data := lineage[len(lineage)-1]
	pkg, err := signing.Read(data)
	if err != nil {
		return err
	}
	contents, err := pkg.Unverified() // resolveTrust verifies it
	if err != nil {
		return err
	}
	manifest, slots := &contents.Manifest, &m.index.Items[signing.Trust]
	if manifest.Version.Compare(slots.Floor.Version) > 0 {
		activate(slots, store.Entry{File: signing.Sum(data), ID: contents.ID, Payload: manifest.Payload, Name: manifest.Name, Version: manifest.Version})
		m.index.Lineage, m.unsaved = lineage, append(m.unsaved, data)
	}
	return nil
}

// lost says why the point knows no floors or no revocations, and so can judge no package.
func (m *Manager) lost() error {
	if m.kept.unknown != nil {
		return m.kept.unknown
	}
	return m.store.Lost()
}

func (m *Manager) keepLineage(lineage [][]byte) error {
	k := &m.kept
	if m.lost() != nil || k.Written && slices.EqualFunc(k.Lineage, lineage, slices.Equal) {
		return nil //nolint:nilerr // a note that outlasts the index must not be written from it
	}
	k.lineageNote = lineageNote{} // a write that fails may leave either value
	next := lineageNote{Written: true, Lineage: lineage}
	if err := k.note.Write(next); err != nil {
		return fmt.Errorf("%s: %w", lineageFile, err)
	}
	k.lineageNote = next
	return nil
}

// installTrust writes the note first, so that the note is never older than the index.
func (m *Manager) installTrust(next store.Index, l *link) (err error) {
	if next.Lineage, err = m.lineage(l); err != nil {
		return err
	}
	err = m.keepLineage(next.Lineage)
	if err == nil {
		err = m.commit(next)
	}
	if err != nil {
		if m.keepLineage(m.index.Lineage) != nil {
			err = fmt.Errorf("%w; a restart may find the change made", err)
		}
		return err
	}
	m.resolveTrust()
	m.verifyStore()
	return nil
}
