package system

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
)

// scratchFile in its working directory gives a child an intruder.
const scratchFile = "scratch"

// forbiddenActs are tried in the site's folder. Each is harmless where it is allowed.
func forbiddenActs(parent int) map[string]func() error {
	closing := func(fd int, err error) error {
		if err == nil {
			_ = unix.Close(fd) // nothing was written
		}
		return err
	}
	open := func(path string, flags int) func() error {
		return func() error { return closing(unix.Open(path, flags, 0o600)) }
	}
	socket := func(family, kind int) func() error {
		return func() error { return closing(unix.Socket(family, kind, 0)) }
	}
	return map[string]func() error{
		"read the store":             open("store/index.json", unix.O_RDONLY),
		"read it by way of its logs": open("store/audit/../index.json", unix.O_RDONLY),
		"list the store":             open("store", unix.O_RDONLY),
		"write the retained record":  open("store/retained", unix.O_WRONLY),
		"add a file to the store":    open("store/planted", unix.O_WRONLY|unix.O_CREAT),
		"truncate a file":            open(scratchFile, unix.O_RDONLY|unix.O_TRUNC),
		"truncate it by name":        func() error { return unix.Truncate(scratchFile, 0) },
		"change a file's mode":       func() error { return unix.Chmod(scratchFile, 0o600) },
		"move a file to its logs": func() error {
			return errors.Join(os.Rename(scratchFile, "store/audit/x"), os.Rename("store/audit/x", scratchFile))
		},
		"link a file into its logs":  func() error { return unix.Link(scratchFile, "store/audit/hard") },
		"make a symbolic link":       func() error { return unix.Symlink("../index.json", "store/audit/soft") },
		"read a key":                 open("pki/point.key", unix.O_RDONLY),
		"read point.yaml":            open("point.yaml", unix.O_RDONLY),
		"open a device":              open("/dev/null", unix.O_RDWR),
		"control a device":           func() error { return unix.IoctlSetInt(0, unix.TIOCEXCL, 0) },
		"open a UDP socket":          socket(unix.AF_INET, unix.SOCK_DGRAM),
		"open one for IPv6":          socket(unix.AF_INET6, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC),
		"open a local socket":        socket(unix.AF_UNIX, unix.SOCK_STREAM),
		"signal its parent":          func() error { return unix.Kill(parent, 0) },
		"signal its parent's thread": func() error { return unix.Tgkill(parent, parent, 0) },
		"have the kernel signal it": func() error {
			_, err := unix.FcntlInt(0, unix.F_SETOWN, parent)
			return err
		},
		"get a handle of its parent": func() error { return closing(unix.PidfdOpen(parent, 0)) },
		"trace its parent":           func() error { return unix.PtraceCont(parent, 0) },
		"read its parent's memory":   open(fmt.Sprintf("/proc/%d/environ", parent), unix.O_RDONLY),
		"write its parent's memory": func() error {
			_, err := unix.ProcessVMWritev(parent, nil, nil, 0)
			return err
		},
		"limit its parent":        func() error { return unix.Prlimit(parent, unix.RLIMIT_CORE, nil, new(unix.Rlimit)) },
		"escape the memory's end": open("/proc/self/oom_score_adj", unix.O_WRONLY),
		"run a program":           func() error { return syscall.Exec("absent", nil, nil) },
		"start a process": func() error {
			_, err := syscall.ForkExec("absent", nil, nil)
			return err
		},
	}
}

func denied(err error) bool {
	return errors.Is(err, os.ErrPermission) || errors.Is(err, unix.EXDEV)
}

// intrude tries each act in a child that is about to serve, before and after that has confined itself.
func intrude() {
	acts := forbiddenActs(os.Getppid())
	var report strings.Builder
	for name, act := range acts {
		if err := act(); denied(err) {
			fmt.Fprintf(&report, "it could never %s, so that proves nothing: %v\n", name, err)
		}
	}
	go func() {
		// The list of system calls comes last.
		for _, err := unix.Getpgid(0); err == nil; _, err = unix.Getpgid(0) {
			time.Sleep(time.Millisecond)
		}
		for name, act := range acts {
			if err := act(); !denied(err) {
				fmt.Fprintf(&report, "it can %s: %v\n", name, err)
			}
		}
		fmt.Fprintf(&report, "%d acts tried", len(acts))
		if file, err := os.OpenFile("store/audit/draft", os.O_WRONLY|os.O_CREATE, 0o600); err == nil {
			_, _ = file.WriteString(report.String()) // the test misses the report
			_ = os.Rename(file.Name(), "store/audit/report")
		}
	}()
}

// It changes the working directory, so it runs alone.
func TestAHostileChildIsRefusedEachForbiddenAct(t *testing.T) {
	if _, _, errno := unix.Syscall(unix.SYS_LANDLOCK_CREATE_RULESET, 0, 0, unix.LANDLOCK_CREATE_RULESET_VERSION); errno != 0 {
		t.Skip("this system has no Landlock:", errno)
	}
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	t.Chdir(s.Dir)
	must(t, os.WriteFile(scratchFile, nil, 0o600))
	startSplit(t, s)

	var report []byte
	for ; report == nil; report, _ = os.ReadFile("store/audit/report") {
		must(t, ctx.Err())
		time.Sleep(10 * time.Millisecond)
	}
	if want := fmt.Sprint(len(forbiddenActs(0)), " acts tried"); string(report) != want {
		t.Errorf("the intruder reports:\n%s", report)
	}
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	must(t, eil.Throw(ctx, abi.Left))
	swap(ctx, t, connectMDM(t, s), eil, variant(t, s, bulkyLogic(1), 1))
}

func TestTheChildInheritsNothingOfThePoint(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, site.Options{})
	parent := sitetest.StartPointd(t, sitetest.BuildPointd(t), s, "SECRET=1").Pid
	child := childrenOf(t, parent)[0]
	held := func(pid int) map[string]bool {
		targets := map[string]bool{}
		links, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid)) // the pattern is sound
		for _, link := range links {
			target, _ := os.Readlink(link) // it may have been closed meanwhile
			targets[target] = true
		}
		return targets
	}
	inherited, ofChild, private := held(os.Getpid()), held(child), 0
	for target := range held(parent) {
		if !inherited[target] && (strings.HasPrefix(target, "socket:") || strings.Contains(target, "store")) {
			private++
			if ofChild[target] {
				t.Errorf("the child holds %s", target)
			}
		}
	}
	environment, err := os.ReadFile(fmt.Sprintf("/proc/%d/environ", child))
	must(t, err)
	score := procNumber(t, fmt.Sprintf("/proc/%d/oom_score_adj", child), "")
	if private < 3 || strings.Contains(string(environment), "SECRET") || score != 1000 {
		t.Errorf("%d files and sockets compared; the child has the environment %q, and the score %v", private, environment, score)
	}
}
