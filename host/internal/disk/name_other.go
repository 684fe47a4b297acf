//go:build !linux

package disk

import "os"

func hasName(f *os.File) bool { return hasNameByStat(f) }
