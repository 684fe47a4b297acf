//go:build !linux

package realtime

import "errors"

var errLinuxOnly = errors.New("only Linux is supported")

// RaiseThread fails: see the Linux version.
func RaiseThread(int) error { return errLinuxOnly }

// LockMemory fails: see the Linux version.
func LockMemory() error { return errLinuxOnly }
