package pack

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"

	"github.com/sigstore/sigstore/pkg/cryptoutils"
	"github.com/sigstore/sigstore/pkg/signature"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/internal/keykind"
)

// ErrPassword is the error for an encrypted key that does not open.
var ErrPassword = errors.New("the password is wrong, or the key is damaged")

// Key is a private ECDSA P-256 key.
type Key struct {
	private *ecdsa.PrivateKey
	public  *signing.PublicKey
	signer  signature.Signer
}

// GenerateKey returns a fresh key.
func GenerateKey() (*Key, error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	return newKey(private)
}

func newKey(key crypto.PrivateKey) (*Key, error) {
	private, ok := key.(*ecdsa.PrivateKey)
	if _, isRSA := key.(*rsa.PrivateKey); isRSA {
		return nil, keykind.Unsupported("RSA")
	} else if !ok {
		return nil, errors.New("the key is not an ECDSA P-256 key")
	}
	public, err := signing.NewPublicKey(private.Public())
	if err != nil {
		return nil, err
	}
	signer, err := signature.LoadECDSASigner(private, crypto.SHA256)
	if err != nil {
		return nil, err
	}
	return &Key{private, public, signer}, nil
}

// ParseKey reads a private key as pointctl, cosign or openssl write it. It calls
// password only for an encrypted key; nil stands for the empty password.
func ParseKey(text []byte, password func() ([]byte, error)) (*Key, error) {
	if keykind.IsPKCS12(text) {
		return nil, errors.New("PKCS #12 files are not supported; take the key out with openssl pkcs12 -nocerts")
	}
	// "openssl ecparam -genkey" puts a block of parameters first.
	block, rest := pem.Decode(text)
	for block != nil && !strings.HasSuffix(block.Type, "PRIVATE KEY") {
		block, rest = pem.Decode(rest)
	}
	if block == nil {
		if _, err := signing.ParsePublicKey(text); err == nil {
			return nil, errors.New("this is a public key, where the private one (.key) belongs")
		}
		return nil, errors.New("not a private key in PEM form")
	}
	if err := keykind.CheckPrivate(block.Bytes); err != nil {
		return nil, err
	}
	failure, secret := errors.New("the private key is damaged or of an unknown kind"), []byte{}
	if strings.HasPrefix(block.Type, "ENCRYPTED") || block.Headers["DEK-Info"] != "" {
		failure = ErrPassword
		if password != nil {
			given, err := password()
			if err != nil {
				return nil, err
			}
			secret = append(secret, given...)
		}
	}
	private, err := cryptoutils.UnmarshalPEMToPrivateKey(pem.EncodeToMemory(block), cryptoutils.StaticPasswordFunc(secret))
	switch {
	case err == nil:
		return newKey(private)
	case block.Type == "ENCRYPTED PRIVATE KEY" && len(secret) > 0, block.Headers["DEK-Info"] != "" && len(secret) > 0:
		// The library does not tell a wrong password from a curve that it does not know.
		return nil, fmt.Errorf("%w, or on a curve that is not supported, such as Brainpool", failure)
	default:
		return nil, failure
	}
}

// Public returns the public half.
func (k *Key) Public() *signing.PublicKey { return k.public }

// PEM returns the key encrypted as cosign does it, with scrypt and NaCl secretbox.
// An empty password gives a key that cosign loads too, but that protects nothing.
func (k *Key) PEM(password []byte) ([]byte, error) {
	der, err := cryptoutils.MarshalPrivateKeyToEncryptedDER(k.private, cryptoutils.StaticPasswordFunc(append([]byte{}, password...)))
	if err != nil {
		return nil, err
	}
	return cryptoutils.PEMEncode(cryptoutils.EncryptedSigstorePrivateKeyPEMType, der), nil
}
