package system

import (
	"context"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/daemon"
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
