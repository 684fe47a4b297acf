package confine

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/landlock-lsm/go-landlock/landlock"
	kernel "github.com/landlock-lsm/go-landlock/landlock/syscall"
)

// watchPeriod is how often the folders are looked at.
const watchPeriod = 4 * time.Second

var resolverFiles = []string{"/etc/resolv.conf", "/etc/hosts", "/etc/nsswitch.conf"}

// Self confines this process as far as the system can. An error says what is missing; the rest holds.
func Self(r Rights) error {
	// The first use of each of these reads a file or opens a socket that is about to be forbidden.
	_, _ = time.Now().Zone()
	if l, err := net.Listen("tcp", "127.0.0.1:0"); err == nil {
		_ = l.Close() // nothing was accepted
	}
	folders, resolver := remember(r.Folders), remember(resolverFiles)
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, _, server string) (net.Conn, error) {
		resolver.check(r.Outdated)
		return new(net.Dialer).DialContext(ctx, "tcp", server)
	}}
	go func() {
		for range time.Tick(watchPeriod) {
			folders.check(r.Outdated)
		}
	}()

	var errs []error
	if err := os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0); err != nil {
		errs = append(errs, fmt.Errorf("it is not the first to be killed for memory: %w", err))
	}
	if err := limitFiles(r); err != nil {
		errs = append(errs, fmt.Errorf("no Landlock, which Linux has from 5.13 if it is enabled and the service may call it: %w", err))
	}
	if err := limitCalls(); err != nil {
		errs = append(errs, fmt.Errorf("no seccomp: %w", err))
	}
	return errors.Join(errs...)
}

func limitFiles(r Rights) error {
	// A best effort would succeed without Landlock too.
	if _, err := kernel.LandlockGetABIVersion(); err != nil {
		return err
	}
	const (
		// All that Landlock's fifth version can deny of files.
		handled = kernel.AccessFSIoctlDev<<1 - 1
		ofLogs  = kernel.AccessFSReadDir | kernel.AccessFSReadFile | kernel.AccessFSWriteFile | kernel.AccessFSMakeReg | kernel.AccessFSRemoveFile
	)
	rules := []landlock.Rule{landlock.PathAccess(kernel.AccessFSReadFile, resolverFiles...).IgnoreIfMissing()}
	for _, folder := range r.Folders {
		// A damaged store may have a file in the folder's place, for which a rule would fail them all.
		if info, err := os.Stat(folder); err == nil && info.IsDir() {
			rules = append(rules, landlock.PathAccess(ofLogs, folder))
		}
	}
	for _, port := range r.Ports {
		rules = append(rules, landlock.BindTCP(port))
	}
	config := landlock.Config{HandledAccessFS: handled, HandledAccessNet: kernel.AccessNetBindTCP, Scoped: kernel.ScopeSignal}
	return config.BestEffort().Restrict(rules...)
}

// inodes is what some paths led to. That of a missing one is nil.
type inodes map[string]os.FileInfo

func remember(paths []string) inodes {
	all := inodes{}
	for _, path := range paths {
		all[path], _ = os.Stat(path)
	}
	return all
}

func (all inodes) check(outdated func(error)) {
	for path, old := range all {
		if now, err := os.Stat(path); err == nil && !os.SameFile(old, now) {
			outdated(fmt.Errorf("%s has been replaced", path))
		}
	}
}
