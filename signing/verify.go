package signing

import (
	"fmt"
	"slices"
)

// Signer is a key of the policy whose signature holds.
type Signer struct {
	Role string `json:"role"`
	Key  Digest `json:"key"`
}

func (s Signer) String() string { return s.Role + " (" + s.Key.Short() + ")" }

// Verified is a package that meets a policy.
type Verified struct {
	Contents
	Signers []Signer
}

// Verify checks the signatures of a package, then parses its manifest and checks
// the payload against it. A signature that does not count is passed over, so
// that one package can serve points with different policies.
func (p *Policy) Verify(pkg *Package) (*Verified, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if id := pkg.ID(); slices.Contains(p.RevokedPackages, id) {
		return nil, Revoked.Errorf("the package %s is revoked", id.Short())
	}
	if len(pkg.signatures) == 0 {
		return nil, Unsigned.Errorf("the package has no signature")
	}
	pkg = p.identify(pkg)
	var signers []Signer
	for _, role := range p.Roles {
		if !role.Covers(pkg.item) {
			continue
		}
		found := p.signers(&role, pkg)
		if len(found) < role.Threshold {
			return nil, p.explain(pkg, fmt.Sprintf("the role %s has %d of %d signatures", role.Name, len(found), role.Threshold))
		}
		signers = append(signers, found...)
	}
	contents, err := pkg.Unverified()
	if err != nil {
		return nil, err
	}
	return &Verified{contents, signers}, nil
}

// identify returns a copy in which each signature that names no key has that of the policy with which it holds, if any.
func (p *Policy) identify(pkg *Package) *Package {
	named := *pkg
	named.signatures = slices.Clone(pkg.signatures)
	for i := range named.signatures {
		for _, role := range p.Roles {
			for _, key := range role.Keys {
				if s := &named.signatures[i]; s.Key == (Digest{}) && key.Signed(pkg.manifest, s.Value) {
					s.Key = key.id
				}
			}
		}
	}
	return &named
}

// signers counts keys, not signatures, so signing twice gains nothing.
func (p *Policy) signers(role *Role, pkg *Package) []Signer {
	var found []Signer
	for _, key := range role.Keys {
		holds := func(s Signature) bool { return s.Key == key.id && key.Signed(pkg.manifest, s.Value) }
		if !slices.Contains(p.RevokedKeys, key.id) && slices.ContainsFunc(pkg.signatures, holds) {
			found = append(found, Signer{role.Name, key.id})
		}
	}
	return found
}

// explain names the gravest cause of a shortfall. It only chooses among refusals,
// so it may believe what the signatures say of themselves.
func (p *Policy) explain(pkg *Package, shortfall string) error {
	id, uses := pkg.ID(), map[Digest]int{}
	for _, s := range pkg.signatures {
		uses[s.Key]++
	}
	broken := func(s Signature) bool {
		key := p.key(s.Key)
		return s.Manifest != id || key != nil && !key.Signed(pkg.manifest, s.Value)
	}
	for _, cause := range []struct {
		reason  Reason
		applies func(Signature) bool
		text    string
	}{
		{Altered, broken, "the manifest does not match the signature of the key %s"},
		{Revoked, func(s Signature) bool { return slices.Contains(p.RevokedKeys, s.Key) }, "the key %s is revoked"},
		{WrongKey, func(s Signature) bool { return p.key(s.Key) == nil }, "the key %s is not in the trust policy"},
		{KeyReused, func(s Signature) bool { return uses[s.Key] > 1 }, "the key %s has signed twice, but counts once"},
	} {
		if i := slices.IndexFunc(pkg.signatures, cause.applies); i >= 0 {
			key := pkg.signatures[i].Key.Short()
			if pkg.signatures[i].Key == (Digest{}) {
				key = "behind the label " + pkg.signatures[i].Label
			}
			return cause.reason.Errorf(cause.text+"; %s", key, shortfall)
		}
	}
	return TooFewSignatures.Errorf("%s", shortfall)
}

func (p *Policy) key(id Digest) *PublicKey {
	for _, role := range p.Roles {
		for _, key := range role.Keys {
			if key.id == id {
				return key
			}
		}
	}
	return nil
}
