package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// BenchmarkFleet runs the three commands as a user would. For each it gives the time on the clock, and the processor
// time and peak memory of pointctl alone. Every point has its own key, store, sockets and loopback address.
// 200 points are the baseline of 2,000.
func BenchmarkFleet(b *testing.B) {
	for _, n := range []int{200, 2000} {
		b.Run(fmt.Sprint("points=", n), func(b *testing.B) {
			for b.Loop() {
				benchmarkFleet(b, n)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

func benchmarkFleet(b *testing.B, n int) {
	const perProcess = 50
	dir, base := b.TempDir(), freeBase(b)
	own, relayed := fmt.Sprint(base+2), fmt.Sprint(base+3)
	var hosts, folders []string
	sheet := "name,endpoint,canary\n"
	for i := range n {
		hosts, folders = append(hosts, fmt.Sprintf("127.1.%d.%d", i/200, 1+i%200)), append(folders, filepath.Join(dir, fmt.Sprint("W", i)))
		sheet += fmt.Sprintf("W%d,%s:%s,%v\n", i, hosts[i], own, i == 0)
	}
	for name, text := range map[string]string{
		"points.csv": sheet, "relayed.csv": strings.ReplaceAll(sheet, ":"+own, ":"+relayed), "next.wasm": string(relabelled()),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			b.Fatal(err)
		}
	}
	measure(b, dir, "init", fmt.Sprint(n, " added"), "init", ".", "--inventory", "points.csv")
	measure(b, dir, "", "", "pack", "next.wasm", "--version", "1.1.0", "-o", "next.tar")
	measure(b, dir, "", "", "sign", "next.tar", "--key", "keys/supplier.key")
	measure(b, dir, "", "", "sign", "next.tar", "--key", "keys/manager.key")
	for some := range slices.Chunk(folders, perProcess) {
		process, stop, err := startPoints(some...)
		if err != nil {
			b.Fatal(err)
		}
		group := &dozer{process: process}
		group.count(0)
		b.Cleanup(func() { group.count(1); stop() })
		for _, host := range hosts[:len(some)] {
			group.relay(b, net.JoinHostPort(host, relayed), net.JoinHostPort(host, own))
		}
		hosts = hosts[len(some):]
	}
	measure(b, dir, "plan", fmt.Sprintf("\n%d would be updated", n), "mdm", "plan", "--inventory", "relayed.csv", "next.tar")
	measure(b, dir, "rollout", fmt.Sprintf("\n%d updated", n), "mdm", "rollout", "--inventory", "relayed.csv", "next.tar")
}

// measure runs pointctl, and reports on it unless the metric is empty.
func measure(b *testing.B, dir, metric, want string, args ...string) {
	ctx, cancel := context.WithTimeout(b.Context(), 20*time.Minute)
	defer cancel()
	var output, notes bytes.Buffer
	command := exec.CommandContext(ctx, "pointctl", args...)
	command.Dir, command.Stdout, command.Stderr = dir, &output, &notes
	start := time.Now()
	if err := command.Start(); err != nil {
		b.Fatal(err)
	}
	peak := make(chan float64, 1)
	go func() { peak <- peakMiB(command.Process.Pid) }()
	if err := command.Wait(); err != nil || !strings.Contains(output.String(), want) {
		b.Fatalf("%v: %v\n%s\n%s", args, err, notes.Bytes()[max(0, notes.Len()-1000):], output.Bytes()[max(0, output.Len()-2000):])
	}
	if state := command.ProcessState; metric != "" {
		b.ReportMetric(time.Since(start).Seconds(), metric+"-s")
		b.ReportMetric((state.UserTime() + state.SystemTime()).Seconds(), metric+"-cpu-s")
		b.ReportMetric(<-peak, metric+"-MiB")
	}
}

// peakMiB follows a process until it ends. The peak that wait(2) gives would include the memory of its parent.
func peakMiB(pid int) float64 {
	for kB := 0.0; ; time.Sleep(20 * time.Millisecond) {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
		_, line, _ := strings.Cut(string(status), "VmHWM:")
		if _, err := fmt.Sscan(line, &kB); err != nil {
			return kB / 1024
		}
	}
}

// dozer suspends a process of points while none of them has a client. An idle point wakes ten times a second for
// its heartbeat, on a board of its own. Here those of a large fleet would take the processor from the ones at work,
// and the time on the clock would grow with the square of their number, whatever pointctl does.
type dozer struct {
	process *os.Process
	mu      sync.Mutex
	clients int
}

func (d *dozer) count(change int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	signal := syscall.SIGCONT
	if d.clients += change; d.clients == 0 {
		signal = syscall.SIGSTOP
	}
	_ = d.process.Signal(signal) // pointctl reports points that have ended
}

// relay passes on the connections to one point, which keep its process running.
func (d *dozer) relay(b *testing.B, from, to string) {
	listener, err := net.Listen("tcp", from)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go d.serve(client, to)
		}
	}()
}

func (d *dozer) serve(client net.Conn, to string) {
	d.count(1)
	defer d.count(-1)
	defer client.Close() //nolint:errcheck // pointctl reports a cut
	point, err := net.Dial("tcp", to)
	if err != nil {
		return
	}
	defer point.Close() //nolint:errcheck // likewise
	go func() {
		_, _ = io.Copy(point, client)
		_ = point.(*net.TCPConn).CloseWrite() // the point runs until it has closed its end too
	}()
	_, _ = io.Copy(client, point)
}
