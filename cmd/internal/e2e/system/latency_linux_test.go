package system

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
	"example.org/pointhost/modules"
)

type samples []time.Duration

func (s samples) report(b *testing.B, name string) {
	slices.Sort(s)
	b.ReportMetric(s[len(s)/2].Seconds()*1000, name+"-p50-ms")
	b.ReportMetric(s[len(s)*99/100].Seconds()*1000, name+"-p99-ms")
	b.ReportMetric(0, "ns/op")
}

// stamp holds the time of the first event since it was last taken.
type stamp chan time.Time

func (s stamp) set() {
	select {
	case s <- time.Now():
	default:
	}
}

// after returns how long after the start of cause the event came.
func (s stamp) after(cause func()) time.Duration {
	select {
	case <-s:
	default:
	}
	start := time.Now()
	cause()
	return (<-s).Sub(start)
}

// preloadingVariable names a site, and makes the test binary its MDM. That preloads two packages in turn, and writes a byte for each.
const preloadingVariable = "POINTHOST_KEEP_PRELOADING"

func runPreloader(dir string) error {
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // ends with the benchmark
		stop()
	}()
	cfg, err := mdm.LoadConfig(dir)
	if err != nil {
		return err
	}
	var packages [2]mdm.Package
	for n := range packages {
		data, _ := os.ReadFile(filepath.Join(dir, fmt.Sprint(n, ".tar"))) // NewPackage refuses no data
		if packages[n], err = mdm.NewPackage(data); err != nil {
			return err
		}
	}
	point, err := mdm.Connect(ctx, cfg)
	for n := 0; err == nil; n++ {
		err = point.Preload(ctx, packages[n%2])
		fmt.Print(".")
	}
	if ctx.Err() == nil {
		return err
	}
	return nil
}

// keepPreloading has an MDM in a process of its own upload the Go module again and again, and reports how often the point compiled it.
func keepPreloading(b *testing.B, s *site.Site) (report func()) {
	for n := range 2 {
		must(b, os.WriteFile(filepath.Join(s.Dir, fmt.Sprint(n, ".tar")), variant(b, s, modules.Reference(), n+1).Data, 0o600))
	}
	child := exec.Command("chrt", "--idle", "0", os.Args[0]) // a real MDM has processors of its own
	child.Env = append(os.Environ(), preloadingVariable+"="+s.Dir)
	dots, written := startChild(b, child), make([]byte, 1<<16)
	_, err := dots.Read(written)
	must(b, err)
	return func() {
		n, err := dots.Read(written)
		must(b, err)
		b.ReportMetric(float64(n), "preloads")
	}
}

// BenchmarkLatency has the vital process and its interlocking in one process, for the sake of
// one clock. So the times include the interlocking's sending or receiving.
func BenchmarkLatency(b *testing.B) {
	redrive := config.DefaultPoint()
	redrive.Redrive = true
	for _, point := range []abi.Config{redrive, fourWire()} {
		for _, load := range []string{"idle", "preloading"} {
			b.Run(fmt.Sprint(point.Interface, "/", load), func(b *testing.B) { measureLatency(b, point, load == "preloading") })
		}
	}
}

// quickSite has the Go module, and machines that throw and settle in a millisecond each.
func quickSite(b *testing.B, point abi.Config) *site.Site {
	s := sitetest.New(b, site.Options{Point: point, Logic: modules.Reference(), ThrowTime: time.Millisecond})
	sitetest.Edit(b, s, "start: right", "start: right\n    settling_time: 1ms")
	return s
}

func measureLatency(b *testing.B, point abi.Config, preloading bool) {
	ctx := b.Context()
	s := quickSite(b, point)
	motor, telegram := make(stamp, 1), make(stamp, 1)
	track := startSplit(b, s).Track()
	track.OnWrite(func(o hw.Outputs) {
		if o.Driving() {
			motor.set()
		}
	})
	eil := sitetest.Interlocking(b, s, interlocking.Options{Observe: func(e interlocking.Event) {
		if e.Kind == interlocking.Received && e.Telegram.Type == sci.MsgPointPosition {
			telegram.set()
		}
	}})
	must(b, eil.WaitEstablished(ctx))
	if preloading {
		defer keepPreloading(b, s)()
	}

	var commands, edges, redrives samples
	for side := abi.Left; b.Loop(); side = side.Opposite() {
		loseDetection := func() { track.SetDetectionLost(0, true) }
		restore := func() {
			must(b, eil.WaitPosition(ctx, abi.NoEndPosition))
			track.SetDetectionLost(0, false)
			must(b, eil.WaitPosition(ctx, side.Position()))
		}
		commands = append(commands, motor.after(func() { must(b, eil.Move(side)) }))
		must(b, eil.WaitPosition(ctx, side.Position()))
		edges = append(edges, telegram.after(loseDetection))
		restore()
		if point.Redrive {
			redrives = append(redrives, motor.after(loseDetection))
			restore()
		}
	}
	commands.report(b, "command")
	edges.report(b, "edge")
	if point.Redrive {
		redrives.report(b, "redrive")
	}
}

// BenchmarkLatencyDiskBaseline is the one durable write that a 4-wire command waits for, by itself.
func BenchmarkLatencyDiskBaseline(b *testing.B) {
	file, err := os.Create(filepath.Join(b.TempDir(), "record"))
	must(b, err)
	var writes samples
	for block := make([]byte, 128); b.Loop(); block[0]++ {
		start := time.Now()
		_, err := file.WriteAt(block, 0)
		must(b, err)
		must(b, file.Sync())
		writes = append(writes, time.Since(start))
	}
	must(b, file.Close())
	writes.report(b, "write")
}
