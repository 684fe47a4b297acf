package wait

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Go's runtime keeps these two names for programs that use them (go.dev/issue/67401).

//go:linkname entersyscallblock runtime.entersyscallblock
func entersyscallblock()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()

// pollForever is ppoll without a timeout, and tells the runtime that it will block. After an ordinary system call
// the runtime's monitor would keep waking for up to 10 ms to find that out, which is half of what an idle point costs.
// Nothing between the two calls of the runtime may grow the stack.
//
//go:nosplit
//go:norace
func pollForever(first *unix.PollFd, count int) syscall.Errno {
	entersyscallblock()
	_, _, errno := syscall.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(first)), uintptr(count), 0, 0, 0, 0)
	exitsyscall()
	return errno
}
