package signing_test

import (
	"bytes"
	"encoding/asn1"
	"encoding/base64"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func TestAKeyHasOneIDInEveryForm(t *testing.T) {
	certificate := fixture("forms/openssl.crt")
	for name, data := range map[string][]byte{
		"DER": fixture("forms/openssl.pub.der"), "certificate": certificate, "DER certificate": fixture("forms/openssl.crt.der"),
		"folded":          bytes.ReplaceAll(certificate, []byte("\n"), []byte(" ")),
		"with a preamble": append([]byte("Bag Attributes\r\nsubject=CN = manager\r\n"), certificate...),
		"base64":          base64.StdEncoding.AppendEncode(nil, fixture("forms/openssl.crt.der")),
	} {
		if key, err := signing.ParsePublicKey(data); err != nil || key.ID() != publicKey("foreign/openssl").ID() {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := signing.ParsePublicKey(slices.Concat(certificate, certificate)); err == nil {
		t.Error("a key was picked from a chain")
	}
}

func TestWhatIsNotSupportedIsNamed(t *testing.T) {
	for name, kind := range map[string]string{"rsa.pub": "RSA", "brainpool.crt": "Brainpool", "openssl.p12": "PKCS #12"} {
		if _, err := signing.ParsePublicKey(fixture("forms/" + name)); err == nil || !strings.Contains(err.Error(), kind) {
			t.Errorf("%s: %v", name, err)
		}
	}
	password := func() ([]byte, error) { return []byte("secret"), nil }
	for name, kind := range map[string]string{"rsa.key": "RSA", "brainpool.key": "Brainpool", "brainpool-encrypted.key": "Brainpool", "openssl.p12": "PKCS #12"} {
		if _, err := pack.ParseKey(fixture("forms/"+name), password); err == nil || !strings.Contains(err.Error(), kind) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestRawSignatureBecomesOpenSSLsDER(t *testing.T) {
	parts, der := untar(fixture("v1/logic.tar")), fixture("foreign/openssl.der")
	var pair struct{ R, S *big.Int }
	must(asn1.Unmarshal(der, &pair))
	raw := slices.Concat(pair.R.FillBytes(make([]byte, 32)), pair.S.FillBytes(make([]byte, 32)))
	signed := must(pack.AttachDER(retar(parts[:2]...), raw, publicKey("foreign/openssl"), ""))
	if got := must(signing.Read(signed)).Signatures()[0].Value; !bytes.Equal(got, der) {
		t.Errorf("got %x, want %x", got, der)
	}
	raw[0] ^= 1
	if _, err := pack.AttachDER(retar(parts[:2]...), raw, publicKey("foreign/openssl"), ""); err == nil {
		t.Error("a wrong signature was attached")
	}
}

func TestBundleWithoutAHint(t *testing.T) {
	for _, replacement := range []string{"", "our HSM, slot 3"} {
		unnamed := func(key *pack.Key) []byte {
			return bytes.Replace(must(signing.Read(logic(key))).Signatures()[0].Bundle, hint(key), []byte(replacement), 1)
		}
		with := func(data []byte, keys ...*pack.Key) []byte {
			for _, key := range keys {
				data = must(pack.AttachBundle(data, unnamed(key), nil, ""))
			}
			return data
		}
		for _, c := range []struct {
			data []byte
			want signing.Reason
		}{
			{with(logic(supplier, manager), stranger), signing.NoReason},
			{with(logic(), supplier, manager), signing.NoReason},
			{with(logic(supplier), stranger), signing.WrongKey},
			{with(logic(supplier), supplier), signing.KeyReused},
		} {
			_, err := verify(twoRoles(), c.data)
			wantReason(t, err, c.want)
		}
		revoking := twoRoles()
		revoking.RevokedKeys = []signing.Digest{supplier.Public().ID()}
		_, err := verify(revoking, with(logic(manager), supplier))
		wantReason(t, err, signing.Revoked)

		named := must(pack.AttachBundle(logic(), unnamed(manager), manager.Public(), ""))
		if got := must(signing.Read(named)).Signatures()[0].Key; got != manager.Public().ID() {
			t.Errorf("attached with its key, the bundle names %v", got)
		}
	}
}
