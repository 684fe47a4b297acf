package system

import (
	"context"
	"log/slog"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// saboteur is a log that can make the maintenance side fail, in the middle of whatever logs a message.
type saboteur struct {
	slog.Handler
	trap   atomic.Pointer[trap]
	logged sync.Map // of each message, to its count
}

type trap struct {
	message string
	fail    func()
	sprung  chan struct{}
}

func startSabotaged(t *testing.T, s *site.Site) (*daemon.Daemon, *saboteur) {
	log := &saboteur{Handler: slog.NewTextHandler(t.Output(), nil)}
	d, err := s.StartPoint(t.Context(), slog.New(log))
	must(t, err)
	t.Cleanup(func() { must(t, d.Stop()) })
	return d, log
}

// at calls fail the next time that the message is logged. The result is closed just before.
func (s *saboteur) at(message string, fail func()) <-chan struct{} {
	next := &trap{message, fail, make(chan struct{})}
	s.trap.Store(next)
	return next.sprung
}

func (s *saboteur) Handle(ctx context.Context, r slog.Record) error {
	s.counter(r.Message).Add(1)
	if t := s.trap.Load(); t != nil && t.message == r.Message && s.trap.CompareAndSwap(t, nil) {
		close(t.sprung)
		t.fail()
	}
	return s.Handler.Handle(ctx, r)
}

func (s *saboteur) counter(message string) *atomic.Int64 {
	counter, _ := s.logged.LoadOrStore(message, new(atomic.Int64))
	return counter.(*atomic.Int64)
}

// awaitRestart returns an MDM that is connected to the side that has replaced a failed one.
func awaitRestart(ctx context.Context, t *testing.T, s *site.Site, cause string) *mdm.Point {
	t.Helper()
	cfg, err := mdm.LoadConfig(s.Dir)
	must(t, err)
	for ; ; time.Sleep(100 * time.Millisecond) {
		must(t, ctx.Err())
		brief, cancel := context.WithTimeout(ctx, 10*time.Second)
		point, err := mdm.Connect(brief, cfg)
		if err == nil {
			if status, err := point.Status(brief); err == nil && strings.Contains(strings.Join(status.Warnings, "\n"), cause) {
				cancel()
				t.Cleanup(point.Close)
				return point
			}
			point.Close()
		}
		cancel()
	}
}

func TestTheInterlockingNoticesNothingOfAFailedMaintenanceSide(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		fail          func(*testing.T)
		cause, logged string
	}{
		"crash": {func(*testing.T) { panic("sabotage") }, "has crashed: sabotage", "the maintenance side has crashed"},
		"hang":  {func(t *testing.T) { <-t.Context().Done() }, "has not moved", "the maintenance side hangs"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const throws = 100 // their notes are more than the port holds
			point := config.DefaultPoint()
			point.MaxOperationMillis = abi.OperationMaxMillis
			ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{Point: point})
			d, log := startSabotaged(t, s)
			var changes atomic.Int64
			eil := sitetest.Interlocking(t, s, interlocking.Options{Observe: func(e interlocking.Event) {
				if e.Kind == interlocking.PDIChanged || e.Kind == interlocking.RaSTAChanged {
					changes.Add(1)
				}
			}})
			must(t, eil.WaitEstablished(ctx))
			before := changes.Load()

			// The obstruction keeps the motor running until the side has failed, on hearing that the end position is lost.
			d.Track().SetObstructed(true)
			sprung := log.at("observed", func() { c.fail(t) })
			must(t, eil.Move(abi.Left))
			<-sprung
			must(t, await(ctx, t, d, moving))
			d.Track().SetObstructed(false)
			must(t, eil.WaitPosition(ctx, abi.PositionLeft))
			for i := range throws {
				must(t, eil.Throw(ctx, abi.Right-abi.Side(i%2)))
			}

			maintainer := awaitRestart(ctx, t, s, c.cause)
			v := connectViewer(t, s)
			shows(v, map[string]uint64{"Point.TurnCounter": throws + 1})
			shows(v, map[string]int32{"Point.Position": 1, "Point.OperationStatus": 6})
			if n := changes.Load() - before; n != 0 || log.counter(c.logged).Load() != 1 {
				t.Errorf("the interlocking saw %d changes of state, and %q was logged %d times", n, c.logged, log.counter(c.logged).Load())
			}

			pkg, err := mdm.NewPackage(sitetest.Pack(t, s, signing.Logic, "1.1.0", modules.C()))
			must(t, err)
			swap(ctx, t, maintainer, eil, pkg)
			must(t, eil.Throw(ctx, abi.Right))
		})
	}
}

func TestAPointThatIsReleasedAsItsMaintenanceSideCrashesReturnsToService(t *testing.T) {
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	_, log := startSabotaged(t, s)
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	sprung := log.at("PDI released for maintenance", func() { panic("sabotage") })
	must(t, eil.Release())
	<-sprung
	must(t, eil.WaitEstablished(ctx))
	must(t, eil.Throw(ctx, abi.Left))
}

func TestStopEndsTheSMICallsThatAreUnderWay(t *testing.T) {
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	cfg, err := mdm.LoadConfig(s.Dir)
	must(t, err)
	for range 5 { // the loop may find the call or the stop first
		d, log := startSabotaged(t, s)
		client, err := uaclient.Dial(ctx, cfg.Endpoint, cfg.Client)
		must(t, err)
		// The loop is held until the call waits for it and the stop has begun.
		release, stopped := make(chan struct{}), make(chan error)
		held := log.at("life cycle", func() { <-release })
		d.Track().SetVoltageLost(true)
		<-held
		brief, cancel := context.WithTimeout(ctx, 100*time.Millisecond)
		_, err = client.Call(brief, uaclient.Node("SMI"), uaclient.Node("SMI", "RegistrationsReady"))
		if cancel(); err == nil {
			t.Fatal("the call did not wait for the loop")
		}
		go func() { stopped <- d.Stop() }()
		time.AfterFunc(100*time.Millisecond, func() { close(release) })
		must(t, <-stopped)
		_ = client.Close() // the point has gone
	}
}

// It counts goroutines, so it runs alone.
func TestAFlickeringVoltageQueuesNoLoads(t *testing.T) {
	const dips = 500
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{Logic: modules.Reference()})
	d := sitetest.Point(t, s)
	before, most := runtime.NumGoroutine(), 0
	for range dips {
		for _, lost := range []bool{true, false} {
			d.Track().SetVoltageLost(lost)
			for status, _ := d.Status(); (status.LifeCycle == host.NoOperatingVoltage) != lost; status, _ = d.Status() {
				must(t, ctx.Err())
			}
		}
		most = max(most, runtime.NumGoroutine())
	}
	if most > before+10 {
		t.Errorf("%d dips have taken the goroutines from %d to %d", dips, before, most)
	}
	must(t, await(ctx, t, d, in(host.WaitingForPDIOrMaintenance)))
}
