package certs

import (
	"crypto/x509"
	"errors"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

// Leniency says which dates count for nothing. Revocation always counts.
type Leniency struct {
	// NotYetValid is for a clock that may be behind.
	NotYetValid bool
	// LapsedLists lets a revocation list that is past its next update stand in for a current one.
	LapsedLists bool
	// Expired is for reaching a peer in order to renew its certificate.
	Expired bool
}

// Apply returns copies of the certificates without those dates. Their signed bytes are unchanged.
func (l Leniency) Apply(list []*x509.Certificate) []*x509.Certificate {
	copies := make([]*x509.Certificate, len(list))
	for i, c := range list {
		copies[i] = new(*c)
		if l.NotYetValid {
			copies[i].NotBefore = time.Time{}
		}
		if l.Expired {
			copies[i].NotAfter = time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)
		}
	}
	return copies
}

// VerifyLeniently is [Trust.Verify] without some dates.
func (t *Trust) VerifyLeniently(presented []*x509.Certificate, now time.Time, l Leniency) (*x509.Certificate, error) {
	lenient := Trust{Trusted: l.Apply(t.Trusted), Issuers: l.Apply(t.Issuers), CRLs: slices.Clone(t.CRLs)}
	if l.LapsedLists {
		for i, list := range t.CRLs {
			lenient.CRLs[i] = new(*list)
			lenient.CRLs[i].NextUpdate = time.Time{}
		}
	}
	return lenient.Verify(l.Apply(presented), now)
}

// VerifyTLS checks a certificate of a TLS peer, which may be followed by its issuers. Only a revocation
// list that names a certificate of the chain refuses it: one that has lapsed must not stop the trains.
// The lists come from the operator, so one counts even if its signature cannot be verified.
func (t *Trust) VerifyTLS(presented []*x509.Certificate, now time.Time, l Leniency, usage x509.ExtKeyUsage) error {
	presented = l.Apply(presented)
	chains, err := presented[0].Verify(x509.VerifyOptions{
		Roots: Pool(l.Apply(t.Trusted)), Intermediates: Pool(slices.Concat(l.Apply(t.Issuers), presented[1:])),
		CurrentTime: now, KeyUsages: []x509.ExtKeyUsage{usage},
	})
	for _, chain := range chains {
		for _, c := range chain {
			if err := t.checkRevocation(c, false, nil, now); errors.Is(err, ua.StatusBadCertificateRevoked) {
				return err
			}
		}
	}
	return err
}

// Pool returns a pool of the certificates.
func Pool(list []*x509.Certificate) *x509.CertPool {
	pool := x509.NewCertPool()
	for _, c := range list {
		pool.AddCert(c)
	}
	return pool
}

// CheckTrusted says why a certificate cannot be trusted as that of an application or a CA.
func CheckTrusted(c *x509.Certificate) error {
	if isCA(c) {
		return nil
	}
	return checkApplication(c)
}
