package system

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"testing"
)

// TestMain lets the benchmarks start this binary as a process to measure.
func TestMain(m *testing.M) {
	switch path := os.Getenv(stampingVariable); {
	case path != "":
		if err := runStampingPoint(path); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
	case os.Getenv(tickingVariable) != "":
		onlyTick()
	default:
		os.Exit(m.Run())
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
