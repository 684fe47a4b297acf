package vital

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// TestStoreOfFormat1Opens stands for the points in the field: never remake testdata/v1.
// It holds all four items, a rotated supplier key, and previous and preloaded logic.
func TestStoreOfFormat1Opens(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/v1")))
	file := must(config.Load(filepath.Join(dir, "point.yaml")))
	p := &point{t: t, Manager: must(OpenManager(t.Context(), file, slog.New(slog.DiscardHandler)))}
	defer p.stop()
	p.want(signing.NoReason, p.reboot())
	p.wantWorking()
	p.wantVersions(signing.Logic, "2.0.0/1.0.0/3.0.0/2.0.0")
	p.wantVersions(signing.Trust, "2.0.0/1.0.0//2.0.0")
	if b := p.current; b.Safety.Point.MaxOperationMillis != 8000 || b.Other.SMI.Timers.ResponseMDM != 7*time.Second {
		t.Errorf("boots with %+v", b)
	}
	want := store.Retained{LastCommanded: abi.Left, Turns: 1000, MachineTurns: [abi.MaxMachines]uint64{0: 999, 7: 5}}
	if got, err := p.Record().Read(); got != want || err != nil {
		t.Errorf("retains %+v, %v", got, err)
	}
	p.want(signing.NoReason, p.activate(signing.Logic))
	p.want(signing.NoReason, p.rollback(signing.Logic))
	p.want(signing.NoReason, p.reboot())
	p.wantVersions(signing.Logic, "2.0.0/3.0.0//3.0.0")
}
