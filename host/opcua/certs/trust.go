package certs

import (
	"bytes"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// Trust says which applications are accepted.
type Trust struct {
	// Trusted holds applications' own certificates, and CAs whose every certificate is accepted.
	Trusted []*x509.Certificate
	// Issuers holds CAs that complete chains, but give no trust by themselves.
	Issuers []*x509.Certificate
	CRLs    []*x509.RevocationList
}

// NewTrust returns a trust in the given applications and CAs.
func NewTrust(trusted ...*x509.Certificate) *Trust { return &Trust{Trusted: trusted} }

// TrustFiles names the files or folders of a [Trust].
type TrustFiles struct{ Trusted, Issuers, CRLs []string }

// LoadTrust reads the files.
func LoadTrust(files TrustFiles) (*Trust, error) {
	t := new(Trust)
	var err error
	if t.Trusted, err = LoadTrusted(files.Trusted); err != nil {
		return nil, err
	}
	if t.Issuers, err = LoadTrusted(files.Issuers); err != nil {
		return nil, err
	}
	for _, file := range Expand(files.CRLs) {
		lists, err := load(file, "X509 CRL", "revocation list", x509.ParseRevocationList)
		if err != nil {
			return nil, err
		}
		t.CRLs = append(t.CRLs, lists...)
	}
	return t, nil
}

// URI returns the ApplicationUri in a certificate, or nothing.
func URI(c *x509.Certificate) string {
	if len(c.URIs) == 0 {
		return ""
	}
	return c.URIs[0].String()
}

// HasURI reports whether a certificate names the ApplicationUri.
func HasURI(c *x509.Certificate, uri string) bool {
	parsed, err := url.Parse(uri)
	return err == nil && uri != "" && parsed.String() == URI(c)
}

// isCA is false for the self-signed application certificates that many stacks mark as a CA.
func isCA(c *x509.Certificate) bool { return c.IsCA && len(c.URIs) == 0 }

func checkApplication(c *x509.Certificate) error {
	const needed = x509.KeyUsageDigitalSignature
	name := c.Subject.CommonName
	switch key, ok := c.PublicKey.(*rsa.PublicKey); {
	case !ok || key.N.BitLen() < 2048 || key.N.BitLen() > 4096:
		return wire.Errorf(ua.StatusBadCertificatePolicyCheckFailed, "the certificate of %.80q needs an RSA key of 2048 to 4096 bits", name)
	case len(c.URIs) == 0:
		return wire.Errorf(ua.StatusBadCertificateURIInvalid, "the certificate of %.80q has no ApplicationUri among its subject alternative names", name)
	case c.KeyUsage != 0 && c.KeyUsage&needed == 0:
		return wire.Errorf(ua.StatusBadCertificateUseNotAllowed, "the certificate of %.80q is not for digital signatures", name)
	default:
		return nil
	}
}

// Verify checks an application's certificate, which may be followed by its issuers. It returns the
// trusted certificate that is nearest to it: itself, or a CA. An error is a [*wire.Error].
func (t *Trust) Verify(presented []*x509.Certificate, now time.Time) (*x509.Certificate, error) {
	leaf := presented[0]
	if err := checkApplication(leaf); err != nil {
		return nil, err
	}
	if err := checkDates(leaf, now, ua.StatusBadCertificateTimeInvalid); err != nil {
		return nil, err
	}
	known := slices.Concat(t.Trusted, t.Issuers)
	chain, err := t.shortestChain(presented, now)
	if err != nil {
		return nil, explain(err, leaf, slices.Concat(known, presented[1:]), now)
	}
	issuers := slices.Concat(chain[1:], known)
	for i, c := range chain {
		if err := t.checkRevocation(c, i > 0, issuers, now); err != nil {
			return nil, err
		}
	}
	return chain[len(chain)-1], nil
}

func (t *Trust) shortestChain(presented []*x509.Certificate, now time.Time) ([]*x509.Certificate, error) {
	if slices.ContainsFunc(t.Trusted, presented[0].Equal) {
		return presented[:1], nil
	}
	chains, err := presented[0].Verify(x509.VerifyOptions{
		Roots: poolOfCAs(t.Trusted), Intermediates: poolOfCAs(slices.Concat(t.Issuers, presented[1:])),
		CurrentTime: now, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny},
	})
	if err != nil {
		return nil, err
	}
	return slices.MinFunc(chains, func(a, b []*x509.Certificate) int { return len(a) - len(b) }), nil
}

