package pack

import (
	"bytes"
	"encoding/asn1"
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

// AttachDER adds a signature over manifest.json as "openssl dgst -sha256 -sign" writes it.
func AttachDER(data, der []byte, key *signing.PublicKey, label string) ([]byte, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	if rest, err := asn1.Unmarshal(der, new(struct{ R, S *big.Int })); err != nil || len(rest) > 0 {
		return nil, errors.New("the signature is not an ECDSA signature in DER form")
	}
	hint, digest := key.ID(), pkg.ID()
	b := layout.Bundle{MediaType: layout.MediaType}
	b.VerificationMaterial.PublicKey.Hint = hint[:]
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
	if label == "" {
		sig.Label = sig.Key.Short()
	}
	if err := checkNew(pkg, sig, key); err != nil {
		return nil, err
	}
	return write(pkg.ManifestBytes(), pkg.Item(), contents.Payload, append(pkg.Signatures(), sig))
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
	case slices.ContainsFunc(present, func(s signing.Signature) bool { return s.Key == sig.Key }):
		return signing.KeyReused.Errorf("the key %s has signed this package already", sig.Key.Short())
	case slices.ContainsFunc(present, func(s signing.Signature) bool { return strings.EqualFold(s.Label, sig.Label) }):
		return fmt.Errorf("the package has a signature labelled %s already; choose another label", sig.Label)
	default:
		return nil
	}
}
