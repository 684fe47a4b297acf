package signing

import (
	"errors"
	"fmt"
	"slices"

	"example.org/pointhost/signing/internal/layout"
)

// Policy says whose signatures a package needs. Every role that covers the
// package's item must reach its threshold.
type Policy struct {
	Roles []Role
	// Rollback lists the items that may return to their previous version. Trust never may.
	Rollback []Item
	// RevokedKeys holds the IDs of keys whose signatures do not count, whenever they were made.
	RevokedKeys []Digest
	// RevokedPackages holds the IDs of packages that are refused, whoever has signed them.
	RevokedPackages []Digest
}

// Role is a party, such as the supplier or the infrastructure manager.
type Role struct {
	Name string
	Keys []*PublicKey
	// Threshold is the number of different keys that must have signed.
	Threshold int
	// Items lists what the role must sign. None means every item.
	Items []Item
}

// Covers reports whether packages of an item need this role's signatures.
func (r *Role) Covers(item Item) bool { return len(r.Items) == 0 || slices.Contains(r.Items, item) }

// Validate refuses a policy that no package could meet, or in which one key
// would speak for two roles.
func (p *Policy) Validate() error {
	owners, names := map[Digest]string{}, map[string]bool{}
	for _, role := range p.Roles {
		if !layout.IsLabel(role.Name) || names[role.Name] {
			return fmt.Errorf("the role %.70q needs a name of its own, of %s", role.Name, layout.LabelRule)
		}
		names[role.Name] = true
		if err := p.validateKeys(&role, owners); err != nil {
			return err
		}
	}
	for _, item := range Items() {
		switch needed := p.needed(item); {
		case needed == 0:
			return Lockout.Errorf("no role signs the item %v", item)
		case needed > MaxSignatures:
			return Lockout.Errorf("the item %v needs %d signatures, and a package holds %d", item, needed, MaxSignatures)
		}
	}
	if slices.Contains(p.Rollback, Trust) {
		return errors.New("the item trust cannot be rolled back, since that would undo revocations")
	}
	return nil
}

func (p *Policy) needed(item Item) int {
	n := 0
	for _, role := range p.Roles {
		if role.Covers(item) {
			n += role.Threshold
		}
	}
	return n
}

func (p *Policy) validateKeys(role *Role, owners map[Digest]string) error {
	usable := 0
	for _, key := range role.Keys {
		switch owner, taken := owners[key.id]; {
		case owner == role.Name:
			return fmt.Errorf("the role %s lists the key %s twice", role.Name, key.id.Short())
		case taken:
			return KeyReused.Errorf("the key %s stands in the roles %s and %s", key.id.Short(), owner, role.Name)
		}
		owners[key.id] = role.Name
		if !slices.Contains(p.RevokedKeys, key.id) {
			usable++
		}
	}
	switch {
	case role.Threshold < 1 || role.Threshold > MaxSignatures:
		return fmt.Errorf("the threshold of the role %s is not from 1 to %d", role.Name, MaxSignatures)
	case usable < role.Threshold:
		return Lockout.Errorf("the role %s has a threshold of %d, but %d keys that are not revoked", role.Name, role.Threshold, usable)
	default:
		return nil
	}
}
