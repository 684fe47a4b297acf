package opcua_test

import (
	"crypto/x509"
	"errors"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/certs"
)

// OpenSSL signs a list with a CA that lacks the key usage for it. OPC UA then refuses all of that CA's
// certificates. TLS lets no doubt stop the trains, and must still refuse those that the list names.
func TestAListThatCannotBeVerifiedStillRevokesATLSPeer(t *testing.T) {
	ca, stolen := *siteCA().Chain[0], maintainer("stolen")
	ca.KeyUsage = x509.KeyUsageCertSign
	trust := certs.Trust{Trusted: []*x509.Certificate{&ca}, CRLs: []*x509.RevocationList{must(x509.ParseRevocationList(revocation(stolen)))}}
	verify := func(peer *certs.Identity) error {
		return trust.VerifyTLS(peer.Chain, time.Now(), certs.Leniency{}, x509.ExtKeyUsageAny)
	}
	equal(t, verify(maintainer("other")), nil)
	equal(t, errors.Is(verify(stolen), ua.StatusBadCertificateRevoked), true)
}