func poolOfCAs(list []*x509.Certificate) *x509.CertPool {
	pool := x509.NewCertPool()
	for _, c := range list {
		if isCA(c) {
			pool.AddCert(c)
		}
	}
	return pool
}

// explain words a failure to find a chain.
func explain(err error, leaf *x509.Certificate, cas []*x509.Certificate, now time.Time) error {
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok {
		if invalid.Reason == x509.Expired {
			return checkDates(invalid.Cert, now, ua.StatusBadCertificateIssuerTimeInvalid)
		}
		return wire.Errorf(ua.StatusBadCertificateIssuerUseNotAllowed, "the chain of %.80q is not valid: %v", leaf.Subject.CommonName, err)
	}
	reason := fmt.Sprintf("the certificate of %.80q is not trusted", leaf.Subject.CommonName)
	if !bytes.Equal(leaf.RawIssuer, leaf.RawSubject) && !slices.ContainsFunc(cas, func(ca *x509.Certificate) bool { return bytes.Equal(ca.RawSubject, leaf.RawIssuer) }) {
		reason += fmt.Sprintf(": its issuer %.80q is unknown", leaf.Issuer.CommonName)
	}
	return &wire.Error{Status: ua.StatusBadCertificateUntrusted, Reason: reason}
}

const dateLayout = "2006-01-02 15:04 MST"

func checkDates(c *x509.Certificate, now time.Time, status ua.StatusCode) error {
	switch {
	case now.Before(c.NotBefore):
		return wire.Errorf(status, "the certificate of %.80q is not valid before %s", c.Subject.CommonName, c.NotBefore.Format(dateLayout))
	case now.After(c.NotAfter):
		return wire.Errorf(status, "the certificate of %.80q expired on %s", c.Subject.CommonName, c.NotAfter.Format(dateLayout))
	default:
		return nil
	}
}

// checkRevocation passes a certificate whose issuer has no list at all. If it has any, one must be current.
func (t *Trust) checkRevocation(c *x509.Certificate, ca bool, issuers []*x509.Certificate, now time.Time) error {
	revoked, unknown := ua.StatusBadCertificateRevoked, ua.StatusBadCertificateRevocationUnknown
	if ca {
		revoked, unknown = ua.StatusBadCertificateIssuerRevoked, ua.StatusBadCertificateIssuerRevocationUnknown
	}
	var doubt error
	current := false
	for _, list := range t.CRLs {
		switch {
		case !covers(list, c):
		case !genuine(list, issuers):
			doubt = wire.Errorf(unknown, "the revocation list of %.80q is not signed by that CA", list.Issuer.CommonName)
		case slices.ContainsFunc(list.RevokedCertificateEntries, func(e x509.RevocationListEntry) bool { return e.SerialNumber.Cmp(c.SerialNumber) == 0 }):
			return wire.Errorf(revoked, "the certificate of %.80q is revoked", c.Subject.CommonName)
		case !list.NextUpdate.IsZero() && now.After(list.NextUpdate):
			doubt = wire.Errorf(unknown, "the revocation list of %.80q expired on %s", list.Issuer.CommonName, list.NextUpdate.Format(dateLayout))
		default:
			current = true
		}
	}
	if current {
		return nil
	}
	return doubt
}

func covers(list *x509.RevocationList, c *x509.Certificate) bool {
	sameKey := len(list.AuthorityKeyId) == 0 || len(c.AuthorityKeyId) == 0 || bytes.Equal(list.AuthorityKeyId, c.AuthorityKeyId)
	return sameKey && bytes.Equal(list.RawIssuer, c.RawIssuer)
}

// genuine takes the operator's word for a list whose CA we do not have.
func genuine(list *x509.RevocationList, issuers []*x509.Certificate) bool {
	named := false
	for _, ca := range issuers {
		if bytes.Equal(ca.RawSubject, list.RawIssuer) {
			if list.CheckSignatureFrom(ca) == nil {
				return true
			}
			named = true
		}
	}
	return !named
}
