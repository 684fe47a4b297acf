package update

import (
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/vital"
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
}

// Status returns the state as of the last call that has ended.
func (m *Manager) Status(item signing.Item) Status {
	s := m.inner().Status(item)
	return Status{Package(s.Active), Package(s.Preloaded), Package(s.Previous), s.Floor}
}

// Trust is what the item trust, or else point.yaml, has put in force.
type Trust struct {
	Policy *signing.Policy
	// Certificates is nil unless the item has that section.
	Certificates *config.Certificates
}

// Trust returns the trust as of the last call that has ended.
func (m *Manager) Trust() Trust {
	t := m.inner().Trust()
	return Trust{t.Policy, t.Certificates}
}

// Weakness says if some roles can change the policy without another, and so do without that role altogether.
func (t Trust) Weakness() error { return vital.Trust{Policy: t.Policy}.Weakness() }

// Failures is the packages that a point knows to have failed. It is safe for concurrent use, and only Save waits for the disk.
type Failures vital.Failures

// OpenFailures reads what a store remembers. After an error the result is empty, and can be used.
func OpenFailures(s *store.Store) (*Failures, error) {
	f, err := vital.OpenFailures(s)
	return (*Failures)(f), err
}

// List returns the failures, oldest first.
func (f *Failures) List() []model.Failure { return (*vital.Failures)(f).List() }

// Add keeps the first reason for a package, unless the new failure bars it and the old one did not.
func (f *Failures) Add(failure model.Failure) { (*vital.Failures)(f).Add(failure) }

// Forget removes the failure of a package.
func (f *Failures) Forget(digest string) { (*vital.Failures)(f).Forget(digest) }

// Save makes the changes durable, if there are any.
func (f *Failures) Save() error { return (*vital.Failures)(f).Save() }
