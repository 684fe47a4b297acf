package signing

import (
	"fmt"

	"golang.org/x/mod/semver"
)

// Version is a semantic version such as 1.2.0 or 2.0.0-rc.1. The empty version
// stands for none, and is lower than any other.
type Version string

const maxVersionLength = 64

// ParseVersion checks a version. It refuses 1.2 and build metadata, so that two
// versions that rank alike are the same text.
func ParseVersion(text string) (Version, error) {
	if len(text) > maxVersionLength || semver.Canonical("v"+text) != "v"+text {
		return "", fmt.Errorf("%.70q is not a version such as 1.2.0 or 2.0.0-rc.1", text)
	}
	return Version(text), nil
}

// Compare returns -1, 0 or 1 as v is lower than, equal to or higher than w.
func (v Version) Compare(w Version) int { return semver.Compare("v"+string(v), "v"+string(w)) }

func (v Version) String() string { return string(v) }
