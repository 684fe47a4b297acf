package update

import (
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Package describes a stored package. Its Version is empty if there is none.
type Package struct {
	Name    string
	Version signing.Version
	// ID is the digest of the manifest, and Payload that of the module or file.
	ID, Payload signing.Digest
	Signers     []signing.Signer
	// Fault says why the package cannot be used: it is damaged, say, or revoked.
	Fault error
}

// Status is the state of one item. Safety, config and trust have no Active
// package for as long as the sections of point.yaml hold.
type Status struct {
	Active, Preloaded, Previous Package
	// Floor is the highest version that has been active.
	Floor signing.Version
}

// Status returns the state as of the last call that has ended. It never waits.
func (m *Manager) Status(item signing.Item) Status { return m.status.Load()[item] }

func (m *Manager) publish() {
	var status [signing.NumItems]Status
	for item, slots := range m.index.Items {
		status[item] = Status{m.describe(slots.Active), m.describe(slots.Preloaded), m.describe(slots.Previous), slots.Floor.Version}
	}
	m.status.Store(&status)
	m.published.Store(&Trust{m.trust.policy, m.trust.certificates})
}

func (m *Manager) describe(e store.Entry) Package {
	if c := m.accepted[e.File]; c != nil {
		e = c.entry // with the signers who count today
	}
	return Package{e.Name, e.Version, e.ID, e.Payload, e.Signers, m.faults[e.File]}
}
