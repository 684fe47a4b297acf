package system

import (
	"bytes"
	"errors"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

func rewrite(name string, change func([]byte) []byte) func(*testing.T, *site.Site) {
	return func(t *testing.T, s *site.Site) {
		path := filepath.Join(s.Dir, name)
		data, err := os.ReadFile(path)
		must(t, err)
		must(t, os.WriteFile(path, change(data), 0o600))
	}
}

func edit(old, replacement string) func(*testing.T, *site.Site) {
	return func(t *testing.T, s *site.Site) { sitetest.Edit(t, s, old, replacement) }
}

func TestPointdRefusesABadSiteInOneLine(t *testing.T) {
	pointd := sitetest.BuildPointd(t)
	halve := func(b []byte) []byte { return b[:len(b)/2] }
	for name, c := range map[string]struct {
		spoil func(*testing.T, *site.Site)
		code  int
		want  []string
	}{
		"unknown key":     {edit("redrive:", "redrve:"), 2, []string{"point.yaml:11:", `unknown key "redrve"`}},
		"time off a step": {edit("time: 6s", "time: 150ms"), 2, []string{"point.yaml:10:", "not a multiple of 100ms"}},
		"forbidden":       {edit("common_drive: false", "common_drive: true"), 2, []string{"point.yaml:", "Option Common Drive"}},
		"newer format":    {edit("format: 1", "format: 2"), 2, []string{"point.yaml:2:", "reads format 1"}},
		"equal RaSTA IDs": {edit("  id: W1", "  id: W1\n  rasta_id: 0x60"), 1, []string{"point.yaml", "ID"}},
		"cut signing key": {rewrite("keys/supplier.pub", halve), 2, []string{"supplier.pub"}},
		"cut OPC UA key":  {rewrite("pki/point.key", halve), 2, []string{"point.key"}},
		"absent package":  {edit("logic: logic.tar", "logic: other.tar"), 1, []string{"other.tar", "no such file"}},
		"cut package":     {rewrite("logic.tar", halve), 1, []string{"logic.tar"}},
		"bare module":     {rewrite("logic.tar", func([]byte) []byte { return modules.C() }), 1, []string{"logic.tar"}},
		"altered package": {rewrite("logic.tar", func(b []byte) []byte {
			b[bytes.Index(b, modules.C())+100] ^= 1
			return b
		}), 1, []string{"logic.tar", "altered"}},
		"signed junk": {func(t *testing.T, s *site.Site) {
			rewrite("logic.tar", func([]byte) []byte { return sitetest.Pack(t, s, signing.Logic, "1.0.0", modules.C()[:500]) })(t, s)
		}, 1, []string{"logic.tar"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := sitetest.New(t, site.Options{})
			c.spoil(t, s)
			wantRefusal(t, exec.CommandContext(sitetest.Context(t), pointd, "--config", s.Config(), "--check"), c.code, c.want...)
			wantRefusal(t, exec.CommandContext(sitetest.Context(t), pointd, "--config", s.Config()), c.code, c.want...)
		})
	}

	t.Run("second pointd", func(t *testing.T) {
		s := sitetest.New(t, site.Options{})
		first := sitetest.StartPointd(t, pointd, s)
		wantRefusal(t, exec.CommandContext(sitetest.Context(t), pointd, "--config", s.Config()), 1, "store")
		must(t, first.Stop())
	})

	t.Run("check writes nothing", func(t *testing.T) {
		s := sitetest.New(t, site.Options{})
		must(t, exec.Command(pointd, "--config", s.Config(), "--check").Run())
		if _, err := os.Stat(filepath.Join(s.Dir, "store")); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("store: %v", err)
		}
	})
}

// wantRefusal looks at the last line, which must be the only one that is not of the log.
func wantRefusal(t *testing.T, command *exec.Cmd, code int, want ...string) {
	t.Helper()
	output, _ := command.CombinedOutput() // the exit code is checked below
	var lines []string
	for line := range strings.Lines(string(output)) {
		if !strings.HasPrefix(line, "time=") {
			lines = append(lines, line)
		}
	}
	if got := command.ProcessState.ExitCode(); got != code || len(lines) != 1 {
		t.Fatalf("%v: exit code %d, want %d and one line:\n%s", command.Args[3:], got, code, output)
	}
	for _, part := range want {
		if !strings.Contains(lines[0], part) {
			t.Errorf("%v: %q does not say %q", command.Args[3:], lines[0], part)
		}
	}
}

func TestSystemdHearsReadyAndTheWatchdog(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notify")
	socket, err := net.ListenPacket("unixgram", path)
	must(t, err)
	defer func() { must(t, socket.Close()) }()
	deadline, _ := sitetest.Context(t).Deadline()
	must(t, socket.SetReadDeadline(deadline))
	next := func() string {
		buffer := make([]byte, 64)
		n, _, err := socket.ReadFrom(buffer)
		must(t, err)
		return string(buffer[:n])
	}

	process := sitetest.StartPointd(t, sitetest.BuildPointd(t), sitetest.New(t, site.Options{}), "NOTIFY_SOCKET="+path, "WATCHDOG_USEC=300000")
	for _, want := range []string{"READY=1", "WATCHDOG=1", "WATCHDOG=1"} {
		if got := next(); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
	must(t, process.Signal(syscall.SIGHUP))
	must(t, process.Signal(syscall.SIGTERM))
	state := next()
	for state == "WATCHDOG=1" {
		state = next()
	}
	if state != "STOPPING=1" {
		t.Errorf("got %q after SIGHUP and SIGTERM", state)
	}
}
