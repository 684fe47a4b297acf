package system

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/hw"
	"example.org/pointhost/modules"
)

func eachModule(b *testing.B, measure func(*testing.B, []byte)) {
	b.Run("Go", func(b *testing.B) { measure(b, modules.Reference()) })
	b.Run("C", func(b *testing.B) { measure(b, modules.C()) })
}

// BenchmarkSwap times an activation in a built pointd as its MDM sees it: from the request to
// the confirmation, which follows the first steps and the commit. The baseline restarts pointd.
func BenchmarkSwap(b *testing.B) {
	pointd := sitetest.BuildPointd(b)
	eachModule(b, func(b *testing.B, wasm []byte) {
		s := sitetest.New(b, site.Options{Logic: wasm})
		process := sitetest.StartPointd(b, pointd, s)
		eil, point := sitetest.Interlocking(b, s, interlocking.Options{}), connectMDM(b, s)
		must(b, eil.WaitEstablished(b.Context()))
		var swaps, restarts samples
		for b.Loop() {
			swaps = append(swaps, swap(b.Context(), b, point, eil, variant(b, s, wasm, len(swaps)+1)))
		}
		for range swaps {
			start := time.Now()
			must(b, process.Stop())
			process = sitetest.StartPointd(b, pointd, s)
			restarts = append(restarts, time.Since(start))
		}
		swaps.report(b, "swap")
		restarts.report(b, "restart")
	})
}

// BenchmarkIdle watches a built pointd and its child with the PDI established, for ten seconds an iteration.
func BenchmarkIdle(b *testing.B) {
	pointd := sitetest.BuildPointd(b)
	eachModule(b, func(b *testing.B, wasm []byte) {
		s := sitetest.New(b, site.Options{Logic: wasm})
		evict(b, pointd)
		pid := sitetest.StartPointd(b, pointd, s).Pid
		must(b, sitetest.Interlocking(b, s, interlocking.Options{}).WaitEstablished(b.Context()))
		watchIdle(b, pid)
		b.ReportMetric(usageOf(b, pid).MB, "proportional-MB")
	})
}

// BenchmarkMemory follows the proportional memory of a built pointd and its child through the preload of a second logic of the same kind.
func BenchmarkMemory(b *testing.B) {
	const rest = 6 * time.Second // until the garbage has been given back
	pointd := sitetest.BuildPointd(b)
	for name, wasm := range map[string][]byte{"C": modules.C(), "Rust": modules.Rust(), "Go": modules.Reference()} {
		b.Run(name, func(b *testing.B) {
			s := sitetest.New(b, site.Options{Logic: wasm})
			evict(b, pointd)
			pid := sitetest.StartPointd(b, pointd, s).Pid
			must(b, sitetest.Interlocking(b, s, interlocking.Options{}).WaitEstablished(b.Context()))
			time.Sleep(rest)
			running, peak, point := usageOf(b, pid).MB, 0.0, connectMDM(b, s)
			for n := 1; b.Loop(); n++ {
				pkg, done := variant(b, s, wasm, n), make(chan error, 1)
				go func() { done <- point.Preload(b.Context(), pkg) }()
				for last := false; !last; {
					last = len(done) > 0
					peak = max(peak, usageOf(b, pid).MB)
				}
				must(b, <-done)
			}
			time.Sleep(rest)
			b.ReportMetric(running, "running-MB")
			b.ReportMetric(usageOf(b, pid).MB, "preloaded-MB")
			b.ReportMetric(peak, "peak-MB")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// evict has a program read from the disk, as after a boot. Of a file that has just been linked, Linux maps pages that nothing touches.
func evict(b *testing.B, path string) {
	file, err := os.Open(path)
	must(b, err)
	must(b, errors.Join(file.Sync(), unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED), file.Close()))
}

// tickingVariable makes the test binary a process that does nothing but wake as often as the hardware's heartbeat.
const tickingVariable = "POINTHOST_ONLY_TICK"

func onlyTick() {
	go func() {
		for {
			time.Sleep(hw.HeartbeatPeriod)
		}
	}()
	_, _ = io.Copy(io.Discard, os.Stdin) // ends with the benchmark
}

// BenchmarkIdleBaseline shows what waking costs on this machine.
func BenchmarkIdleBaseline(b *testing.B) {
	child := exec.Command(os.Args[0])
	child.Env = append(os.Environ(), tickingVariable+"=1")
	startChild(b, child)
	watchIdle(b, child.Process.Pid)
}

func watchIdle(b *testing.B, pid int) {
	time.Sleep(5 * time.Second) // until the garbage of the start has been given back
	before := usageOf(b, pid).CPU
	for b.Loop() {
		time.Sleep(10 * time.Second)
	}
	b.ReportMetric(100*(usageOf(b, pid).CPU-before).Seconds()/b.Elapsed().Seconds(), "%-of-a-core")
	b.ReportMetric(0, "ns/op")
}

func folderKB(b *testing.B, dir string) (kB float64) {
	must(b, filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if info, err := entry.Info(); err == nil { // the journal may have just removed it
			kB += float64(info.Size()) / 1000
		}
		return nil
	}))
	return kB
}

// BenchmarkSoak makes 100,000 throws and 1,000 swaps, ten of them to the Go module. The point
// shares the process with its peers, so that goroutines and the heap can be counted.
func BenchmarkSoak(b *testing.B) {
	const tenths, swapsInATenth, throwsInASwap = 10, 100, 100
	for b.Loop() {
		s := sitetest.New(b, site.Options{ThrowTime: time.Microsecond})
		sitetest.Edit(b, s, "store: store", "store: store\njournal_mib: 1")
		sitetest.Point(b, s)
		eil, point := sitetest.Interlocking(b, s, interlocking.Options{}), connectMDM(b, s)
		must(b, eil.WaitEstablished(b.Context()))
		for n, side := 1, abi.Left; n <= tenths*swapsInATenth; n++ {
			wasm := modules.C()
			if n%swapsInATenth == swapsInATenth/2 {
				wasm = modules.Reference()
			}
			swap(b.Context(), b, point, eil, variant(b, s, wasm, n))
			for range throwsInASwap {
				must(b, eil.Throw(b.Context(), side))
				side = side.Opposite()
			}
			if n%swapsInATenth == 0 {
				b.Logf("%4d swaps: %s", n, footprint(b, s))
			}
		}
	}
}

func footprint(b *testing.B, s *site.Site) string {
	debug.FreeOSMemory()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	descriptors, err := os.ReadDir("/proc/self/fd")
	must(b, err)
	store := filepath.Join(s.Dir, "store")
	journal, audit := folderKB(b, filepath.Join(store, "journal")), folderKB(b, filepath.Join(store, "audit"))
	return fmt.Sprintf("proportional %.1f MB, heap %.1f MB, %d goroutines, %d descriptors, journal %.0f kB, audit log %.0f kB, rest of the store %.0f kB",
		usageOf(b, os.Getpid()).MB, float64(memory.HeapAlloc)/1e6, runtime.NumGoroutine(), len(descriptors), journal, audit, folderKB(b, store)-journal-audit)
}
