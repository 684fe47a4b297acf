package system

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/signing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func connectMDM(t testing.TB, s *site.Site) *mdm.Point {
	t.Helper()
	cfg, err := mdm.LoadConfig(s.Dir)
	must(t, err)
	point, err := mdm.Connect(sitetest.Context(t), cfg)
	must(t, err)
	t.Cleanup(point.Close)
	return point
}

// variant returns version 1.n.0 of a module with a digest of its own, so that it is compiled anew.
func variant(t testing.TB, s *site.Site, wasm []byte, n int) mdm.Package {
	wasm = binary.LittleEndian.AppendUint32(append(slices.Clone(wasm), 0, 6, 1, 'n'), uint32(n)) // a custom section
	pkg, err := mdm.NewPackage(sitetest.Pack(t, s, signing.Logic, signing.Version(fmt.Sprintf("1.%d.0", n)), wasm))
	must(t, err)
	return pkg
}

// swap preloads in service, and then activates as an interlocking and an MDM do together.
func swap(ctx context.Context, t testing.TB, point *mdm.Point, eil *interlocking.Interlocking, pkg mdm.Package) time.Duration {
	t.Helper()
	must(t, point.Preload(ctx, pkg))
	must(t, eil.Release())
	changes, err := point.Activate(ctx, mdm.Options{Wait: true})
	must(t, err)
	must(t, eil.WaitEstablished(ctx))
	return changes[0].Took
}

// await returns the point's fault at the time when its status first meets the condition.
func await(ctx context.Context, t testing.TB, d *daemon.Daemon, met func(host.Status) bool) error {
	t.Helper()
	for {
		status, fault := d.Status()
		if met(status) {
			return fault
		}
		select {
		case <-ctx.Done():
			t.Fatalf("the point stays at %+v, with fault %v", status, fault)
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func in(life host.LifeCycle) func(host.Status) bool {
	return func(s host.Status) bool { return s.LifeCycle == life }
}
