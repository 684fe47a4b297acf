package signing

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/x509"
	"errors"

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

// ParsePublicKey reads one public key, or takes it from one certificate, of which nothing else is checked.
// Either may be DER, PEM, or only the base64 text between PEM's BEGIN and END lines. White space does
// not matter, so YAML may fold it.
func ParsePublicKey(text []byte) (*PublicKey, error) {
	der, err := keyInfo(text)
	if err != nil {
		return nil, err
	}
	key, err := x509.ParsePKIXPublicKey(der)
	if err != nil {
		return nil, errors.New("the public key is damaged, or its point is compressed")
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
