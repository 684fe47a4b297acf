package packages

import (
	"encoding/base64"
	"os"
	"path/filepath"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/signing"
)

const fixtures = "../../../../signing/testdata/"

func TestModuleIsPackedAndTakesForeignSignatures(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	save := func(name string, data []byte) string {
		path := filepath.Join(t.TempDir(), name)
		check(os.WriteFile(path, data, 0o600))
		return path
	}
	data, err := Load(fixtures + "v1/logic.tar")
	check(err)
	pkg, err := signing.Read(data)
	check(err)
	contents, err := pkg.Unverified()
	check(err)
	der, err := os.ReadFile(fixtures + "foreign/openssl.der")
	check(err)

	request := Request{Name: "example", Version: "1.0.0", Targets: []string{"W1"}, Packages: abi.AllPackages.Names()}
	data, err = request.Pack(t.Context(), save("module", contents.Payload))
	check(err)
	unsigned := save("logic.tar", data)

	t.Setenv("COSIGN_PASSWORD", "fixture")
	for name, s := range map[string]Signer{
		"cosign's key":    {Key: fixtures + "foreign/cosign.key"},
		"cosign's bundle": {Bundle: fixtures + "foreign/cosign.sigstore.json"},
		"DER":             {Signature: fixtures + "foreign/openssl.der", Public: fixtures + "foreign/openssl.pub"},
		"base64":          {Signature: save("sig", []byte(base64.StdEncoding.EncodeToString(der)+"\r\n")), Public: fixtures + "foreign/openssl.pub"},
	} {
		signed, err := s.Sign(t.Context(), unsigned)
		check(err)
		if report, err := Describe(name, signed); err != nil || report.ID != contents.ID || len(report.Signatures) != 1 {
			t.Errorf("%s: %+v, %v", name, report, err)
		}
	}
}
