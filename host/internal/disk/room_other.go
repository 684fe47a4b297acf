//go:build !linux && !darwin

package disk

import "math"

// Room implements [Folder]. It is not measured here: only Linux is meant for a real point.
func (OS) Room() (free int64, err error) { return math.MaxInt64, nil }
