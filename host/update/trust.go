package update

import (
	"slices"

	"example.org/pointhost/host/config"
	"example.org/pointhost/signing"
)

// trust is the policy in force, with the proof that leads to it from point.yaml.
type trust struct {
	policy *signing.Policy
	// The first link meets the policy of point.yaml, and each other that of the link before.
	chain []*link
	// fault says that the stored trust item has no such proof.
	fault error
}

// link is a trust package with the policy that it holds.
type link struct {
	data   []byte
	pkg    *signing.Package
	policy signing.Policy
}

// parseLink checks no signature.
func parseLink(data []byte) (*link, error) {
	l := &link{data: slices.Clone(data)}
	var err error
	if l.pkg, err = signing.Read(l.data); err != nil {
		return nil, err
	}
	contents, err := l.pkg.Unverified()
	if err != nil {
		return nil, err
	}
	l.policy, err = config.ParseTrust(signing.Trust.PayloadName(), contents.Payload)
	return l, err
}

// extend returns the shortest start of chain that vouches for l, and l behind it.
// So a chain grows with each change of the signing keys, not with each update.
func extend(anchor *signing.Policy, chain []*link, l *link) ([]*link, error) {
	_, err := anchor.Verify(l.pkg)
	n := 0
	for ; err != nil && n < len(chain); n++ {
		_, err = chain[n].policy.Verify(l.pkg)
	}
	if err != nil {
		return nil, err
	}
	return append(chain[:n:n], l), nil
}

// resolveTrust verifies the lineage from point.yaml on, and forgets all verdicts.
func (m *Manager) resolveTrust() {
	m.accepted, m.faults = map[signing.Digest]*candidate{}, map[signing.Digest]error{}
	anchor := &m.file.Trust
	t := trust{policy: anchor}
	var last *link
	for _, data := range m.index.Lineage {
		// A failure on the way is no fault: point.yaml may since have been given a later policy.
		if last, t.fault = parseLink(data); t.fault == nil {
			t.chain, t.fault = extend(anchor, t.chain, last)
		}
	}
	switch {
	case t.fault != nil && last != nil:
		// Someone has put other keys into point.yaml. Those hold, so that a new trust
		// item can be installed, but what was revoked stays revoked.
		policy := *anchor
		policy.RevokedKeys = slices.Concat(anchor.RevokedKeys, last.policy.RevokedKeys)
		policy.RevokedPackages = slices.Concat(anchor.RevokedPackages, last.policy.RevokedPackages)
		t.policy, t.chain = &policy, nil
	case t.fault == nil && last != nil:
		t.policy = &last.policy
	}
	m.trust = t
}

// lineage returns the proof for a trust package that meets the policy in force.
func (m *Manager) lineage(l *link) ([][]byte, error) {
	chain, err := extend(&m.file.Trust, m.trust.chain, l)
	var lineage [][]byte
	for _, l := range chain {
		lineage = append(lineage, l.data)
	}
	return lineage, err
}

// checkSuccession refuses a policy under which the point could not be updated or could not boot.
func (m *Manager) checkSuccession(l *link) error {
	// As for a TUF root: meeting its own policy proves that somebody holds the new keys.
	if _, err := l.policy.Verify(l.pkg); err != nil {
		return signing.Lockout.Errorf("a trust package must also meet the policy that it brings: %w", err)
	}
	for _, item := range []signing.Item{signing.Logic, signing.Safety, signing.Config} {
		active := m.index.Items[item].Active
		if active.IsZero() {
			continue
		}
		data, err := m.read(active)
		if err != nil || meets(m.trust.policy, data) != nil {
			continue // it does not boot now either, and a new policy may be the way to replace it
		}
		if err := meets(&l.policy, data); err != nil {
			return signing.StrandsActive.Errorf("the active %v %v would not boot; replace or countersign it first: %w", item, active.Version, err)
		}
	}
	return nil
}

func meets(policy *signing.Policy, data []byte) error {
	pkg, err := signing.Read(data)
	if err == nil {
		_, err = policy.Verify(pkg)
	}
	return err
}
