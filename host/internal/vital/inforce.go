package vital

import (
	"cmp"
	"fmt"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/signing"
)

// Settings is the values with which a point boots: those of its active items, or else of its point.yaml.
type Settings struct {
	Safety config.Safety
	Other  config.Other
	Policy signing.Policy
	// Certificates is nil unless the item trust has that section.
	Certificates *config.Certificates
}

// inForce is what the next boot runs with.
type inForce struct {
	// Settings has the values of point.yaml in place of a faulty item, so that SMI comes up.
	Settings
	// logic is nil if there is none, or if it is faulty.
	logic *candidate
	// faults says why an active item cannot be used.
	faults [signing.NumItems]error
}

// inForce is the one place that turns the store and point.yaml into what holds. Boots, checks,
// plans and the fit of a new package all ask it.
func (m *Manager) inForce() *inForce {
	f := &inForce{Settings: Settings{m.file.Safety, m.file.Other, *m.trust.policy, m.trust.certificates}}
	var active [signing.NumItems]*candidate
	for _, item := range signing.Items() {
		if e := m.index.Items[item].Active; !e.IsZero() {
			active[item], f.faults[item] = m.stored(item, e)
		}
	}
	if m.trust.fault != nil {
		cause := fmt.Errorf("it does not follow from the trust: section of %s: %w", m.file.Path, m.trust.fault)
		f.faults[signing.Trust] = m.noteUnusable(signing.Trust, m.index.Items[signing.Trust].Active, cause)
	}
	if c := active[signing.Safety]; c != nil {
		// After a rewiring the hardware cannot be opened with the old data.
		if err := m.file.Hardware.Check(c.safety.Point); err != nil {
			f.faults[signing.Safety] = signing.Misfit.Errorf("the stored safety %v does not fit the hardware of %s: %w; install safety data that does",
				c.entry.Version, m.file.Path, err)
		} else {
			f.Safety = *c.safety
		}
	}
	if c := active[signing.Config]; c != nil {
		f.Other = *c.other
	}
	f.logic = active[signing.Logic]
	if f.logic == nil {
		f.faults[signing.Logic] = cmp.Or(f.faults[signing.Logic], m.unseeded)
	}
	return f
}

// fault returns the first reason why the point cannot go into service, short of running its logic.
func (m *Manager) fault(f *inForce) error {
	items := &f.faults
	if err := cmp.Or(m.lost(), items[signing.Trust], items[signing.Safety], items[signing.Config], items[signing.Logic]); err != nil {
		return err
	}
	return refusal(signing.Misfit, cmp.Or(m.fits(f, &f.Other), m.file.Hardware.Fits(&f.Safety)))
}

// fits checks a configuration against the rest of what is in force. Of the files for TLS
// that the point has been using, it passes over those that a renewal or a trust item has replaced.
func (m *Manager) fits(f *inForce, other *config.Other) error {
	err := m.file.Fits(&f.Safety, other)
	if err != nil && other.Network.TLS == f.Other.Network.TLS && m.file.Fits(&f.Safety, new(config.Other)) == nil {
		return ssi.CheckTLS(m.store, other.Network.TLS, f.Certificates)
	}
	return err
}

// Settings returns what the next boot would run with.
func (m *Manager) Settings() Settings {
	m.mu.Lock()
	defer m.mu.Unlock()
	defer m.publish()
	return m.inForce().Settings
}
