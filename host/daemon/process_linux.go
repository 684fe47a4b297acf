package daemon

import (
	"os"
	"syscall"
)

// ownFile is the running program, even if an upgrade has replaced its file.
func ownFile() (string, error) { return "/proc/self/exe", nil }

// childAttributes keeps a terminal's signals from the child, and ends it with its parent.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// prepareChild gives the process a name, since the kernel has called it "exe".
func prepareChild() { _ = os.WriteFile("/proc/self/comm", []byte("pointd-maint"), 0) }
