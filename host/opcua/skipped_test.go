package opcua_test

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
)

// altered returns a certificate of the site's CA with some bytes replaced, which Go would refuse to make.
func altered(c *x509.Certificate, from, to string) []byte {
	content := bytes.Replace(c.RawTBSCertificate, []byte(from), []byte(to), 1)
	digest := sha256.Sum256(content)
	der := bytes.Replace(c.Raw, c.RawTBSCertificate, content, 1)
	return bytes.Replace(der, c.Signature, must(rsa.SignPKCS1v15(nil, siteCA().Key, crypto.SHA256, digest[:])), 1)
}

// unparsable has an underscore in a PrintableString.
func unparsable(of *certs.Identity) []byte {
	return altered(of.Chain[0], "\x0c\x06mdm_01", "\x13\x06mdm_01")
}

func TestNegativeSerialNumberIsAccepted(t *testing.T) {
	template := application("mdm")
	template.SerialNumber = big.NewInt(0x123456)
	c := must(x509.ParseCertificate(altered(issue(siteCA(), template, clientKey()).Chain[0], "\x02\x03\x12\x34\x56", "\x02\x03\x92\x34\x56")))
	equal(t, c.SerialNumber.Sign(), -1)
	s := newSite(t)
	s.ok(s.dial(&certs.Identity{Key: clientKey(), Chain: []*x509.Certificate{c}}).count(1))
}

func TestUnparsableCertificateIsNamedAndSkipped(t *testing.T) {
	s, odd := newSite(t), maintainer("mdm_01")
	s.ok(s.server.Skipped())
	file := filepath.Join(s.files.ReadOnly[0], "odd.der")
	s.ok(os.WriteFile(file, unparsable(odd), 0o600))
	s.ok(s.files.Check())
	s.ok(s.server.Reload())
	for _, err := range []error{must(s.files.Load()).Skipped, s.server.Skipped()} {
		equal(t, err != nil && strings.Contains(err.Error(), file), true)
	}
	s.fails(s.dial(odd).count(1), ua.StatusBadUserAccessDenied) // although its CA is that of the maintainers
	s.ok(s.dial(issue(siteCA(), application("other"), serverKey())).count(1))

	s.ok(os.WriteFile(file, unparsable(odd)[:500], 0o600))
	equal(t, s.files.Check() != nil, true)
}

func TestChainOfASkippedCertificateGivesNoTrust(t *testing.T) {
	s, block := newSite(t), func(der []byte) []byte { return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}) }
	listed := maintainer("listed")
	bundle := slices.Concat(block(unparsable(maintainer("mdm_01"))), block(siteCA().Chain[0].Raw), block(listed.Chain[0].Raw))
	s.ok(os.WriteFile(filepath.Join(s.files.Maintainers[0], "ca.crt"), bundle, 0o600))
	s.fails(errorOf(s.try(maintainer("other"))), ua.StatusBadCertificateUntrusted)
	s.dial(listed)
	equal(t, receive(t, s.started).Peer.Role, opcua.Maintainer)
}

func TestAServerStartsWithoutADamagedFileAndRaisesNobody(t *testing.T) {
	listed, reader := maintainer("listed"), issue(siteCA(), application("reader"), serverKey())
	whole := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: reader.Chain[0].Raw})
	for _, damaged := range [][]byte{{}, whole[:200], reader.Chain[0].Raw[:500], make([]byte, len(whole))} {
		var file string
		s := newSite(t, func(s *site) {
			file = filepath.Join(s.files.ReadOnly[0], "reader.crt")
			s.ok(os.WriteFile(file, damaged, 0o600))
			s.ok(os.WriteFile(filepath.Join(s.files.Maintainers[0], "listed.der"), listed.Chain[0].Raw, 0o600))
		})
		equal(t, strings.Contains(s.server.Skipped().Error(), file), true)
		s.fails(s.dial(reader).count(1), ua.StatusBadUserAccessDenied) // although its CA is that of the maintainers
		s.ok(s.dial(listed).count(1))

		s.files.Maintainers = []string{file}
		equal(t, errorOf(s.files.Load()) != nil, true) // no maintainer is left
	}
}
