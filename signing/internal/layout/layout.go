// Package layout holds what the reader and the writer of packages share: the
// names of the members and the part of a Sigstore bundle that a key signature uses.
package layout

import (
	"encoding/json"
	"regexp"
	"strings"
)

// The names of the members, besides the payload.
const (
	Manifest        = "manifest.json"
	SignatureFolder = "signatures/"
	signatureSuffix = ".sigstore.json"
)

// A label of this length keeps the member's name within the 100 bytes of a ustar header.
var label = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// IsLabel reports whether s can name a signature or a role.
func IsLabel(s string) bool { return label.MatchString(s) }

// LabelRule says in words what IsLabel checks.
const LabelRule = "up to 64 ASCII letters, digits, dots, hyphens and underscores, starting with a letter or digit"

// SignatureMember returns the name of the member for a signature.
func SignatureMember(label string) string { return SignatureFolder + label + signatureSuffix }

// SignatureLabel is the inverse of SignatureMember.
func SignatureLabel(member string) (string, bool) {
	label := strings.TrimSuffix(strings.TrimPrefix(member, SignatureFolder), signatureSuffix)
	return label, IsLabel(label) && member == SignatureMember(label)
}

// The constants of a bundle.
const (
	MediaTypePrefix = "application/vnd.dev.sigstore.bundle"
	MediaType       = MediaTypePrefix + ".v0.3+json"
	DigestAlgorithm = "SHA2_256"
)

// Bundle is a Sigstore bundle as "cosign sign-blob --key" writes it.
type Bundle struct {
	MediaType            string `json:"mediaType"`
	VerificationMaterial struct {
		PublicKey struct {
			// Hint is optional, and may be any text. cosign's is the base64 of the key's ID.
			Hint string `json:"hint"`
		} `json:"publicKey"`
		// A keyless signature has one of these.
		Certificate json.RawMessage `json:"certificate,omitempty"`
		Chain       json.RawMessage `json:"x509CertificateChain,omitempty"`
	} `json:"verificationMaterial"`
	MessageSignature struct {
		MessageDigest struct {
			Algorithm string `json:"algorithm"`
			Digest    []byte `json:"digest"`
		} `json:"messageDigest"`
		Signature []byte `json:"signature"`
	} `json:"messageSignature"`
}
