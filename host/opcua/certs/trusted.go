package certs

import (
	"bytes"
	"crypto/x509"
	"encoding/asn1"
	"slices"

	"example.org/pointhost/host/config/yamlfile"
)

// Skipped is a damaged file, or a certificate that is whole but breaks a rule of X.509 which Go enforces and other stacks do not.
type Skipped struct {
	// Err names the file and the cause.
	Err error
	raw []byte
}

// Damaged reports whether nothing is known of what the file has held.
func (s Skipped) Damaged() bool { return s.raw == nil }

// DER returns the skipped certificate, or nil if it is damaged.
func (s Skipped) DER() []byte { return s.raw }

// HasKeyOf reports whether the skipped certificate is for the same key as c.
func (s Skipped) HasKeyOf(c *x509.Certificate) bool {
	return bytes.Contains(s.raw, c.RawSubjectPublicKeyInfo)
}

// LoadTrusted is like [LoadUsable], but a certificate that would be skipped is an error.
func LoadTrusted(paths []string) ([]*x509.Certificate, error) {
	all, skipped, err := LoadUsable(paths)
	if err == nil && len(skipped) > 0 {
		return nil, skipped[0].Err
	}
	return all, err
}

// LoadUsable reads the certificates of applications or CAs from files or folders. The CAs
// that follow an application's certificate in its file are only its chain, and are left out.
func LoadUsable(paths []string) (all []*x509.Certificate, skipped []Skipped, err error) {
	for _, file := range Expand(paths) {
		data, err := yamlfile.Load(file, maxFileSize)
		if err != nil {
			return nil, nil, err
		}
		blocks, err := decode(file, data, "CERTIFICATE", "certificate", splitCertificates)
		if err != nil {
			skipped = append(skipped, Skipped{Err: err})
		}
		applications := false
		for _, der := range slices.Concat(blocks...) {
			c, err := x509.ParseCertificate(der)
			switch {
			case err != nil:
				applications = true // it may be one, and then its chain must give no trust
				skipped = append(skipped, Skipped{parseError(file, "certificate", err), der})
			case !isCA(c):
				if err := checkApplication(c); err != nil {
					return nil, nil, fileError(file, err)
				}
				applications, all = true, append(all, c)
			case !applications:
				all = append(all, c)
			}
		}
	}
	return all, skipped, nil
}

// splitCertificates cuts DER into certificates by their outer form alone (RFC 5280, 4.1).
func splitCertificates(der []byte) (all [][]byte, err error) {
	for len(der) > 0 {
		var outer struct {
			Raw                asn1.RawContent
			Content, Algorithm asn1.RawValue
			Signature          asn1.BitString
		}
		if der, err = asn1.Unmarshal(der, &outer); err != nil {
			return nil, err
		}
		all = append(all, outer.Raw)
	}
	return all, nil
}
