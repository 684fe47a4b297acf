package vital

import (
	"context"
	"sync"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// with returns the settings after a package, whoever has signed it. A payload that cannot be read changes nothing.
func (s Settings) with(file *config.File, data []byte) Settings {
	pkg, err := signing.Read(data)
	if err != nil {
		return s
	}
	contents, err := pkg.Unverified()
	if err != nil {
		return s
	}
	next := s
	switch name := pkg.Item().PayloadName(); pkg.Item() {
	case signing.Safety:
		next.Safety, err = config.ParseSafety(name, contents.Payload)
	case signing.Config:
		next.Other, err = file.ParseOther(contents.Payload)
	case signing.Trust:
		if next.Policy, err = config.ParseTrust(name, contents.Payload); err == nil {
			next.Certificates, err = config.ParseCertificates(name, contents.Payload)
		}
	default:
	}
	if err != nil {
		return s
	}
	return next
}

// Compare returns the settings of a configuration's point before and after a package. Like [Check] it goes
// by the point's store if there is one, and writes nothing.
func Compare(file *config.File, data []byte) (before, after Settings, err error) {
	err = view(file, func(m *Manager) error {
		before = m.inForce().Settings
		return nil
	})
	return before, before.with(file, data), err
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
type Rehearsal struct {
	mu      sync.Mutex
	modules map[signing.Digest]*module
}

// Run preloads the packages, and then activates them in that order. fetch returns the files that the snapshot names.
func (r *Rehearsal) Run(ctx context.Context, s *Snapshot, fetch func(signing.Digest) ([]byte, error), packages ...[]byte) (*Forecast, error) {
	file, err := s.Point.File()
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.modules == nil {
		r.modules = map[signing.Digest]*module{}
	}
	index, sent := s.index(), map[signing.Digest][]byte{}
	for item := range index.Items {
		index.Items[item].Preloaded = store.Entry{} // an activation goes by the active items alone
	}
	m := newManager(file, store.Remote(index, func(name signing.Digest) ([]byte, error) {
		if data, ok := sent[name]; ok {
			return data, nil
		}
		return fetch(name)
	}))
	m.modules = r.modules
	f := &Forecast{Before: m.inForce().Settings, Refusals: make([]error, len(packages))}
	f.After = f.Before
	items := make([]signing.Item, len(packages))
	for i, data := range packages {
		f.After = f.After.with(file, data)
		var c *candidate
		if c, f.Refusals[i] = m.rehearsePreload(ctx, data); f.Refusals[i] == nil {
			items[i], sent[c.entry.File] = c.manifest.Item, data
		}
	}
	for i, item := range items {
		if f.Refusals[i] == nil {
			f.Refusals[i] = m.rehearseCommit(ctx, item)
		}
	}
	return f, ctx.Err()
}

func (m *Manager) rehearsePreload(ctx context.Context, data []byte) (*candidate, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	c, err := m.admit(ctx, pkg.Item(), data)
	if err == nil {
		m.index.Items[pkg.Item()].Preloaded = c.entry
		m.accept(c)
	}
	return c, err
}

func (m *Manager) rehearseCommit(ctx context.Context, item signing.Item) error {
	c, err := m.approve(ctx, item)
	if err != nil {
		return err
	}
	activate(&m.index.Items[item], c.entry)
	if item == signing.Trust {
		if m.index.Lineage, err = m.lineage(c.link); err == nil {
			m.resolveTrust()
		}
	}
	return err
}

// Close frees the compiled logic.
func (r *Rehearsal) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, mod := range r.modules {
		mod.drop()
	}
	clear(r.modules)
}
