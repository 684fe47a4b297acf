package signing_test

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func TestPolicies(t *testing.T) {
	good := logic(supplier, manager)
	parts := untar(good)
	twice := retar(parts[0], parts[1], parts[2], file("signatures/manager.sigstore.json", untar(logic(supplier))[2].body))
	// The stranger's signature, claiming to be the manager's.
	forged := must(signing.Read(logic(stranger))).Signatures()[0].Bundle
	forged = bytes.Replace(forged, hint(stranger), hint(manager), 1)

	type change = func(*signing.Policy)
	revoke := func(key *pack.Key) change {
		return func(p *signing.Policy) { p.RevokedKeys = []signing.Digest{key.Public().ID()} }
	}
	both := func(p *signing.Policy) { p.Roles[0].Threshold = 2 }
	only := func(i int, item signing.Item) change {
		return func(p *signing.Policy) { p.Roles[i].Items = []signing.Item{item} }
	}
	for _, tc := range []struct {
		name   string
		data   []byte
		policy change
		want   signing.Reason
	}{
		{"both roles", good, nil, signing.NoReason},
		{"a stranger besides", logic(stranger, manager, second), nil, signing.NoReason},
		{"unsigned", logic(), nil, signing.Unsigned},
		{"one role", logic(supplier), nil, signing.TooFewSignatures},
		{"two keys of one role", logic(supplier, second), nil, signing.TooFewSignatures},
		{"wrong key", logic(supplier, stranger), nil, signing.WrongKey},
		{"a false hint", retar(parts[0], parts[1], parts[2], file(parts[3].Name, forged)), nil, signing.Altered},
		{"one key signs for two roles", twice, nil, signing.KeyReused},
		{"one key stands in two roles", logic(supplier), func(p *signing.Policy) { p.Roles[1] = role("manager", 1, supplier) }, signing.KeyReused},
		{"altered manifest", bytes.Replace(good, []byte("1.0.0"), []byte("9.0.0"), 1), nil, signing.Altered},
		{"a manifest is not parsed unless signed", bytes.Replace(good, []byte(`"format"`), []byte(`{[format`), 1), nil, signing.Altered},
		{"altered payload", bytes.Replace(good, []byte("the module"), []byte("The module"), 1), nil, signing.Altered},
		{"threshold met", logic(supplier, second, manager), both, signing.NoReason},
		{"threshold missed", good, both, signing.TooFewSignatures},
		{"threshold by signing twice", retar(append(untar(twice), parts[3])...), both, signing.KeyReused},
		{"revoked key", good, revoke(supplier), signing.Revoked},
		{"revoked key, countersigned", logic(supplier, second, manager), revoke(supplier), signing.NoReason},
		{"revoked package", logic(second, manager), func(p *signing.Policy) { p.RevokedPackages = []signing.Digest{signing.Sum(parts[0].body)} }, signing.Revoked},
		{"a role for another item", logic(manager), only(0, signing.Trust), signing.NoReason},
		{"a role for this item", logic(manager), only(0, signing.Logic), signing.TooFewSignatures},
		{"no roles", good, func(p *signing.Policy) { p.Roles = nil }, signing.Lockout},
		{"the only key revoked", good, revoke(manager), signing.Lockout},
	} {
		t.Run(tc.name, func(t *testing.T) {
			policy := twoRoles()
			if tc.policy != nil {
				tc.policy(policy)
			}
			_, err := verify(policy, tc.data)
			wantReason(t, err, tc.want)
		})
	}
}

func TestRolesComeFromThePolicyNotFromLabels(t *testing.T) {
	data := must(pack.Sign(must(pack.Sign(logic(), supplier, "manager")), manager, "supplier"))
	want := []signing.Signer{{Role: "supplier", Key: supplier.Public().ID()}, {Role: "manager", Key: manager.Public().ID()}}
	if got := must(verify(twoRoles(), data)).Signers; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestManifestIsReadStrictly(t *testing.T) {
	good := `{"format":1,"item":"logic","version":"1.0.0","abi":1,"packages":["4-wire-single","able-to-move"],"targets":["W1"],"payload":"` + signing.Sum(nil).String() + `"}`
	var m signing.Manifest
	if err := m.UnmarshalJSON([]byte(good)); err != nil || m.Packages != abi.FourWireSingle|abi.AbleToMove {
		t.Fatalf("%+v, %v", m, err)
	}
	wantReason(t, m.CheckTarget("W1"), signing.NoReason)
	wantReason(t, m.CheckTarget("W10"), signing.WrongTarget)
	m.ABI++
	wantReason(t, m.CheckABI(), signing.WrongABI)

	for _, edit := range [][2]string{
		{`"abi":1`, `"abi":1,"version":"2.0.0"`}, {`"version"`, `"Version"`}, {`"abi":1`, `"abi":1,"expires":0`},
		{`"format":1,`, ``}, {`"abi":1,`, ``}, {`"item":"logic",`, ``}, {`"abi":1`, `"abi":"1"`}, {`"}`, `"}{}`},
		{`"logic"`, `"trust"`}, {`"4-wire-single",`, ``}, {`able-to-move`, `derailer`}, {`sha256:`, `sha256:00`},
		{`W1`, `W\u001b1`}, {`W1`, ``}, {`W1`, "W\xff"}, {`1.0.0`, `1.0`}, {`1.0.0`, `1.0.0+a`}, {`1.0.0`, `01.0.0`},
	} {
		if text := strings.Replace(good, edit[0], edit[1], 1); m.UnmarshalJSON([]byte(text)) == nil {
			t.Errorf("accepted %s", text)
		}
	}
}

func TestVersionsRankAsSemanticVersions(t *testing.T) {
	order := []signing.Version{"", "0.0.0", "1.0.0-alpha", "1.0.0-beta.2", "1.0.0-beta.11", "1.0.0", "1.9.0", "1.10.0", "99999999999999999999.0.0"}
	for i := 1; i < len(order); i++ {
		if v := must(signing.ParseVersion(string(order[i]))); order[i-1].Compare(v) != -1 || v.Compare(order[i-1]) != 1 {
			t.Errorf("%q is not below %q", order[i-1], v)
		}
	}
	if _, err := signing.ParseVersion(""); err == nil {
		t.Error("accepted the empty version")
	}
}

func TestOnlyP256KeysAreTaken(t *testing.T) {
	if _, err := signing.NewPublicKey(must(ecdsa.GenerateKey(elliptic.P384(), rand.Reader)).Public()); err == nil {
		t.Error("accepted P-384")
	}
}
