// Package confine takes from the calling process, for good, all that pointd's child has no need of.
//
// Landlock limits the files and the ports to listen on, and keeps other processes from being traced.
// Seccomp allows a short list of system calls. Either holds without the other, and neither needs root.
package confine

// Rights is what a confined process keeps, beside TCP connections to any address and the files that it has open.
type Rights struct {
	// Folders may have their files read, written, made and removed.
	Folders []string
	// Ports may be listened on.
	Ports []uint16
	// Outdated hears that a file or folder has been replaced. Rights cling to the old one, so only a new process can use it.
	Outdated func(error)
}
