package config

import (
	"bytes"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
)

// Certificates is the certificates: section of the item trust.
type Certificates struct {
	// With any Maintainers, they and ReadOnly replace the clients of point.yaml. Issuers and CRLs are added.
	opcua.Clients
	// RaSTACAs, if there are any, replace network.tls.ca.
	RaSTACAs []*x509.Certificate
}

// ParseCertificates reads that section from the payload of the item trust. It is nil if there is none.
func ParseCertificates(name string, data []byte) (*Certificates, error) {
	item, err := trustDecoder{}.file(name, data)
	return item.certificates, err
}

func (d trustDecoder) certificates(dst **Certificates) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		c := new(Certificates)
		application := func(der []byte) (*x509.Certificate, error) {
			c, err := x509.ParseCertificate(der)
			if err == nil {
				err = certs.CheckTrusted(c)
			}
			return c, err
		}
		trusted := func(path string) ([]*x509.Certificate, error) { return certs.LoadTrusted([]string{path}) }
		err := n.Decode(yamlfile.Fields{
			"maintainers": derList(d, &c.Maintainers, application, trusted),
			"read_only":   derList(d, &c.ReadOnly, application, trusted),
			"issuers":     derList(d, &c.Issuers, application, trusted),
			"rasta_cas":   derList(d, &c.RaSTACAs, x509.ParseCertificate, certs.LoadCertificates),
			"crls": derList(d, &c.CRLs, x509.ParseRevocationList, func(path string) ([]*x509.RevocationList, error) {
				trust, err := certs.LoadTrust(certs.TrustFiles{CRLs: []string{path}})
				if err != nil {
					return nil, err
				}
				return trust.CRLs, nil
			}),
		})
		switch {
		case err != nil:
			return err
		case len(c.Maintainers) == 0 && len(c.ReadOnly) > 0:
			return n.Errorf("read_only needs maintainers, since the two replace the clients of point.yaml together")
		}
		*dst = c
		return n.Wrap(c.Check())
	}
}

// derList decodes a list of files where those may be read, and otherwise one of DER in base64.
func derList[T any](d trustDecoder, dst *[]T, parse func([]byte) (T, error), load func(path string) ([]T, error)) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		return n.Each(func(n yamlfile.Node) error {
			text, err := n.Scalar()
			if err != nil {
				return err
			}
			// No file has such a name: DER of this size begins with a sequence and a long length.
			if der, err := base64.StdEncoding.DecodeString(text); err == nil && len(der) > 128 && der[0] == 0x30 {
				value, err := parse(der)
				*dst = append(*dst, value)
				return n.Wrap(err)
			}
			if !d.files {
				return n.Wrap(errors.New("a trust item holds its certificates, not file names; pointctl pack puts them in"))
			}
			var path string
			if err := yamlfile.Path(&path)(n); err != nil {
				return err
			}
			values, err := load(path)
			if err == nil && len(values) == 0 {
				err = fmt.Errorf("%s is empty", path)
			}
			*dst = append(*dst, values...)
			return n.Wrap(err)
		})
	}
}

// FormatCertificates writes the section as it follows [FormatTrust] in a payload.
func FormatCertificates(c *Certificates) []byte {
	var out bytes.Buffer
	write := func(key string, i int, name string, der []byte) {
		if i == 0 {
			fmt.Fprintf(&out, "  %s:\n", key)
		}
		fmt.Fprintf(&out, "    # %+.100q\n    - %s\n", name, base64.StdEncoding.EncodeToString(der))
	}
	for _, list := range []struct {
		key string
		all []*x509.Certificate
	}{{"maintainers", c.Maintainers}, {"read_only", c.ReadOnly}, {"issuers", c.Issuers}, {"rasta_cas", c.RaSTACAs}} {
		for i, certificate := range list.all {
			write(list.key, i, certificate.Subject.CommonName, certificate.Raw)
		}
	}
	for i, list := range c.CRLs {
		write("crls", i, list.Issuer.CommonName, list.Raw)
	}
	if out.Len() == 0 {
		return []byte("certificates: {}\n")
	}
	return append([]byte("certificates:\n"), out.Bytes()...)
}
