package pack

import (
	"bytes"
	"encoding/asn1"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/internal/layout"
)

// Sign adds a signature to a package, and leaves the others as they are. The
// label names its member; an empty one stands for the start of the key's ID.
func Sign(data []byte, key *Key, label string) ([]byte, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	value, err := key.signer.SignMessage(bytes.NewReader(pkg.ManifestBytes()))
	if err != nil {
		return nil, err
	}
	return AttachDER(data, value, key.public, label)
}

// toDER takes DER, or r and s in 32 bytes each.
func toDER(signature []byte) ([]byte, error) {
	const half = 32
	var pair struct{ R, S *big.Int }
	if rest, err := asn1.Unmarshal(signature, &pair); err == nil && len(rest) == 0 {
		return signature, nil
	}
	switch n := len(signature); {
	case n == 2*half:
		pair.R, pair.S = new(big.Int).SetBytes(signature[:half]), new(big.Int).SetBytes(signature[half:])
		return asn1.Marshal(pair)
	case n >= 256 && n%128 == 0:
		return nil, fmt.Errorf("the signature has %d bytes, as one with RSA does; RSA is not supported, only ECDSA P-256", n)
	default:
		return nil, errors.New("the signature is not an ECDSA signature in DER form, nor r and s in 64 bytes")
	}
}

// AttachDER adds a signature over manifest.json as "openssl dgst -sha256 -sign" writes it,
// or as the raw r and s that PKCS #11 gives.
func AttachDER(data, der []byte, key *signing.PublicKey, label string) ([]byte, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	if der, err = toDER(der); err != nil {
		return nil, err
	}
	hint, digest := key.ID(), pkg.ID()
	b := layout.Bundle{MediaType: layout.MediaType}
	b.VerificationMaterial.PublicKey.Hint = base64.StdEncoding.EncodeToString(hint[:])
	b.MessageSignature.MessageDigest.Algorithm = layout.DigestAlgorithm
	b.MessageSignature.MessageDigest.Digest = digest[:]
	b.MessageSignature.Signature = der
	bundle, err := json.Marshal(b)
	if err != nil {
		return nil, err
	}
	return AttachBundle(data, bundle, key, label)
}

// AttachBundle adds a bundle that "cosign sign-blob" has made over manifest.json.
// With a key, it checks the signature; with nil, only that it is meant for this package.
// A bundle that names no key is written anew with the name of the key, if there is one.
func AttachBundle(data, bundle []byte, key *signing.PublicKey, label string) ([]byte, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	contents, err := pkg.Unverified()
	if err != nil {
		return nil, err
	}
	sig, err := signing.ParseSignature(label, bundle)
	if err != nil {
		return nil, err
	}
	switch unnamed := sig.Key == (signing.Digest{}); {
	case unnamed && key != nil && sig.Manifest == pkg.ID():
		return AttachDER(data, sig.Value, key, label)
	case unnamed && key == nil && isKeyless(bundle):
		return nil, errors.New("the bundle names no public key; keyless signatures cannot be checked offline")
	case label == "" && unnamed:
		sig.Label = signing.Sum(sig.Value).Short()
	case label == "":
		sig.Label = sig.Key.Short()
	}
	if err := checkNew(pkg, sig, key); err != nil {
		return nil, err
	}
	return write(pkg.ManifestBytes(), pkg.Item(), contents.Payload, append(pkg.Signatures(), sig))
}

func isKeyless(bundle []byte) bool {
	var b layout.Bundle
	return json.Unmarshal(bundle, &b) == nil && (b.VerificationMaterial.Certificate != nil || b.VerificationMaterial.Chain != nil)
}

func checkNew(pkg *signing.Package, sig signing.Signature, key *signing.PublicKey) error {
	present := pkg.Signatures()
	switch {
	case !layout.IsLabel(sig.Label):
		return fmt.Errorf("the label %.70q is not %s", sig.Label, layout.LabelRule)
	case sig.Manifest != pkg.ID():
		return errors.New("the signature was made over something other than this package's manifest.json")
	case key != nil && (sig.Key != key.ID() || !key.Signed(pkg.ManifestBytes(), sig.Value)):
		return fmt.Errorf("the signature is not that of the key %s over this package's manifest.json", key.ID().Short())
	case slices.ContainsFunc(present, func(s signing.Signature) bool { return bytes.Equal(s.Value, sig.Value) }):
		return signing.KeyReused.Errorf("the package has this signature already")
	case sig.Key != (signing.Digest{}) && slices.ContainsFunc(present, func(s signing.Signature) bool { return s.Key == sig.Key }):
		return signing.KeyReused.Errorf("the key %s has signed this package already", sig.Key.Short())
	case slices.ContainsFunc(present, func(s signing.Signature) bool { return strings.EqualFold(s.Label, sig.Label) }):
		return fmt.Errorf("the package has a signature labelled %s already; choose another label", sig.Label)
	default:
		return nil
	}
}
