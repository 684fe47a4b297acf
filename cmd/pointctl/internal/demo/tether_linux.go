package demo

import "syscall"

// tether has the kernel end pointd if this process is killed. In a group of its own, pointd does not get
// the terminal's Ctrl-C, which would look like a step that has failed.
func tether() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}
