package vital

import (
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// TestAnyFaultLeavesABootablePoint fails each write, sync, rename and removal of a
// preload and an activation, and then boots from all that a power cut could leave.
func TestAnyFaultLeavesABootablePoint(t *testing.T) {
	states := []string{"3.0.0/2.0.0//3.0.0", "3.0.0/2.0.0/4.0.0/3.0.0", "4.0.0/3.0.0//4.0.0"}
	for _, item := range signing.Items() {
		base, next := newPoint(t), sample(item, 4)
		base.install(sample(item, 2), sample(item, 3))
		for _, fault := range disktest.Faults() {
			t.Run(fmt.Sprint(item, "/", fault), func(t *testing.T) {
				n, boots := 1, 0
				for ; ; n++ {
					p := start(t, base.file, base.folder.PowerCuts()[0])
					p.want(signing.NoReason, p.reboot())
					p.folder.FailAt(n, fault)
					done, err := 0, p.preload(next)
					if err == nil {
						done, err = 1, p.activate(item)
					}
					if err == nil {
						done = 2
					} else {
						p.want(signing.StorageFailed, err)
					}
					struck := p.folder.Mend()
					p.wantVersions(item, states[done])
					p.wantWorking()

					// A step that was confirmed is never lost. One that failed may have happened.
					for _, cut := range p.folder.PowerCuts() {
						wantBootable(start(t, p.file, cut), item, states[done:min(done+2, len(states))])
						boots++
					}
					p.install(next) // and without a restart, the update can be repeated
					p.stop()
					if !struck {
						break
					}
				}
				t.Logf("%d operations, %d boots", n-1, boots)
			})
		}
	}
}

func wantBootable(p *point, item signing.Item, allowed []string) {
	p.t.Helper()
	defer p.stop()
	p.want(signing.NoReason, p.reboot())
	s := p.Status(item)
	for _, stored := range []Package{s.Active, s.Previous, s.Preloaded} {
		p.want(signing.NoReason, stored.Fault)
	}
	if got := p.versions(item); !slices.Contains(allowed, got) {
		p.t.Fatalf("boots with %s, want one of %v", got, allowed)
	}
	p.wantWorking()
}

func TestFirstStartCanBeCutAnywhere(t *testing.T) {
	file := site(t)
	for n, struck := 1, true; struck; n++ {
		folder := disktest.New()
		folder.FailAt(n, disktest.Crash)
		if s, err := store.OpenFolder(folder); err == nil {
			if m, err := open(t.Context(), file, s, slog.Default()); err == nil {
				must(0, m.Close())
			}
		}
		struck = folder.Mend()
		for _, cut := range folder.PowerCuts() {
			wantBootable(start(t, file, cut), signing.Logic, []string{"1.0.0///1.0.0"})
		}
	}
}
