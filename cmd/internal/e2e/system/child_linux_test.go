package system

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"testing"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
)

// TestMain lets the benchmarks start this binary as a process to measure, and a point as its child.
func TestMain(m *testing.M) {
	if _, err := os.Stat(scratchFile); err == nil {
		intrude()
	}
	daemon.ServeIfChild()
	var err error
	switch {
	case os.Getenv(stampingVariable) != "":
		err = runStampingPoint(os.Getenv(stampingVariable))
	case os.Getenv(preloadingVariable) != "":
		err = runPreloader(os.Getenv(preloadingVariable))
	case os.Getenv(tickingVariable) != "":
		onlyTick()
	default:
		os.Exit(m.Run())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// startChild runs a command until the benchmark ends, which it learns from the end of its input.
func startChild(b *testing.B, command *exec.Cmd) io.Reader {
	input, err := command.StdinPipe()
	must(b, err)
	output, err := command.StdoutPipe()
	must(b, err)
	command.Stderr = os.Stderr
	must(b, command.Start())
	b.Cleanup(func() {
		must(b, input.Close())
		must(b, command.Wait())
	})
	return output
}

// startSplit runs the vital process within this one, so that a test can reach its simulator.
func startSplit(t testing.TB, s *site.Site) *daemon.Daemon {
	file, err := config.Load(s.Config())
	must(t, err)
	d, err := daemon.StartSplit(t.Context(), file, slog.New(slog.NewTextHandler(io.Discard, nil)))
	must(t, err)
	t.Cleanup(func() { must(t, d.Stop()) })
	return d
}
