package signing

import (
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"example.org/pointhost/signing/internal/keykind"
)

// armour finds a PEM block, even one that YAML has folded into a single line.
var armour = regexp.MustCompile(`(?s)-----BEGIN ([A-Z0-9 ]+)-----(.*?)(?:-----END |$)`)

var errNoKey = errors.New("not a public key in PEM form (BEGIN PUBLIC KEY), as DER, or in a certificate")

// keyInfo returns the SubjectPublicKeyInfo in a public key or a certificate, given as PEM, base64 or DER.
func keyInfo(data []byte) ([]byte, error) {
	der := data
	if !keykind.IsDER(data) {
		body, err := unarmour(string(data))
		if err != nil {
			return nil, err
		}
		if der, err = base64.StdEncoding.DecodeString(strings.Join(strings.Fields(body), "")); err != nil {
			return nil, errNoKey
		}
	}
	if keykind.IsPKCS12(der) {
		return nil, errors.New("PKCS #12 files are not supported; take the certificate out with openssl pkcs12 -nokeys -clcerts")
	}
	// Package x509 would refuse a certificate for parts that do not matter here.
	var certificate struct {
		Body struct {
			Version                                     int `asn1:"optional,explicit,tag:0"`
			Serial, Algorithm, Issuer, Validity, Holder asn1.RawValue
			Key                                         asn1.RawValue
		}
	}
	if _, err := asn1.Unmarshal(der, &certificate); err == nil {
		der = certificate.Body.Key.FullBytes
	}
	var info struct {
		Algorithm pkix.AlgorithmIdentifier
		Key       asn1.BitString
	}
	if _, err := asn1.Unmarshal(der, &info); err != nil {
		return nil, errNoKey
	}
	return der, keykind.Check(info.Algorithm)
}

func unarmour(text string) (string, error) {
	var bodies []string
	for _, block := range armour.FindAllStringSubmatch(text, -1) {
		switch kind := block[1]; {
		case strings.HasSuffix(kind, "PRIVATE KEY"):
			return "", errors.New("this is a private key, where the public one (.pub) belongs")
		case kind == "RSA PUBLIC KEY":
			return "", keykind.Unsupported("RSA")
		case kind == "PUBLIC KEY", kind == "CERTIFICATE":
			bodies = append(bodies, block[2])
		}
	}
	switch len(bodies) {
	case 0:
		return text, nil
	case 1:
		return bodies[0], nil
	default:
		return "", fmt.Errorf("there is more than one public key or certificate (%d); give each on its own", len(bodies))
	}
}
