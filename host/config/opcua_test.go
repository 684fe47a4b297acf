package config_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"net/url"
	"os"
	"reflect"
	"strings"
	"testing"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/opcua"
)

func TestOPCUA(t *testing.T) {
	t.Chdir(t.TempDir())
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "W1"}, URIs: []*url.URL{{Scheme: "urn", Opaque: "test"}}}
	der, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	if err := errors.Join(err, os.WriteFile("c", der, 0o600), os.WriteFile("k", x509.MarshalPKCS1PrivateKey(key), 0o600), os.Mkdir("empty", 0o700)); err != nil {
		t.Fatal(err)
	}
	decode := func(text string) (section config.OPCUASection, err error) {
		n, err := yamlfile.Parse("point.yaml", []byte(text))
		if err == nil {
			err = config.OPCUA(&section)(n)
		}
		return section, err
	}

	got, err := decode("{listen: 127.0.0.1, certificate: c, key: k, maintainers: c, read_only: [empty]}")
	want := config.OPCUASection{Listen: "127.0.0.1:4840", Files: opcua.Files{Certificate: "c", Key: "k", Maintainers: []string{"c"}, ReadOnly: []string{"empty"}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
	for text, want := range map[string]string{
		"{certificate: c, maintainers: c}":                       `key "key" is missing`,
		"{certificate: c, key: k}":                               "no client is trusted",
		"{listen: 4840}":                                         `listen: "4840" has no address`,
		"{listen: 'http://w1'}":                                  "does not start with opc.tcp://",
		"{certificate: c, key: c, maintainers: c}":               "c: not a valid private key",
		"{certificate: c, key: k, maintainers: [c, absent]}":     " absent: ",
		"{certificate: c, key: k, maintainers: c, crls: k}":      "k: not a valid revocation list",
		"{certificate: c, key: k, maintainers: c, read_only: c}": `"W1" is listed for both roles`,
	} {
		_, err := decode(text)
		if line := fmt.Sprint(err); !strings.HasPrefix(line, "point.yaml:1: ") || !strings.Contains(line, want) || strings.Contains(line, "\n") {
			t.Errorf("%s: got %q, want one line with %q", text, line, want)
		}
	}
}
