//go:build !linux

package ssi

import "time"

// System takes the clock for synchronised: only Linux is meant for a real point.
func System() (now time.Time, synchronised bool) { return time.Now(), true }
