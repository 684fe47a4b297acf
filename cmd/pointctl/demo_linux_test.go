package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/site/sitetest"
)

// demoRun is a "pointctl demo". Its files are known by a TMPDIR of its own, and its processes by a session.
type demoRun struct {
	*exec.Cmd
	t      *testing.T
	tmp    string
	stdout io.ReadCloser
	lines  *bufio.Scanner
	output string
	stderr bytes.Buffer
}

func startDemo(t *testing.T, pointctl, path string) *demoRun {
	t.Helper()
	d := &demoRun{Cmd: exec.CommandContext(sitetest.Context(t), pointctl, "demo"), t: t, tmp: t.TempDir()}
	d.Env = []string{"PATH=" + path, "TMPDIR=" + d.tmp}
	d.Stderr = &d.stderr
	d.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	var err error
	if d.stdout, err = d.StdoutPipe(); err != nil {
		t.Fatal(err)
	}
	d.lines = bufio.NewScanner(d.stdout)
	if err := d.Start(); err != nil {
		t.Fatal(err)
	}
	return d
}

// await reads the output up to a line that matches, and returns the match.
func (d *demoRun) await(pattern string) []string {
	d.t.Helper()
	for d.lines.Scan() {
		d.output += d.lines.Text() + "\n"
		if match := regexp.MustCompile(pattern).FindStringSubmatch(d.lines.Text()); match != nil {
			return match
		}
	}
	err := d.Wait()
	d.t.Fatalf("no line matches %q (%v):\n%s%s", pattern, err, d.output, &d.stderr)
	return nil
}

// processes returns those of the demo's session that have not ended.
func (d *demoRun) processes() (pids []int) {
	files, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, file := range files {
		stat, _ := os.ReadFile(file)
		var state string
		var parent, group, session int
		_, err := fmt.Sscan(string(stat[bytes.LastIndexByte(stat, ')')+1:]), &state, &parent, &group, &session)
		if err == nil && session == d.Process.Pid && state != "Z" && state != "X" {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(file)))
			pids = append(pids, pid)
		}
	}
	return pids
}

// awaitNoProcess is for a process that has lost its parent, for which nobody waits.
func (d *demoRun) awaitNoProcess() {
	d.t.Helper()
	for ctx := sitetest.Context(d.t); d.processes() != nil; time.Sleep(10 * time.Millisecond) {
		if ctx.Err() != nil {
			d.t.Fatalf("the processes %v are left", d.processes())
		}
	}
}

// wantEnd checks the exit code and the message, and that no process and no file is left.
func (d *demoRun) wantEnd(code int, message string) {
	d.t.Helper()
	_ = d.Wait() // the exit code tells
	if d.ProcessState.ExitCode() != code || !strings.Contains(d.stderr.String(), message) {
		d.t.Errorf("%v, want %d and %q:\n%s%s", d.ProcessState, code, message, d.output, &d.stderr)
	}
	if left := d.processes(); left != nil {
		d.t.Errorf("the processes %v are left", left)
	}
	if left, err := os.ReadDir(d.tmp); err != nil || len(left) > 0 {
		d.t.Errorf("the files %v are left (%v)", left, err)
	}
}

func writeProgram(t *testing.T, path string, data []byte) string {
	t.Helper()
	syscall.ForkLock.RLock() // a child of another test would keep the file open for writing, and so from being run
	defer syscall.ForkLock.RUnlock()
	if err := os.WriteFile(path, data, 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTheDemo(t *testing.T) {
	t.Parallel()
	pointd := sitetest.BuildPointd(t)
	bin := filepath.Dir(pointd)
	self, err := os.ReadFile("/proc/self/exe")
	if err != nil {
		t.Fatal(err)
	}
	beside := writeProgram(t, filepath.Join(bin, "pointctl"), self)
	foreign := filepath.Dir(writeProgram(t, filepath.Join(t.TempDir(), "pointd"), []byte("for another processor")))
	broken := filepath.Dir(writeProgram(t, filepath.Join(t.TempDir(), "pointd"), []byte("#!/bin/sh\necho no store >&2\nexit 1\n")))
	itsProcess := "^It is " + regexp.QuoteMeta(pointd) + `, process (\d+)\.$`

	for name, c := range map[string]struct{ pointctl, path, says string }{
		"prefers the pointd beside it": {beside, broken, itsProcess},
		"finds no pointd":              {"pointctl", t.TempDir(), "inside pointctl, since there is no pointd"},
		"cannot run pointd":            {"pointctl", foreign, "inside pointctl, since pointd cannot be run .*exec format error"},
	} {
		t.Run(name, func(t *testing.T) {
			d := startDemo(t, c.pointctl, c.path)
			d.await(c.says)
			d.await("Every step held")
			d.wantEnd(0, "")
		})
	}
	t.Run("fails with a pointd that fails", func(t *testing.T) {
		startDemo(t, "pointctl", broken).wantEnd(1, `pointd failed (exit status 1), and last logged "no store"`)
	})

	// inMovement returns a demo on the pointd of PATH, and the ID of that process.
	inMovement := func(t *testing.T) (*demoRun, int) {
		d := startDemo(t, "pointctl", bin)
		pid, _ := strconv.Atoi(d.await(itsProcess)[1])
		d.await("Cd_Move_Point")
		if !slices.Contains(d.processes(), pid) {
			t.Fatal("pointd is not among the demo's processes")
		}
		return d, pid
	}
	send := func(t *testing.T, pid int, sig syscall.Signal) {
		if err := syscall.Kill(pid, sig); err != nil {
			t.Fatal(err)
		}
	}
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run("clears up after "+sig.String(), func(t *testing.T) {
			if sig == syscall.SIGHUP && signal.Ignored(sig) {
				t.Skip("SIGHUP is ignored here")
			}
			d, _ := inMovement(t)
			send(t, d.Process.Pid, sig)
			d.wantEnd(1, sig.String())
		})
	}
	t.Run("clears up after its reader has gone", func(t *testing.T) {
		d, _ := inMovement(t)
		_ = d.stdout.Close() // it is a pipe
		d.wantEnd(0, "")
	})
	t.Run("fails if pointd is killed", func(t *testing.T) {
		d, pid := inMovement(t)
		send(t, pid, syscall.SIGKILL)
		d.awaitNoProcess()
		d.wantEnd(1, "pointd failed (signal: killed)")
	})
	t.Run("takes pointd along if it is killed", func(t *testing.T) {
		d, _ := inMovement(t)
		send(t, d.Process.Pid, syscall.SIGKILL)
		_ = d.Wait() // it was killed
		d.awaitNoProcess()
	})
}
