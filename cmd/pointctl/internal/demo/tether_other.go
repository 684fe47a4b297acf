//go:build !linux

package demo

import "syscall"

// tether leaves pointd in this process's group, so that a signal to the group reaches both.
func tether() *syscall.SysProcAttr { return nil }
