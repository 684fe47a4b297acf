package pki_test

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/host/opcua/certs"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var sharedKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

func application() pki.Application {
	return pki.Application{Name: "MDM", URI: "urn:test:mdm", Key: sharedKey()}
}

type (
	list = []*x509.Certificate
	crls = []*x509.RevocationList
)

func TestTrust(t *testing.T) {
	now, day := time.Now(), 24*time.Hour
	rootCA := must(pki.NewCA("Root"))
	middleCA := must(rootCA.NewIntermediate("Middle"))
	root, middle, leaf := rootCA.Certificate(), middleCA.Certificate(), must(middleCA.Issue(application())).Chain[0]
	chain, impostorCA := list{leaf, middle}, must(pki.NewCA("Middle"))

	lasting, weak := application(), application()
	lasting.NotAfter, weak.Key = now.AddDate(20, 0, 0), must(rsa.GenerateKey(rand.Reader, 1024))
	self := must(pki.SelfSigned(application()))
	current, stale := must(middleCA.Revoke(now.Add(day))), must(middleCA.Revoke(now.Add(-time.Hour)))
	revoking, forged := must(middleCA.Revoke(now.Add(day), leaf)), must(impostorCA.Revoke(now.Add(day)))
	forged.AuthorityKeyId = nil

	for name, test := range map[string]struct {
		trust     certs.Trust
		presented list
		days      time.Duration
		anchor    *x509.Certificate
		want      error
	}{
		"chain from the peer":     {certs.Trust{Trusted: list{root}}, chain, 0, root, nil},
		"chain from issuers":      {certs.Trust{Trusted: list{root}, Issuers: list{middle}}, list{leaf}, 0, root, nil},
		"nearest CA":              {certs.Trust{Trusted: list{root, middle}}, chain, 0, middle, nil},
		"own certificate":         {certs.Trust{Trusted: list{root, leaf}}, chain, 0, leaf, nil},
		"self-signed":             {certs.Trust{Trusted: self.Chain}, self.Chain, 0, self.Chain[0], nil},
		"incomplete chain":        {certs.Trust{Trusted: list{root}}, list{leaf}, 0, nil, ua.StatusBadCertificateUntrusted},
		"issuers give no trust":   {certs.Trust{Issuers: list{root, middle}}, list{leaf, middle, root}, 0, nil, ua.StatusBadCertificateUntrusted},
		"CA of the same name":     {certs.Trust{Trusted: list{middle}}, must(impostorCA.Issue(application())).Chain, 0, nil, ua.StatusBadCertificateUntrusted},
		"application as a CA":     {certs.Trust{Trusted: self.Chain}, must((&pki.CA{Identity: self}).Issue(application())).Chain, 0, nil, ua.StatusBadCertificateUntrusted},
		"CA as an application":    {certs.Trust{Trusted: list{root}}, list{root}, 0, nil, ua.StatusBadCertificateURIInvalid},
		"short key":               {certs.Trust{Trusted: list{root}}, must(rootCA.Issue(weak)).Chain, 0, nil, ua.StatusBadCertificatePolicyCheckFailed},
		"not yet valid":           {certs.Trust{Trusted: list{leaf}}, chain, -2, nil, ua.StatusBadCertificateTimeInvalid},
		"expired":                 {certs.Trust{Trusted: list{leaf}}, chain, 6 * 365, nil, ua.StatusBadCertificateTimeInvalid},
		"expired CA":              {certs.Trust{Trusted: list{root}}, must(rootCA.Issue(lasting)).Chain, 11 * 365, nil, ua.StatusBadCertificateIssuerTimeInvalid},
		"not revoked":             {certs.Trust{Trusted: list{root}, CRLs: crls{stale, current}}, chain, 0, root, nil},
		"revoked":                 {certs.Trust{Trusted: list{root}, CRLs: crls{current, revoking}}, chain, 0, nil, ua.StatusBadCertificateRevoked},
		"revoked though listed":   {certs.Trust{Trusted: list{leaf}, CRLs: crls{revoking}}, chain, 0, nil, ua.StatusBadCertificateRevoked},
		"revoked CA":              {certs.Trust{Trusted: list{root}, CRLs: crls{must(rootCA.Revoke(now.Add(day), middle))}}, chain, 0, nil, ua.StatusBadCertificateIssuerRevoked},
		"stale list":              {certs.Trust{Trusted: list{root}, CRLs: crls{stale}}, chain, 0, nil, ua.StatusBadCertificateRevocationUnknown},
		"list signed by somebody": {certs.Trust{Trusted: list{root}, CRLs: crls{stale, forged}}, chain, 0, nil, ua.StatusBadCertificateRevocationUnknown},
	} {
		anchor, err := test.trust.Verify(test.presented, now.Add(test.days*day))
		if !errors.Is(err, test.want) || !anchor.Equal(test.anchor) {
			t.Errorf("%s: got %v, want %v; the anchor is right: %v", name, err, test.want, anchor.Equal(test.anchor))
		}
	}
}

func TestFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	identity := must(must(must(pki.NewCA("Root")).NewIntermediate("Middle")).Issue(application()))
	if err := pki.Write(identity, "mdm.crt", "mdm.key"); err != nil {
		t.Fatal(err)
	}
	if err := pki.Write(identity, "mdm.crt", "other.key"); !errors.Is(err, fs.ErrExist) || len(must(filepath.Glob("*"))) != 2 {
		t.Errorf("writing over a certificate gave %v, or left a key behind", err)
	}
	if trusted := must(certs.LoadTrusted([]string{"mdm.crt"})); len(trusted) != 1 {
		t.Error("the CA in an application's chain is trusted with it")
	}

	certificate, key := must(os.ReadFile("mdm.crt")), must(os.ReadFile("mdm.key"))
	var utf16 []byte
	for _, b := range certificate {
		utf16 = append(utf16, b, 0)
	}
	encode := func(label string, der []byte) []byte { return pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der}) }
	for name, test := range map[string]struct {
		certificate, key []byte
		want             string
	}{
		"as written":    {certificate, key, "<nil>"},
		"DER":           {identity.Chain[0].Raw, x509.MarshalPKCS1PrivateKey(identity.Key), "<nil>"},
		"one file":      {slices.Concat(bytes.TrimSpace(key), certificate), slices.Concat(certificate, []byte("\ufeff"), key), "<nil>"},
		"from Windows":  {slices.Concat([]byte{0xff, 0xfe}, utf16), bytes.ReplaceAll(key, []byte("\n"), []byte("\r\n  ")), "<nil>"},
		"empty":         {nil, key, "c: the file holds no certificate in PEM or DER"},
		"cut":           {certificate[:len(certificate)-100], key, "c: a PEM block is damaged or cut short"},
		"cut DER":       {identity.Chain[0].Raw[:100], key, "c: not a valid certificate: malformed certificate"},
		"swapped":       {key, certificate, `c: expected a certificate, but the file holds a PEM block of the type "PRIVATE KEY"`},
		"a CA":          {identity.Chain[1].Raw, key, `c: the certificate of "Middle" has no ApplicationUri`},
		"encrypted key": {certificate, encode("ENCRYPTED PRIVATE KEY", []byte{1}), "k: the key is encrypted"},
		"damaged key":   {certificate, encode("PRIVATE KEY", []byte{1, 2, 3}), "k: not a valid private key"},
		"another key":   {certificate, x509.MarshalPKCS1PrivateKey(must(rsa.GenerateKey(rand.Reader, 1024))), "k: the key does not belong to the certificate in c"},
	} {
		if err := errors.Join(os.WriteFile("c", test.certificate, 0o600), os.WriteFile("k", test.key, 0o600)); err != nil {
			t.Fatal(err)
		}
		if _, err := certs.LoadIdentity("c", "k"); !strings.HasPrefix(fmt.Sprint(err), test.want) {
			t.Errorf("%s: got %v, want %s", name, err, test.want)
		}
	}
}
