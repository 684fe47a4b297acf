package system

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

func TestActivationAbortedLeavesTheOldLogicInService(t *testing.T) {
	dormant, unbootable := sandboxtest.Dormant(), sandboxtest.Unbootable()
	trap := dormant[slices.IndexFunc(dormant, func(h sandboxtest.Hostile) bool { return h.Name == "trap" })]
	for _, c := range []struct {
		name, reason string
		logic        []byte
		blockCommit  bool
	}{
		{name: "first steps fail", reason: "failed its first steps: " + unbootable.Reason, logic: unbootable.Wasm},
		{name: "commit fails after the swap", reason: signing.StorageFailed.String(), logic: trap.Wasm, blockCommit: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
			d, x := sitetest.Point(t, s), sitetest.Interlocking(t, s, interlocking.Options{})
			must(t, x.WaitEstablished(ctx))
			must(t, x.Throw(ctx, abi.Left))

			point := connectMDM(t, s)
			pkg, err := mdm.NewPackage(sitetest.Pack(t, s, signing.Logic, "2.0.0", c.logic))
			must(t, err)
			must(t, point.Preload(ctx, pkg))
			if c.blockCommit { // a folder where the new index would be written
				must(t, os.MkdirAll(filepath.Join(s.Dir, "store", "index.json.draft", "occupied"), 0o750))
			}
			must(t, x.Release())
			_, err = point.Activate(ctx, mdm.Options{Wait: true})
			if refusal, ok := errors.AsType[*mdm.RefusalError](err); !ok || !strings.Contains(refusal.Reason, c.reason) {
				t.Fatalf("got %v, want a refusal with %q", err, c.reason)
			}
			status, err := point.Status(ctx)
			must(t, err)
			if item := status.Items[signing.Logic]; item.Activation != model.ActivationAborted ||
				item.Current.Version != string(site.FirstVersion) || item.Preloaded.Version != "2.0.0" {
				t.Errorf("SMI shows %+v", item)
			}

			// Had the dormant logic stayed, the repeated command would wake it and the last one would trap.
			must(t, x.WaitEstablished(ctx))
			must(t, x.Throw(ctx, abi.Right))
			must(t, x.Move(abi.Right))
			must(t, x.Throw(ctx, abi.Left))
			if _, fault := d.Status(); fault != nil || x.Diagnostics().Disconnections > 0 {
				t.Errorf("fault %v after %d disconnections", fault, x.Diagnostics().Disconnections)
			}
		})
	}
}
