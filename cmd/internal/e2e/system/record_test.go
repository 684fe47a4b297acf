package system

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/store"
)

func TestALossOfVoltageDoesNotConfirmALostRecord(t *testing.T) {
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{Point: fourWire()})
	t.Run("first start", func(t *testing.T) { sitetest.Point(t, s) })
	must(t, os.Remove(filepath.Join(s.Dir, "store", "retained")))
	d := sitetest.Point(t, s)
	must(t, d.Ping())

	d.Track().SetVoltageLost(true)
	_ = await(ctx, t, d, in(host.NoOperatingVoltage)) // the fault is that of the first boot
	d.Track().SetVoltageLost(false)
	booted := func(s host.Status) bool { return s.LifeCycle > host.Booting }
	if fault := await(ctx, t, d, booted); !errors.Is(fault, store.ErrRecordLost) {
		t.Fatalf("after the voltage came back the fault is %v", fault)
	}

	d.Track().PressReset()
	must(t, await(ctx, t, d, func(s host.Status) bool { return s.Running }))
}
