package gpio

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// Digest names a wiring. It is the SHA-256 of a canonical text, so it depends on the values and not
// on their order or spelling. Safety data pins it, so the text of a wiring that is valid today must
// never change. docs/wiring.md gives it.
type Digest [sha256.Size]byte

func (d Digest) String() string { return "sha256:" + hex.EncodeToString(d[:]) }

// MarshalText gives the form of String.
func (d Digest) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// ParseDigest reads the form of String, with or without its prefix.
func ParseDigest(s string) (Digest, error) {
	raw, err := hex.DecodeString(strings.TrimPrefix(strings.ToLower(s), "sha256:"))
	if err != nil || len(raw) != sha256.Size || Digest(raw) == (Digest{}) {
		return Digest{}, fmt.Errorf("%q is not the digest of a wiring, as 'pointctl commission --digest' prints it", s)
	}
	return Digest(raw), nil
}

// Digest returns the digest of the wiring.
func (c *Config) Digest() Digest {
	lines := make([]string, len(c.Lines))
	for i, l := range c.Lines {
		if l.Address.Name != "" {
			l.Address.Offset = 0
		}
		lines[i] = fmt.Sprintf("%v: %q %q %d %v %v %d %t %t\n", l.Signal, strings.TrimPrefix(l.Address.Chip, "/dev/"),
			l.Address.Name, l.Address.Offset, l.Active, l.Bias, l.Debounce.Nanoseconds(), l.Tested, !l.NoReadBack)
	}
	slices.Sort(lines)
	t := c.withDefaults()
	return sha256.Sum256(fmt.Appendf(nil, "wiring 1\ntimes %d %d %d %d %d %d %d\n%s",
		t.DeadTime, t.SettlingTime, t.PollPeriod, t.MinThrowTime, t.DiscrepancyTime, t.ContactorTime, t.RelayDropTime, strings.Join(lines, "")))
}
