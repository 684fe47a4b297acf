// Package keykind tells kinds of keys and key files apart, so that a refusal can name what it was given.
package keykind

import (
	"crypto/x509/pkix"
	"encoding/asn1"
	"fmt"
	"strings"
)

const (
	ellipticCurve = "1.2.840.10045.2.1"
	p256          = "1.2.840.10045.3.1.7"
)

// names has algorithms and curves by their object identifiers, or by a leading part of those.
var names = map[string]string{
	"1.2.840.113549.1.1": "RSA", "1.2.840.10040.4.1": "DSA", "1.3.101.112": "Ed25519", "1.3.101.113": "Ed448",
	"1.3.36.3.3.2.8": "Brainpool", "1.3.132.0.33": "P-224", "1.3.132.0.34": "P-384", "1.3.132.0.35": "P-521", "1.3.132.0.10": "secp256k1",
}

// Unsupported returns the refusal of a key of the named kind.
func Unsupported(kind string) error {
	return fmt.Errorf("the key is not an ECDSA P-256 key: %s keys are not supported", kind)
}

// Check refuses every algorithm but ECDSA on P-256.
func Check(algorithm pkix.AlgorithmIdentifier) error {
	id := algorithm.Algorithm
	if id.String() == ellipticCurve {
		if _, err := asn1.Unmarshal(algorithm.Parameters.FullBytes, &id); err != nil {
			return Unsupported("explicit-parameter")
		}
	}
	return checkID(id)
}

func checkID(id asn1.ObjectIdentifier) error {
	if id.String() == p256 {
		return nil
	}
	for prefix, name := range names {
		if strings.HasPrefix(id.String()+".", prefix+".") {
			return Unsupported(name)
		}
	}
	return Unsupported("OID " + id.String())
}

// CheckPrivate is [Check] for a private key in the form of PKCS #8 or SEC 1. It lets pass what it cannot read.
func CheckPrivate(der []byte) error {
	var pkcs8 struct {
		Version   int
		Algorithm pkix.AlgorithmIdentifier
	}
	if _, err := asn1.Unmarshal(der, &pkcs8); err == nil {
		return Check(pkcs8.Algorithm)
	}
	var sec1 struct {
		Version int
		Key     []byte
		Curve   asn1.ObjectIdentifier `asn1:"explicit,tag:0"`
	}
	if _, err := asn1.Unmarshal(der, &sec1); err == nil {
		return checkID(sec1.Curve)
	}
	return nil
}

// IsDER reports whether the data is exactly one ASN.1 sequence, as no text of a key is.
func IsDER(data []byte) bool {
	var value asn1.RawValue
	rest, err := asn1.Unmarshal(data, &value)
	return err == nil && len(rest) == 0 && value.Tag == asn1.TagSequence
}

// IsPKCS12 reports whether the data is a .p12 or .pfx file.
func IsPKCS12(data []byte) bool {
	var pfx struct {
		Version int
		Content struct{ Type asn1.ObjectIdentifier }
	}
	_, err := asn1.Unmarshal(data, &pfx)
	return err == nil && pfx.Version == 3 && strings.HasPrefix(pfx.Content.Type.String(), "1.2.840.113549.1.7.")
}
