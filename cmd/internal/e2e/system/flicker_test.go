package system

import (
	"runtime"
	"testing"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/modules"
)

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
