package signing

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"strings"

	"example.org/pointhost/signing/internal/layout"
)

// Signature is one signature in a package, as it describes itself. None of it is
// proof: only a key's [PublicKey.Signed] is.
type Signature struct {
	// Label is the name of the member. Roles come from the policy, never from here.
	Label string
	// Key is the ID of the key that is said to have signed. It is zero if the bundle does not say.
	Key Digest
	// Manifest is the digest that is said to have been signed.
	Manifest Digest
	// Value is the ECDSA signature.
	Value []byte
	// Bundle is the member as it stands in the package.
	Bundle []byte
}

// ParseSignature reads a Sigstore bundle with a key's signature over a blob.
func ParseSignature(label string, bundle []byte) (Signature, error) {
	var b layout.Bundle
	if len(bundle) > maxBundleSize || json.Unmarshal(bundle, &b) != nil || !strings.HasPrefix(b.MediaType, layout.MediaTypePrefix) {
		return Signature{}, errors.New("not a Sigstore bundle of at most 32 KiB")
	}
	var key Digest
	if hint, err := base64.StdEncoding.DecodeString(b.VerificationMaterial.PublicKey.Hint); err == nil && len(hint) == len(key) {
		key = Digest(hint)
	}
	digest := b.MessageSignature.MessageDigest
	switch {
	case len(b.MessageSignature.Signature) == 0:
		return Signature{}, errors.New("the bundle holds no signature over a blob; make it with cosign sign-blob")
	case digest.Algorithm != layout.DigestAlgorithm || len(digest.Digest) != len(Digest{}):
		return Signature{}, errors.New("the bundle's digest is not SHA-256")
	}
	return Signature{label, key, Digest(digest.Digest), b.MessageSignature.Signature, bundle}, nil
}
