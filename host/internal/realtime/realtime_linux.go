package realtime

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"

	"golang.org/x/sys/unix"

	"example.org/pointhost/host/internal/memory"
)

// spareProcessors is how many more goroutines may run at once than the machine has processors. A thread that wakes
// needs one of the runtime's places, and the others may all be held by threads that the kernel has put aside.
const spareProcessors = 2

var addSpareProcessors = sync.OnceFunc(func() { runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareProcessors) })

// RaiseThread ties the calling goroutine to its thread for good, and gives that a priority under SCHED_FIFO.
func RaiseThread(priority int) error {
	// Go's runtime spins while it waits for another thread, which needs a processor to run on.
	if runtime.NumCPU() < 2 {
		return errors.New("it needs at least two processors")
	}
	runtime.LockOSThread()
	attributes := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority), Flags: unix.SCHED_FLAG_RESET_ON_FORK}
	if err := unix.SchedSetAttr(0, &attributes, 0); err != nil {
		runtime.UnlockOSThread()
		return fmt.Errorf("%w; it needs LimitRTPRIO=%d or CAP_SYS_NICE", err, priority)
	}
	addSpareProcessors()
	return nil
}

// LockMemory keeps the program, and all memory that the process has touched or touches later, from being paged out.
func LockMemory() error {
	// Under a limit that is enough for now, a later allocation would fail, and that ends a Go program.
	var limit unix.Rlimit
	err := unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit)
	if err == nil && limit.Cur != unix.RLIM_INFINITY && os.Geteuid() != 0 {
		err = unix.EPERM
	}
	if err == nil {
		// Go maps some 70 MB that it never touches, and which the kernel would otherwise fill.
		err = unix.Mlockall(unix.MCL_CURRENT | unix.MCL_FUTURE | unix.MCL_ONFAULT)
	}
	if err != nil {
		return fmt.Errorf("%w; it needs LimitMEMLOCK=infinity", err)
	}
	return readProgram()
}

// readProgram brings in all of the mapped files, so that code which runs for the first time does not wait for the disk.
func readProgram() error {
	mappings, err := memory.ReadMappings(os.DirFS("/"))
	if err != nil {
		return err
	}
	for _, m := range mappings {
		if !m.OfFile || !m.Readable {
			continue
		}
		if _, _, errno := unix.Syscall(unix.SYS_MLOCK, uintptr(m.Start), uintptr(m.End-m.Start), 0); errno != 0 {
			return fmt.Errorf("the program cannot be locked: %w", errno)
		}
	}
	return nil
}
