package vital

import (
	"fmt"
	"slices"
	"strings"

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
	// certificates is nil unless the stored trust item has that section.
	certificates *config.Certificates
	// unknown says that there may have been a trust item, and that nobody can tell whom it named.
	unknown bool
}

// link is a trust package with the policy that it holds.
type link struct {
	data         []byte
	pkg          *signing.Package
	policy       signing.Policy
	certificates *config.Certificates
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
	if l.policy, err = config.ParseTrust(signing.Trust.PayloadName(), contents.Payload); err != nil {
		return nil, err
	}
	if l.certificates, err = config.ParseCertificates(signing.Trust.PayloadName(), contents.Payload); err != nil {
		return nil, err
	}
	return l, nil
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
	t := trust{policy: anchor, unknown: m.kept.unknown != nil}
	var last *link
	for _, data := range m.index.Lineage {
		// A failure on the way is no fault: point.yaml may since have been given a later policy.
		last, t.fault = parseLink(data)
		if t.fault == nil {
			t.chain, t.fault = extend(anchor, t.chain, last)
		}
	}
	switch {
	case last == nil:
		t.unknown = t.unknown || t.fault != nil
	case t.fault != nil:
		// Someone has put other keys into point.yaml. Those hold, so that a new trust
		// item can be installed, but the maintainers stay, and what was revoked stays revoked.
		policy := *anchor
		policy.RevokedKeys = slices.Concat(anchor.RevokedKeys, last.policy.RevokedKeys)
		policy.RevokedPackages = slices.Concat(anchor.RevokedPackages, last.policy.RevokedPackages)
		t.policy, t.certificates, t.chain = &policy, last.certificates, nil
	default:
		t.policy, t.certificates = &last.policy, last.certificates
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
	if l.certificates == nil && m.trust.certificates != nil {
		return signing.Lockout.Errorf("the trust item in force has a certificates: section; carry it over, or write \"certificates: {}\" to return to point.yaml")
	}
	if l.certificates != nil && m.vet != nil {
		if err := m.vet(l.certificates); err != nil {
			return refusal(signing.Lockout, err)
		}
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

// Trust is what the item trust, or else point.yaml, has put in force.
type Trust struct {
	Policy *signing.Policy
	// Certificates is nil unless the item has that section.
	Certificates *config.Certificates
	// Unknown says that the last trust item is lost.
	Unknown bool
}

// Trust returns the trust as of the last call that has ended. It never waits.
func (m *Manager) Trust() Trust { return m.state.Load().trust }

// VetCertificates adds a check of the certificates that a trust item brings, made at its preload and its activation.
func (m *Manager) VetCertificates(vet func(*config.Certificates) error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.vet = vet
}

// Weakness says if some roles can change the policy without another, and so do without that role altogether.
func (t Trust) Weakness() error {
	var left []string
	for _, role := range t.Policy.Roles {
		if !role.Covers(signing.Trust) {
			left = append(left, role.Name)
		}
	}
	if left == nil {
		return nil
	}
	return fmt.Errorf("the role %s does not sign the item trust, so the others can drop it from the policy; add trust to its items", strings.Join(left, ", "))
}
