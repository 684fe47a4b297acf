package confine

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	seccomp "github.com/elastic/go-seccomp-bpf"
	"github.com/elastic/go-seccomp-bpf/arch"
	"golang.org/x/sys/unix"
)

// allowed is the system calls of Go's runtime, of the C library's threads, of files and of TCP.
// No processor has all of them.
const allowed = `
	brk madvise mmap mmap2 mprotect mremap munmap
	clone exit exit_group futex futex_time64 getpid gettid rseq sched_getaffinity sched_yield set_robust_list
	restart_syscall rt_sigaction rt_sigprocmask rt_sigreturn sigaltstack sigreturn tgkill
	clock_gettime clock_gettime64 clock_nanosleep gettimeofday nanosleep getrandom uname
	epoll_create1 epoll_ctl epoll_pwait epoll_wait eventfd2
	openat close read pread64 write writev lseek _llseek fcntl fcntl64 fsync
	fstat fstat64 fstatat fstatat64 newfstatat statx getdents64 renameat renameat2 unlinkat
	socket bind listen accept4 connect shutdown getsockname getpeername getsockopt setsockopt sendto recvfrom`

// Elsewhere the arguments of clone or socket may stand in other places.
var processors = []string{"amd64", "arm64", "arm"}

type conditions = seccomp.ArgumentConditions

func argument(n uint32, is seccomp.Operation, value uint64) seccomp.Condition {
	return seccomp.Condition{Argument: n, Operation: is, Value: value}
}

func noneOf(n uint32, values ...uint64) (all conditions) {
	for _, value := range values {
		all = append(all, argument(n, seccomp.NotEqual, value))
	}
	return all
}

// refused gives the cases in which an allowed call is refused all the same.
func refused() map[string][]conditions {
	const notAStream = 0xf &^ unix.SOCK_STREAM
	notNetlink := argument(0, seccomp.NotEqual, unix.AF_NETLINK)
	families := []uint64{unix.AF_INET, unix.AF_INET6}
	if !administersNetwork() {
		families = append(families, unix.AF_NETLINK) // which finds the interface that an IPv6 zone names
	}
	// F_SETOWN, for one, has the kernel send a signal.
	fcntl := []conditions{noneOf(1, unix.F_GETFD, unix.F_SETFD, unix.F_GETFL, unix.F_SETFL, unix.F_DUPFD_CLOEXEC)}
	return map[string][]conditions{
		"socket": {
			noneOf(0, families...),
			{notNetlink, argument(1, seccomp.BitsSet, notAStream)},
			append(noneOf(2, 0, unix.IPPROTO_TCP), notNetlink),
			{argument(0, seccomp.Equal, unix.AF_NETLINK), argument(2, seccomp.NotEqual, unix.NETLINK_ROUTE)},
		},
		"clone":   {{argument(0, seccomp.BitsNotSet, unix.CLONE_THREAD)}},
		"tgkill":  {noneOf(0, uint64(os.Getpid()))},
		"openat":  {{argument(2, seccomp.BitsSet, unix.O_TRUNC)}}, // which Landlock lets pass before Linux 6.2
		"fcntl":   fcntl,
		"fcntl64": fcntl,
	}
}

func administersNetwork() bool {
	var have [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &have[0])
	return err != nil || have[0].Permitted&(1<<unix.CAP_NET_ADMIN) != 0
}

func limitCalls() error {
	processor, err := arch.GetInfo("")
	if err != nil || !slices.Contains(processors, runtime.GOARCH) {
		return fmt.Errorf("there is no list of system calls for %s", runtime.GOARCH)
	}
	unknown := func(name string) bool {
		_, known := processor.SyscallNames[name]
		return !known
	}
	// Each call with conditions gets a filter of its own: after a condition, the library's
	// program compares the argument with the numbers of the calls that follow.
	var policies []seccomp.Policy
	for name, cases := range refused() {
		if unknown(name) {
			continue
		}
		group := seccomp.SyscallGroup{Action: seccomp.ActionErrno}
		for _, c := range cases {
			group.NamesWithCondtions = append(group.NamesWithCondtions, seccomp.NameWithConditions{Name: name, Conditions: c})
		}
		policies = append(policies, seccomp.Policy{DefaultAction: seccomp.ActionAllow, Syscalls: []seccomp.SyscallGroup{group}})
	}
	// The list comes last, since it forbids further filters.
	policies = append(policies, seccomp.Policy{DefaultAction: seccomp.ActionErrno, Syscalls: []seccomp.SyscallGroup{
		{Action: seccomp.ActionAllow, Names: slices.DeleteFunc(strings.Fields(allowed), unknown)},
		// A filter cannot see the flags of clone3. This answer makes the C library use clone.
		{Action: seccomp.ActionErrno | seccomp.Action(unix.ENOSYS), Names: []string{"clone3"}},
	}})
	runtime.LockOSThread() // the thread that loads a filter must be the one that has given up new privileges
	defer runtime.UnlockOSThread()
	for _, policy := range policies {
		if err := seccomp.LoadFilter(seccomp.Filter{NoNewPrivs: true, Flag: seccomp.FilterFlagTSync, Policy: policy}); err != nil {
			return err
		}
	}
	return nil
}
