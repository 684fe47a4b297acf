package signing

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"encoding/base64"
	"errors"
	"strings"

	"github.com/sigstore/sigstore/pkg/cryptoutils"
	"github.com/sigstore/sigstore/pkg/signature"
)

// PublicKey is an ECDSA P-256 key, the one kind that cosign, openssl and
// hardware security modules all sign with.
type PublicKey struct {
	der      []byte
	id       Digest
	verifier signature.Verifier
}

// NewPublicKey refuses a key of any other kind.
func NewPublicKey(key crypto.PublicKey) (*PublicKey, error) {
	ec, ok := key.(*ecdsa.PublicKey)
	if !ok || ec.Curve != elliptic.P256() {
		return nil, errors.New("the key is not an ECDSA P-256 key")
	}
	// Encoded anew, so that a key has one ID however its file spells it.
	der, err := cryptoutils.MarshalPublicKeyToDER(ec)
	if err != nil {
		return nil, err
	}
	verifier, err := signature.LoadECDSAVerifier(ec, crypto.SHA256)
	if err != nil {
		return nil, err
	}
	return &PublicKey{der, Sum(der), verifier}, nil
}

// ParsePublicKey reads one key in PEM form, or only the base64 text between its
// BEGIN and END lines. White space does not matter, so YAML may fold it.
func ParsePublicKey(text []byte) (*PublicKey, error) {
	const begin, end = "-----BEGIN PUBLIC KEY-----", "-----END PUBLIC KEY-----"
	body := string(text)
	switch {
	case strings.Contains(body, "PRIVATE KEY-----"):
		return nil, errors.New("this is a private key, where the public one (.pub) belongs")
	case strings.Count(body, begin) > 1:
		return nil, errors.New("there is more than one public key; give each on its own")
	}
	if _, rest, armoured := strings.Cut(body, begin); armoured {
		body, _, _ = strings.Cut(rest, end)
	}
	der, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(body), ""))
	var key crypto.PublicKey
	if err == nil {
		key, err = cryptoutils.UnmarshalPEMToPublicKey(cryptoutils.PEMEncode(cryptoutils.PublicKeyPEMType, der))
	}
	if err != nil {
		return nil, errors.New("not a public key in PEM form (BEGIN PUBLIC KEY)")
	}
	return NewPublicKey(key)
}

// ID returns the digest of the key's DER form, which cosign gives as the hint in a bundle.
func (k *PublicKey) ID() Digest { return k.id }

// PEM returns the key as a .pub file holds it.
func (k *PublicKey) PEM() []byte { return cryptoutils.PEMEncode(cryptoutils.PublicKeyPEMType, k.der) }

// Signed reports whether sig is this key's signature over message.
func (k *PublicKey) Signed(message, sig []byte) bool {
	return k.verifier.VerifySignature(bytes.NewReader(sig), bytes.NewReader(message)) == nil
}
