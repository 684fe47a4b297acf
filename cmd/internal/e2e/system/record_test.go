package system

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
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

func TestTheCheckReadsTheRecord(t *testing.T) {
	for _, point := range []abi.Config{config.DefaultPoint(), fourWire()} {
		s := sitetest.New(t, site.Options{Point: point})
		t.Run("first start", func(t *testing.T) { sitetest.Point(t, s) })
		file, err := config.Load(s.Config())
		must(t, err)
		must(t, os.WriteFile(filepath.Join(s.Dir, "store", "retained"), nil, 0o600))
		warnings, err := daemon.Inspect(t.Context(), file)
		if stops := point.Interface == abi.FourWire; errors.Is(err, store.ErrRecordLost) != stops || errors.Is(errors.Join(warnings...), store.ErrRecordLost) == stops {
			t.Errorf("%v: the check gives %v, and warns of %v", point.Interface, err, warnings)
		}
	}
}
