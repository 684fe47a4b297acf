package vital

import (
	"example.org/pointhost/host/smi/model"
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
	// Returning says that what is preloaded is the return to point.yaml.
	Returning bool
}

// published is the manager's state as of the last call that has ended.
type published struct {
	revision uint64
	items    [signing.NumItems]Status
	versions [signing.NumItems]model.Versions // the same, as SMI shows it
	index    store.Index
	trust    Trust
	// preloaded is the trust that the preloaded item would bring, or nil.
	preloaded *Trust
	onTrial   bool
	// failed is the previous config item, if it has failed its trial.
	failed signing.Digest
}

// Status never waits.
func (m *Manager) Status(item signing.Item) Status { return m.state.Load().items[item] }

// OnTrial reports whether the active config item awaits its confirmation. It never waits.
func (m *Manager) OnTrial() bool { return m.state.Load().onTrial }

func (m *Manager) publish() {
	p := &published{index: m.index, trust: Trust{m.trust.policy, m.trust.certificates, m.trust.unknown}, onTrial: m.onTrial()}
	for item, slots := range m.index.Items {
		p.items[item] = Status{m.describe(slots.Active), m.describe(slots.Preloaded), m.describe(slots.Previous), slots.Floor.Version, m.returning[item]}
		p.versions[item] = versions(&p.items[item])
	}
	if c := m.accepted[m.index.Items[signing.Trust].Preloaded.File]; c != nil {
		p.preloaded = &Trust{Policy: &c.link.policy, Certificates: c.link.certificates}
	}
	if previous := m.index.Items[signing.Config].Previous; m.trial.covers(previous) {
		p.failed = previous.ID
	}
	if before := m.state.Load(); before != nil {
		p.revision = before.revision + 1
	}
	m.state.Store(p)
}

func (m *Manager) describe(e store.Entry) Package {
	if c := m.accepted[e.File]; c != nil {
		e = c.entry // with the signers who count today
	}
	return Package{e.Name, e.Version, e.ID, e.Payload, e.Signers, m.faults[e.File]}
}
