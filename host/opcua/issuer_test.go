package opcua_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"math/big"
	"net/url"
	"os"
	"sync"
	"time"

	"example.org/pointhost/host/opcua/certs"
)

func newKey() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) }

// Keys are slow to make, so the tests share them.
var (
	serverKey, clientKey = sync.OnceValue(newKey), sync.OnceValue(newKey)

	siteCA    = sync.OnceValue(func() *certs.Identity { return newCA("Site CA") })
	readersCA = sync.OnceValue(func() *certs.Identity { return newCA("Readers CA") })
)

func maintainer(name string) *certs.Identity { return issue(siteCA(), application(name), clientKey()) }
func reader(name string) *certs.Identity     { return issue(readersCA(), application(name), clientKey()) }

// named is valid today and in virtual time, which starts in 2000.
func named(name string) *x509.Certificate {
	return &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, BasicConstraintsValid: true,
		NotBefore: time.Date(1999, 1, 1, 0, 0, 0, 0, time.UTC), NotAfter: time.Now().AddDate(1, 0, 0),
	}
}

func newCA(name string) *certs.Identity {
	c := named(name)
	c.IsCA, c.KeyUsage = true, x509.KeyUsageCertSign|x509.KeyUsageCRLSign
	return issue(nil, c, newKey())
}

func application(name string) *x509.Certificate {
	c := named(name)
	c.URIs = []*url.URL{must(url.Parse("urn:test:" + name))}
	c.KeyUsage = x509.KeyUsageDigitalSignature | x509.KeyUsageKeyEncipherment | x509.KeyUsageDataEncipherment
	return c
}

// issue makes a self-signed certificate if ca is nil.
func issue(ca *certs.Identity, template *x509.Certificate, key *rsa.PrivateKey) *certs.Identity {
	if ca == nil {
		ca = &certs.Identity{Key: key, Chain: []*x509.Certificate{template}}
	}
	der := must(x509.CreateCertificate(rand.Reader, template, ca.Chain[0], &key.PublicKey, ca.Key))
	return &certs.Identity{Key: key, Chain: []*x509.Certificate{must(x509.ParseCertificate(der))}}
}

// revocation returns a current list of the site's CA, in DER.
func revocation(of *certs.Identity) []byte {
	now := time.Now()
	return must(x509.CreateRevocationList(rand.Reader, &x509.RevocationList{
		Number: big.NewInt(1), ThisUpdate: now.Add(-time.Hour), NextUpdate: now.Add(time.Hour),
		RevokedCertificateEntries: []x509.RevocationListEntry{{SerialNumber: of.Chain[0].SerialNumber, RevocationTime: now}},
	}, siteCA().Chain[0], siteCA().Key))
}

func writePEM(file, kind string, der []byte) error {
	return os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600)
}
