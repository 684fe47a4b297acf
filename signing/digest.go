package signing

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
)

// Digest is a SHA-256 value. That of its manifest identifies a package, whoever
// has signed it, and that of its DER form identifies a public key.
type Digest [sha256.Size]byte

const digestPrefix = "sha256:"

// Sum returns the digest of data.
func Sum(data []byte) Digest { return sha256.Sum256(data) }

// ParseDigest reads 64 hexadecimal digits, with or without "sha256:" before them.
func ParseDigest(text string) (Digest, error) {
	raw, err := hex.DecodeString(strings.TrimPrefix(strings.ToLower(text), digestPrefix))
	if err != nil || len(raw) != sha256.Size {
		return Digest{}, fmt.Errorf("%.80q is not a SHA-256 digest of 64 hexadecimal digits", text)
	}
	return Digest(raw), nil
}

func (d Digest) String() string { return digestPrefix + d.Hex() }

// Hex returns the digest as sha256sum prints it.
func (d Digest) Hex() string { return hex.EncodeToString(d[:]) }

// Short returns the first 12 digits, for messages.
func (d Digest) Short() string { return hex.EncodeToString(d[:6]) }

// MarshalText returns the digest as String does.
func (d Digest) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText is [ParseDigest].
func (d *Digest) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDigest(string(text))
	return err
}
