package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
)

// runPoints is the program "points FOLDER...", which runs those points until its input ends.
func runPoints() {
	for _, folder := range os.Args[1:] {
		file, err := config.Load(filepath.Join(folder, "point.yaml"))
		if err == nil {
			_, err = daemon.Start(context.Background(), file, slog.New(slog.DiscardHandler))
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println("ready")
	_, _ = io.Copy(io.Discard, os.Stdin)
}

// startPoints returns once the points serve. They run in a process of their own until stop is called.
func startPoints(folders ...string) (process *os.Process, stop func(), err error) {
	points := exec.Command("points", folders...)
	points.Stderr = os.Stderr
	input, _ := points.StdinPipe() // Start meets the same lack of descriptors
	output, _ := points.StdoutPipe()
	if err := points.Start(); err != nil {
		return nil, nil, err
	}
	stop = func() { _, _ = input.Close(), points.Wait() }
	if _, err := bufio.NewReader(output).ReadString('\n'); err != nil {
		stop()
		return nil, nil, fmt.Errorf("the points did not start: %w", err)
	}
	return points.Process, stop, nil
}

func freeBase(t testing.TB) int {
	t.Helper()
	base, lock, err := site.ReservePorts()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = lock.Close() })
	return base
}

// relabelled is the C logic with a custom section added: another module that behaves the same.
func relabelled() []byte { return append(slices.Clone(modules.C()), 0, 2, 1, 'x') }

// TestFleet runs a script in which $W1 and so on are free endpoints.
func TestFleet(t *testing.T) {
	t.Parallel()
	endpoints := map[string]string{}
	for _, name := range []string{"W1", "W2", "W3", "W4", "MDM", "WATCH"} {
		base := freeBase(t)
		endpoints[name] = fmt.Sprint("127.0.0.1:", base+2)
		endpoints[name+"_LOCAL"], endpoints[name+"_REMOTE"] = fmt.Sprint("127.0.0.1:", base), fmt.Sprint("127.0.0.1:", base+4)
	}
	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/fleet.txtar"},
		Setup: func(env *testscript.Env) error {
			for name, endpoint := range endpoints {
				env.Setenv(name, endpoint)
			}
			return errors.Join(
				os.WriteFile(filepath.Join(env.WorkDir, "same.wasm"), relabelled(), 0o644),
				os.WriteFile(filepath.Join(env.WorkDir, "other.wasm"), sandboxtest.Unbootable().Wasm, 0o644),
			)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits,
			"expand": func(ts *testscript.TestScript, _ bool, files []string) {
				for _, file := range files {
					ts.Check(os.WriteFile(ts.MkAbs(file), []byte(os.Expand(ts.ReadFile(file), ts.Getenv)), 0o644))
				}
			},
			"start": func(ts *testscript.TestScript, _ bool, folders []string) {
				for i, folder := range folders {
					folders[i] = ts.MkAbs(folder)
				}
				_, stop, err := startPoints(folders...)
				ts.Check(err)
				ts.Defer(stop)
			},
		},
	})
}
