// Package pki makes the keys, certificates and revocation lists of OPC UA applications.
package pki

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"fmt"
	"net"
	"net/url"
	"time"

	"example.org/pointhost/host/opcua/certs"
)

const (
	keyBits = 2048
	year    = 365 * 24 * time.Hour
	// A new certificate is valid for a peer whose clock is this far behind.
	clockSkew = 24 * time.Hour
)

// Application describes the certificate of a server or client.
type Application struct {
	Name  string
	URI   string   // the ApplicationUri, such as urn:pointhost:W1
	Hosts []string // the names and IP addresses of a server

	NotBefore, NotAfter time.Time       // left out: from yesterday, for five years
	Key                 *rsa.PrivateKey // left out: a new one
}

// CA is a certificate authority. Its chain starts with its own certificate.
type CA struct{ *certs.Identity }

// NewCA makes a root CA that lasts ten years.
func NewCA(name string) (*CA, error) { return newCA(name, nil) }

// NewIntermediate makes a CA below this one.
func (ca *CA) NewIntermediate(name string) (*CA, error) { return newCA(name, ca) }

func newCA(name string, issuer *CA) (*CA, error) {
	identity, err := issue(&x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IsCA: true, NotAfter: time.Now().Add(10 * year),
		KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageCRLSign | x509.KeyUsageDigitalSignature,
	}, nil, issuer)
	if err != nil {
		return nil, err
	}
	return &CA{identity}, nil
}

// Certificate returns the CA's own certificate.
func (ca *CA) Certificate() *x509.Certificate { return ca.Chain[0] }

// Issue makes an application's certificate. Its chain holds the intermediate CAs, but not the root.
func (ca *CA) Issue(app Application) (*certs.Identity, error) { return issueApplication(app, ca) }

// SelfSigned makes an application's certificate that its peers must trust by itself.
func SelfSigned(app Application) (*certs.Identity, error) { return issueApplication(app, nil) }

// issueApplication follows OPC 10000-6, 6.2.2.
func issueApplication(app Application, issuer *CA) (*certs.Identity, error) {
	uri, err := url.Parse(app.URI)
	if err != nil || uri.Scheme == "" {
		return nil, fmt.Errorf("%q is not an ApplicationUri such as urn:pointhost:W1", app.URI)
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: app.Name}, URIs: []*url.URL{uri},
		NotBefore: app.NotBefore, NotAfter: cmp.Or(app.NotAfter, time.Now().Add(5*year)),
		KeyUsage:    x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment | x509.KeyUsageKeyEncipherment | x509.KeyUsageDataEncipherment,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	if issuer == nil {
		template.KeyUsage |= x509.KeyUsageCertSign
	}
	for _, host := range app.Hosts {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	return issue(template, app.Key, issuer)
}

func issue(template *x509.Certificate, key *rsa.PrivateKey, issuer *CA) (_ *certs.Identity, err error) {
	if key == nil {
		if key, err = rsa.GenerateKey(rand.Reader, keyBits); err != nil {
			return nil, err
		}
	}
	template.BasicConstraintsValid = true
	template.NotBefore = cmp.Or(template.NotBefore, time.Now().Add(-clockSkew))
	// Other stacks find an issuer by these ids, even that of a self-signed certificate.
	keyID := sha256.Sum256(x509.MarshalPKCS1PublicKey(&key.PublicKey))
	template.SubjectKeyId, template.AuthorityKeyId = keyID[:20], keyID[:20]
	parent, signer := template, key
	var intermediates []*x509.Certificate
	if issuer != nil {
		parent, signer = issuer.Certificate(), issuer.Key
		if !bytes.Equal(parent.RawIssuer, parent.RawSubject) {
			intermediates = issuer.Chain
		}
	}
	der, err := x509.CreateCertificate(rand.Reader, template, parent, &key.PublicKey, signer)
	if err != nil {
		return nil, err
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		return nil, err
	}
	return &certs.Identity{Key: key, Chain: append([]*x509.Certificate{certificate}, intermediates...)}, nil
}

// Revoke makes the CA's revocation list, which is current until the given time. It may be empty.
func (ca *CA) Revoke(until time.Time, revoked ...*x509.Certificate) (*x509.RevocationList, error) {
	now := time.Now()
	return ca.Extend(nil, now, until.Sub(now), revoked...)
}
