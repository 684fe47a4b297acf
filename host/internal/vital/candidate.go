package vital

import (
	"fmt"
	"slices"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// candidate is a package that meets the trust in force.
type candidate struct {
	entry    store.Entry
	manifest signing.Manifest
	// One of these is set, by the item. A candidate in the cache has no wasm.
	wasm   []byte
	safety *config.Safety
	other  *config.Other
	link   *link
}

// examine checks all that depends only on the package and the trust in force.
func (m *Manager) examine(item signing.Item, data []byte) (*candidate, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	if pkg.Item() != item {
		return nil, signing.WrongItem.Errorf("the package holds the item %v, not %v", pkg.Item(), item)
	}
	v, err := m.trust.policy.Verify(pkg)
	if err != nil {
		return nil, err
	}
	if err := v.Manifest.CheckABI(); err != nil {
		return nil, err
	}
	c := &candidate{manifest: v.Manifest, entry: store.Entry{
		File: signing.Sum(data), ID: v.ID, Payload: v.Manifest.Payload,
		Name: v.Manifest.Name, Version: v.Manifest.Version, Signers: v.Signers,
	}}
	switch item {
	case signing.Logic:
		c.wasm = v.Payload
	case signing.Safety:
		c.safety = new(config.Safety)
		*c.safety, err = config.ParseSafety(item.PayloadName(), v.Payload)
	case signing.Config:
		c.other = new(config.Other)
		*c.other, err = m.file.ParseOther(v.Payload)
	case signing.Trust:
		c.link, err = parseLink(data)
	}
	if err != nil {
		return nil, refusal(signing.BadPayload, err)
	}
	return c, nil
}

// refusal gives an error a reason, unless it has one.
func refusal(reason signing.Reason, err error) error {
	if err == nil || signing.ReasonOf(err) != signing.NoReason {
		return err
	}
	return &signing.RefusalError{Reason: reason, Cause: err}
}

func (m *Manager) checkTarget(c *candidate) error {
	if len(c.manifest.Targets) == 0 {
		return nil
	}
	identity, err := m.file.Identity()
	if err != nil {
		return signing.WrongTarget.Errorf("the package is for certain points, and this one does not know its name: %w", err)
	}
	return c.manifest.CheckTarget(identity.Name())
}

// checkOrder holds the version floor. The active package may always come again,
// to mend its file or to add signatures.
func (m *Manager) checkOrder(c *candidate) error {
	e, slots := &c.entry, &m.index.Items[c.manifest.Item]
	switch order := e.Version.Compare(slots.Floor.Version); {
	case order > 0, e.ID == slots.Floor.ID, e.ID == slots.Active.ID:
		return nil
	case order == 0:
		return signing.VersionReused.Errorf("another package (%s) has been active as %v %v; give this one a higher version",
			slots.Floor.ID.Short(), c.manifest.Item, e.Version)
	default:
		return signing.Downgrade.Errorf("%v %v is below the version floor of %v", c.manifest.Item, e.Version, slots.Floor.Version)
	}
}

func (m *Manager) checkRollback(item signing.Item) error {
	if !slices.Contains(m.trust.policy.Rollback, item) {
		return signing.RollbackForbidden.Errorf("the trust policy does not allow a rollback of the item %v", item)
	}
	return nil
}

// stored returns a stored package, verified once for each boot and each trust.
func (m *Manager) stored(item signing.Item, e store.Entry) (*candidate, error) {
	if c := m.accepted[e.File]; c != nil {
		return c, nil
	}
	return m.reread(item, e)
}

// reread verifies a stored package from its file.
func (m *Manager) reread(item signing.Item, e store.Entry) (*candidate, error) {
	var c *candidate
	data, err := m.read(e)
	if err == nil {
		c, err = m.examine(item, data)
	}
	if err == nil {
		err = m.checkTarget(c)
	}
	if err != nil {
		return nil, m.noteUnusable(item, e, err)
	}
	m.accept(c)
	return c, nil
}

func (m *Manager) read(e store.Entry) ([]byte, error) {
	for _, data := range m.unsaved {
		if signing.Sum(data) == e.File {
			return data, nil
		}
	}
	return m.store.Read(e)
}

func (m *Manager) accept(c *candidate) {
	light := *c
	light.wasm = nil
	m.accepted[c.entry.File] = &light
	delete(m.faults, c.entry.File)
}

// noteUnusable notes why a stored package cannot be used.
func (m *Manager) noteUnusable(item signing.Item, e store.Entry, err error) error {
	delete(m.accepted, e.File)
	m.faults[e.File] = fmt.Errorf("the stored %v %v: %w", item, e.Version, err)
	return m.faults[e.File]
}

// usable returns a stored package, or nil if there is none or it is faulty.
func (m *Manager) usable(item signing.Item, e store.Entry) *candidate {
	if e.IsZero() {
		return nil
	}
	c, _ := m.stored(item, e) // Status shows the fault
	return c
}

// verifyStore gives every stored package a verdict.
func (m *Manager) verifyStore() {
	for _, item := range signing.Items() {
		for _, e := range m.index.Items[item].Entries() {
			m.usable(item, e)
		}
	}
}
