//go:build !linux

package daemon

import (
	"os"
	"syscall"
)

func ownFile() (string, error) { return os.Executable() }

// childAttributes has none. The child ends when it finds the port closed.
func childAttributes() *syscall.SysProcAttr { return nil }

func prepareChild() {}
