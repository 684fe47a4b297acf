package system

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/hw"
)

func askForRealtime(t testing.TB, s *site.Site) {
	sitetest.Edit(t, s, "store: store", "store: store\nrealtime: {priority: 50, lock_memory: true}")
}

func mayUseRealtime() bool {
	return runtime.NumCPU() > 1 && os.Geteuid() == 0 && exec.Command("chrt", "--fifo", "50", "true").Run() == nil
}

func TestOnlyTheCoresThreadsGetRealtimePriority(t *testing.T) {
	if !mayUseRealtime() {
		t.Skip("this needs root, and two processors")
	}
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{Point: fourWire()})
	askForRealtime(t, s)
	pid := sitetest.StartPointd(t, sitetest.BuildPointd(t), s).Pid
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	must(t, eil.Throw(ctx, abi.Left))
	connectViewer(t, s).warns()

	threads, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", pid))
	must(t, err)
	var priorities []uint32
	for _, thread := range threads {
		id, _ := strconv.Atoi(thread.Name())
		if attributes, err := unix.SchedGetAttr(id, 0); err == nil && attributes.Policy == unix.SCHED_FIFO {
			priorities = append(priorities, attributes.Priority)
		}
	}
	if locked := procNumber(t, fmt.Sprintf("/proc/%d/status", pid), "VmLck:"); !slices.Equal(priorities, []uint32{50, 50}) || locked == 0 {
		t.Errorf("of %d threads, those under SCHED_FIFO have the priorities %v; %v kB are locked", len(threads), priorities, locked)
	}
}

func TestWithoutTheRightToRealtimeThePointWarnsAndRuns(t *testing.T) {
	// In a user namespace even root has no such rights.
	withoutRights := "prlimit --rtprio=0 --memlock=65536 unshare --user --map-root-user"
	if err := exec.Command("sh", "-c", withoutRights+" true").Run(); err != nil {
		t.Skip("this machine gives no user namespace: ", err)
	}
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	askForRealtime(t, s)
	pointd := sitetest.BuildPointd(t)
	wrapper := filepath.Join(filepath.Dir(pointd), "without-rights")
	must(t, os.WriteFile(wrapper, fmt.Appendf(nil, "#!/bin/sh\nexec %s \"$(dirname \"$0\")/pointd\" \"$@\"\n", withoutRights), 0o700))
	sitetest.StartPointd(t, wrapper, s)
	connectViewer(t, s).warns("realtime.lock_memory", "realtime.priority")
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	must(t, eil.Throw(ctx, abi.Left))
}

// stampingVariable makes the test binary a point that writes the time to its output whenever a motor starts.
const stampingVariable = "POINTHOST_STAMPING_POINT"

func runStampingPoint(path string) error {
	file, err := config.Load(path)
	if err != nil {
		return err
	}
	d, err := daemon.StartSplit(context.Background(), file, slog.New(slog.NewTextHandler(io.Discard, nil)))
	if err != nil {
		return err
	}
	var driving bool
	var stamp [8]byte
	d.Track().OnWrite(func(o hw.Outputs) {
		if o.Driving() && !driving {
			binary.LittleEndian.PutUint64(stamp[:], uint64(time.Now().UnixNano()))
			_, _ = os.Stdout.Write(stamp[:]) // the reader fails if this does
		}
		driving = o.Driving()
	})
	_, _ = io.Copy(io.Discard, os.Stdin) // ends with the benchmark
	return d.Stop()
}

// saturate has two processes for each processor spin until the benchmark ends.
func saturate(b *testing.B) {
	for range 2 * runtime.NumCPU() {
		startChild(b, exec.Command("sh", "-c", "timeout 900 sh -c 'while :; do :; done' & read -r _; kill $!"))
	}
}

// keepReading has a client read many nodes without a pause, and reports its rate.
func keepReading(b *testing.B, s *site.Site) (stop func()) {
	var stopped atomic.Bool
	var reading sync.WaitGroup
	v, reads, start := connectViewer(b, s), 0, time.Now()
	nodes := slices.Repeat([]*ua.NodeID{uaclient.Node("Point.Position")}, 100)
	reading.Go(func() {
		for ; !stopped.Load(); reads++ {
			if _, err := v.Read(b.Context(), nodes...); err != nil {
				b.Error(err)
				return
			}
		}
	})
	return func() {
		stopped.Store(true)
		reading.Wait()
		b.ReportMetric(float64(reads)/time.Since(start).Seconds(), "reads/s")
	}
}

// BenchmarkSaturated times from the sending of a command's datagram to the motor output, with the point in
// a process of its own, two busy processes for each processor, and an OPC UA client that reads without a pause.
func BenchmarkSaturated(b *testing.B) {
	for _, point := range []abi.Config{config.DefaultPoint(), fourWire()} {
		for _, priority := range []string{"ordinary", "realtime"} {
			b.Run(fmt.Sprint(point.Interface, "/", priority), func(b *testing.B) { measureSaturated(b, point, priority == "realtime") })
		}
	}
}

func measureSaturated(b *testing.B, point abi.Config, realtime bool) {
	ctx := b.Context()
	s := quickSite(b, point)
	if realtime && !mayUseRealtime() {
		b.Skip("this needs root, and two processors")
	} else if realtime {
		askForRealtime(b, s)
	}
	child := exec.Command(os.Args[0])
	child.Env = append(os.Environ(), stampingVariable+"="+s.Config())
	stamps := startChild(b, child)

	var sentAt atomic.Int64
	eil := sitetest.Interlocking(b, s, interlocking.Options{Tap: func(f interlocking.Frame) {
		if f.Sent && f.Channel == 1 && len(f.Bytes) > rasta.MinFrame+16 { // longer than any heartbeat
			sentAt.Store(f.Time.UnixNano())
		}
	}})
	must(b, eil.WaitEstablished(ctx))
	saturate(b)
	defer keepReading(b, s)()

	var commands samples
	for side := abi.Left; b.Loop(); side = side.Opposite() {
		must(b, eil.Throw(ctx, side))
		var startedAt int64
		must(b, binary.Read(stamps, binary.LittleEndian, &startedAt))
		commands = append(commands, time.Duration(startedAt-sentAt.Load()))
	}
	commands.report(b, "command")
}

// BenchmarkSaturatedDiskBaseline is the durable write of a 4-wire command by itself, on a thread with real-time
// priority. Linux sends the flush to the disk from a worker thread, which has no such priority.
func BenchmarkSaturatedDiskBaseline(b *testing.B) {
	if !mayUseRealtime() {
		b.Skip("this needs root, and two processors")
	}
	file, err := os.Create(filepath.Join(b.TempDir(), "record"))
	must(b, err)
	saturate(b)
	runtime.LockOSThread() // for good, so that the thread ends with the benchmark
	must(b, unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: 50, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0))
	var writes samples
	for block := make([]byte, 128); b.Loop(); block[0]++ {
		time.Sleep(2 * time.Millisecond) // for the throw
		start := time.Now()
		_, err := file.WriteAt(block, 0)
		must(b, err)
		must(b, unix.Fdatasync(int(file.Fd())))
		writes = append(writes, time.Since(start))
	}
	must(b, file.Close())
	writes.report(b, "write")
}
