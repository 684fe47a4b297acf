package signing_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func fixture(name string) []byte { return must(os.ReadFile(filepath.Join("testdata", name))) }

func publicKey(name string) *signing.PublicKey {
	return must(signing.ParsePublicKey(fixture(name + ".pub")))
}

func fixturePolicy() *signing.Policy {
	return &signing.Policy{Roles: []signing.Role{
		{Name: "supplier", Threshold: 1, Keys: []*signing.PublicKey{publicKey("v1/supplier")}},
		{Name: "manager", Threshold: 2, Keys: []*signing.PublicKey{publicKey("foreign/cosign"), publicKey("foreign/openssl")}},
	}}
}

func TestFormat1StaysReadableAndReproducible(t *testing.T) {
	data := fixture("v1/logic.tar")
	got := must(verify(fixturePolicy(), data))
	want := signing.Manifest{
		Item: signing.Logic, Name: "example", Version: "1.0.0", ABI: 1, Packages: abi.AllPackages, Targets: []string{"W1"},
		Payload: must(signing.ParseDigest("17be49d6499f9dadc48e41cdf07ea4bc08ac5779cee37d9bec14c516595ff1f4")),
	}
	if !reflect.DeepEqual(got.Manifest, want) {
		t.Errorf("got %+v", got.Manifest)
	}
	again := must(pack.New(want, got.Payload))
	for _, s := range must(signing.Read(data)).Signatures() {
		again = must(pack.AttachBundle(again, s.Bundle, nil, s.Label))
	}
	if !bytes.Equal(again, data) {
		t.Error("packing it again gives other bytes")
	}
}

func TestPrivateKeysOfAllMakersLoad(t *testing.T) {
	password := func(s string) func() ([]byte, error) { return func() ([]byte, error) { return []byte(s), nil } }
	for _, name := range []string{"v1/supplier", "foreign/cosign", "foreign/openssl", "foreign/openssl-encrypted"} {
		key, err := pack.ParseKey(fixture(name+".key"), password("fixture"))
		if err != nil || key.Public().ID() != publicKey(strings.TrimSuffix(name, "-encrypted")).ID() {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := pack.ParseKey(fixture(name+".key"), password("guess")); errors.Is(err, pack.ErrPassword) == (name == "foreign/openssl") {
			t.Errorf("%s with a wrong password: %v", name, err)
		}
	}
}

func TestForeignSignaturesAttach(t *testing.T) {
	data := retar(untar(fixture("v1/logic.tar"))[:3]...) // with the supplier's signature only
	bundle, der := fixture("foreign/cosign.sigstore.json"), fixture("foreign/openssl.der")
	cosign, openssl := publicKey("foreign/cosign"), publicKey("foreign/openssl")
	signed := must(pack.AttachDER(must(pack.AttachBundle(data, bundle, cosign, "")), der, openssl, "hsm"))
	_, err := verify(fixturePolicy(), signed)
	wantReason(t, err, signing.NoReason)
	if !reflect.DeepEqual(untar(signed)[:3], untar(data)) {
		t.Error("countersigning has touched the other members")
	}

	// What cosign accepts of ours is what it writes itself.
	theirs := must(signing.ParseSignature("", bundle))
	ours := must(signing.Read(must(pack.AttachDER(data, theirs.Value, cosign, "")))).Signatures()[1]
	if !bytes.Equal(ours.Bundle, bytes.TrimSpace(bundle)) {
		t.Errorf("our bundle:\n%s\ncosign's:\n%s", ours.Bundle, bundle)
	}

	fails := func(_ []byte, err error) bool { return err != nil }
	for name, refused := range map[string]bool{
		"another package's bundle": fails(pack.AttachBundle(logic(), bundle, nil, "")),
		"another key's bundle":     fails(pack.AttachBundle(data, bundle, openssl, "")),
		"another key's signature":  fails(pack.AttachDER(data, der, cosign, "")),
		"no DER":                   fails(pack.AttachDER(data, der[1:], openssl, "")),
		"a key's second signature": fails(pack.AttachDER(signed, der, openssl, "again")),
		"a label that is taken":    fails(pack.AttachDER(data, der, openssl, "Supplier")),
		"a label that is a path":   fails(pack.AttachDER(data, der, openssl, "../x")),
		"an altered payload":       fails(pack.Sign(bytes.Replace(logic(), []byte("the module"), []byte("The module"), 1), supplier, "")),
	} {
		if !refused {
			t.Errorf("took %s", name)
		}
	}
}
