package ssi

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"errors"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// identity is a key with its certificate and that certificate's issuers. A key that awaits its certificate has no chain.
type identity struct {
	key   crypto.Signer
	chain []*x509.Certificate
}

func identityOf(id *certs.Identity) *identity {
	if id == nil {
		return nil
	}
	return &identity{id.Key, id.Chain}
}

func (id *identity) certified() bool { return id != nil && len(id.chain) > 0 }

// successor makes a new key of the kind that the peers are used to.
func (id *identity) successor() (next *identity, err error) {
	next = new(identity)
	switch key := id.key.(type) {
	case *rsa.PrivateKey:
		next.key, err = rsa.GenerateKey(rand.Reader, max(key.N.BitLen(), 2048))
	case *ecdsa.PrivateKey:
		next.key, err = ecdsa.GenerateKey(key.Curve, rand.Reader)
	default:
		next.key, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	}
	return next, err
}

func (id *identity) sign(text []byte) ([]byte, error) {
	hash := crypto.SHA256
	if id.chain[0].PublicKeyAlgorithm == x509.Ed25519 {
		hash = 0
	}
	return crypto.SignMessage(id.key, rand.Reader, text, hash)
}

func (id *identity) owns(c *x509.Certificate) bool {
	key, ok := id.key.Public().(interface{ Equal(crypto.PublicKey) bool })
	return ok && key.Equal(c.PublicKey)
}

type storedIdentity struct {
	Key   []byte `json:"key"`
	Chain []byte `json:"chain,omitempty"`
}

func (id *identity) MarshalJSON() ([]byte, error) {
	key, err := x509.MarshalPKCS8PrivateKey(id.key)
	if err != nil {
		return nil, err
	}
	return json.Marshal(storedIdentity{key, wire.Concat(id.chain)})
}

func (id *identity) UnmarshalJSON(data []byte) error {
	var stored storedIdentity
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	key, err := x509.ParsePKCS8PrivateKey(stored.Key)
	if id.key, _ = key.(crypto.Signer); id.key == nil {
		return errors.Join(errors.New("no key that signs"), err)
	}
	id.chain, err = x509.ParseCertificates(stored.Chain)
	return err
}
