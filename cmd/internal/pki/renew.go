package pki

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/x509"
	"fmt"
	"math/big"
	"net"
	"slices"
	"time"

	"example.org/pointhost/host/opcua/certs"
)

// LoadCA reads a CA's certificate, which its issuers may follow, and its RSA key.
func LoadCA(certificateFile, keyFile string) (*CA, error) {
	chain, err := certs.LoadCertificates(certificateFile)
	if err != nil {
		return nil, err
	}
	key, err := certs.LoadKey(keyFile)
	switch {
	case err != nil:
		return nil, err
	case !chain[0].IsCA:
		return nil, fmt.Errorf("%s: this is not the certificate of a CA", certificateFile)
	case !key.PublicKey.Equal(chain[0].PublicKey):
		return nil, fmt.Errorf("%s: the key does not belong to the certificate in %s", keyFile, certificateFile)
	}
	return &CA{&certs.Identity{Key: key, Chain: chain}}, nil
}

// Renew certifies a key under the names and for the uses of an old certificate, and for a
// host if that is not empty. The chain lasts from now for the validity, but no longer than the CA.
func (ca *CA) Renew(old *x509.Certificate, key crypto.PublicKey, host string, now time.Time, validity time.Duration) ([]*x509.Certificate, error) {
	parent := ca.Certificate()
	if !now.Before(parent.NotAfter) {
		return nil, fmt.Errorf("the CA %q expired on %s", parent.Subject.CommonName, parent.NotAfter.Format(time.DateOnly))
	}
	template := &x509.Certificate{
		RawSubject: old.RawSubject, URIs: old.URIs, DNSNames: slices.Clip(old.DNSNames), IPAddresses: slices.Clip(old.IPAddresses),
		KeyUsage: old.KeyUsage &^ (x509.KeyUsageCertSign | x509.KeyUsageCRLSign), ExtKeyUsage: old.ExtKeyUsage,
		NotBefore: now.Add(-clockSkew), NotAfter: slices.MinFunc([]time.Time{now.Add(validity), parent.NotAfter}, time.Time.Compare),
		BasicConstraintsValid: true,
	}
	switch ip := net.ParseIP(host); {
	case host == "" || old.VerifyHostname(host) == nil:
	case ip != nil:
		template.IPAddresses = append(template.IPAddresses, ip)
	default:
		template.DNSNames = append(template.DNSNames, host)
	}
	der, err := x509.CreateCertificate(rand.Reader, template, parent, key, ca.Key)
	if err != nil {
		return nil, err
	}
	chain, err := x509.ParseCertificates(der)
	if !bytes.Equal(parent.RawIssuer, parent.RawSubject) {
		chain = append(chain, ca.Chain...)
	}
	return chain, err
}

// Extend makes the CA's next revocation list: the entries of an earlier one, which may be nil, and those of more certificates.
func (ca *CA) Extend(earlier *x509.RevocationList, now time.Time, validity time.Duration, revoked ...*x509.Certificate) (*x509.RevocationList, error) {
	template := &x509.RevocationList{Number: big.NewInt(now.UnixNano()), ThisUpdate: now.Add(-clockSkew), NextUpdate: now.Add(validity)}
	if earlier != nil {
		if err := earlier.CheckSignatureFrom(ca.Certificate()); err != nil {
			return nil, fmt.Errorf("the earlier list is not one of the CA %q", ca.Certificate().Subject.CommonName)
		}
		template.RevokedCertificateEntries = slices.Clone(earlier.RevokedCertificateEntries)
	}
	for _, c := range revoked {
		if c.CheckSignatureFrom(ca.Certificate()) != nil {
			return nil, fmt.Errorf("the certificate of %q is not one of the CA %q", c.Subject.CommonName, ca.Certificate().Subject.CommonName)
		}
		if !slices.ContainsFunc(template.RevokedCertificateEntries, func(e x509.RevocationListEntry) bool { return e.SerialNumber.Cmp(c.SerialNumber) == 0 }) {
			template.RevokedCertificateEntries = append(template.RevokedCertificateEntries, x509.RevocationListEntry{SerialNumber: c.SerialNumber, RevocationTime: now})
		}
	}
	der, err := x509.CreateRevocationList(rand.Reader, template, ca.Certificate(), ca.Key)
	if err != nil {
		return nil, err
	}
	return x509.ParseRevocationList(der)
}
