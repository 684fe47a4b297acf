package sitetest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"

	"example.org/pointhost/cmd/internal/site"
)

// BuildPointd builds pointd as "make build" does, and returns its path. It lasts as long as the test.
func BuildPointd(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "pointd")
	build := exec.CommandContext(t.Context(), "go", "build", "-trimpath", "-o", path, "example.org/pointhost/cmd/pointd")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building pointd: %v\n%s", err, output)
	}
	return path
}

// Process is a pointd of its own.
type Process struct {
	*os.Process
	log    startLog
	exited chan struct{}
	err    error
}

// StartPointd starts a built pointd on the site, and returns once it is serving. The
// variables are added to its environment. It is killed when the test ends.
func StartPointd(t testing.TB, pointd string, s *site.Site, environment ...string) *Process {
	t.Helper()
	p := &Process{log: startLog{started: make(chan struct{})}, exited: make(chan struct{})}
	command := exec.Command(pointd, "--config", s.Config())
	command.Stderr, command.Env = &p.log, append(os.Environ(), environment...)
	check(t, command.Start())
	p.Process = command.Process
	go func() {
		p.err = command.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		if p.Crash(); t.Failed() {
			t.Logf("pointd's log:\n%s", p.Log())
		}
	})
	select {
	case <-p.log.started:
	case <-p.exited:
		t.Fatalf("pointd ended: %v", p.err)
	case <-Context(t).Done():
		t.Fatal("pointd did not start")
	}
	return p
}

// Stop sends SIGTERM, and returns the result of the process.
func (p *Process) Stop() error {
	if err := p.Signal(syscall.SIGTERM); err != nil {
		return err
	}
	<-p.exited
	return p.err
}

// Crash kills the process, if it still runs, and waits for its end.
func (p *Process) Crash() {
	_ = p.Kill() // fails only if it has ended
	<-p.exited
}

// Log returns the end of what the process has logged.
func (p *Process) Log() string {
	p.log.mu.Lock()
	defer p.log.mu.Unlock()
	return string(p.log.text)
}

const maxLog = 1 << 20

type startLog struct {
	mu      sync.Mutex
	text    []byte
	seen    bool
	started chan struct{}
}

func (l *startLog) Write(b []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.text = append(l.text, b...); len(l.text) > maxLog {
		l.text = bytes.Clone(l.text[maxLog/2:])
	}
	if !l.seen && bytes.Contains(l.text, []byte("pointd started")) {
		l.seen = true
		close(l.started)
	}
	return len(b), nil
}
