package unattended

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func TestAPointThatOnlyDialsIsResetFromAfar(t *testing.T) {
	t.Parallel()
	p := newPoint(t, site.Options{})
	p.dialOnly(t, "")
	p.restart(t)
	check(t, sitetest.Interlocking(t, p.Site, interlocking.Options{}).WaitEstablished(p.ctx))
	p.daemon.Track().Fail(errors.New("the relay board is gone"))
	p.eventually(t, "falls back", func() bool {
		status, _ := p.daemon.Status()
		return status.LifeCycle == host.FallbackMode
	})
	check(t, p.connect(t).Reset(p.ctx))
}

func TestAPointThatOnlyDialsIsWatchedAndPreloadedInService(t *testing.T) {
	t.Parallel()
	p := newPoint(t, site.Options{})
	watcher := p.mdm
	watcher.Endpoint, watcher.Listen = "", spareAddress(t)
	p.dialOnly(t, fmt.Sprintf("  reverse_connect_in_service: true\n  reverse_connect_sdi: %q\n", watcher.Listen))
	p.restart(t)
	check(t, sitetest.Interlocking(t, p.Site, interlocking.Options{}).WaitEstablished(p.ctx))
	check(t, p.connect(t).Preload(p.ctx, p.logic("2.0.0")))

	w := must(mdm.Connect(p.ctx, watcher))
	defer w.Close()
	if status := must(w.Status(p.ctx)); status.Element != model.Operational || status.Items[signing.Logic].Preloaded.Version != "2.0.0" {
		t.Errorf("the watcher sees %+v", status)
	}
	wantError(t, w.Preload(p.ctx, p.logic("3.0.0")), "read-only")
}

func TestADamagedConfigItemDoesNotTakeTheMDMsAddressWithIt(t *testing.T) {
	t.Parallel()
	p := newPoint(t, site.Options{MDMWait: time.Minute})
	p.dialOnly(t, "")
	p.restart(t)
	c := p.connect(t)
	_, err := c.Update(p.ctx, mend, p.pack(signing.Config, "1.0.0", p.network()))
	wantError(t, err, "lockout")
	c.Close()

	p.restart(t)
	moved := spareAddress(t)
	item := p.pack(signing.Config, "1.0.0", fmt.Sprintf("%ssmi: {reverse_connect: %q}", p.network(), moved))
	p.update(t, p.connect(t), item)
	p.stop(t)
	check(t, os.Remove(filepath.Join(p.Dir, "store", signing.Sum(item.Data).Hex()+".tar")))
	p.mdm.Listen = moved
	p.restart(t)
	p.update(t, p.connect(t), item)
}

// deadEnd returns an address that hangs up on each caller, and whether there has been one.
func deadEnd(t *testing.T) (string, *atomic.Bool) {
	listener, called := must(net.Listen("tcp", "127.0.0.1:0")), new(atomic.Bool)
	t.Cleanup(func() { check(t, listener.Close()) })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			called.Store(true)
			_ = conn.Close()
		}
	}()
	return listener.Addr().String(), called
}

// The item on trial names an address that is not the MDM's, and the package before it is lost meanwhile.
func TestATrialLeadsBackToTheMDMWithoutThePreviousPackage(t *testing.T) {
	t.Parallel()
	for _, ending := range []string{"time", "restart"} {
		t.Run(ending, func(t *testing.T) {
			t.Parallel()
			p := newPoint(t, site.Options{MDMWait: time.Minute})
			p.dialOnly(t, "")
			dialling := func(version signing.Version, address string) mdm.Package {
				return p.pack(signing.Config, version, fmt.Sprintf("%ssmi: {reverse_connect: %q, reverse_connect_in_service: true}", p.network(), address))
			}
			p.restart(t)
			c, moved := p.connect(t), spareAddress(t)
			good := dialling("1.0.0", moved)
			p.update(t, c, good)
			c.Close()

			p.mdm.Listen = moved
			c = p.connect(t)
			check(t, os.Remove(filepath.Join(p.Dir, "store", signing.Sum(good.Data).Hex()+".tar")))
			nowhere, called := deadEnd(t)
			trial := map[string]time.Duration{"time": 3 * time.Second, "restart": time.Hour}[ending]
			bad, updated := dialling("2.0.0", nowhere), make(chan error, 1)
			ctx, giveUp := context.WithCancel(p.ctx)
			go func() {
				_, err := c.Update(ctx, mdm.Options{Wait: true, Trial: trial}, bad)
				updated <- err
			}()
			p.eventually(t, "dials the wrong address, or ends the trial", func() bool { return called.Load() || len(updated) > 0 })
			if giveUp(); <-updated == nil {
				t.Fatal("the item was confirmed")
			}
			if c.Close(); ending == "restart" {
				p.restart(t)
			}
			p.update(t, p.connect(t), good)
		})
	}
}

func TestOneKeyCannotDropTheOtherRole(t *testing.T) {
	t.Parallel()
	p := newPoint(t, site.Options{})
	p.restart(t)
	file := must(config.Load(p.Config()))
	if warnings := must(daemon.Inspect(p.ctx, file)); len(warnings) > 0 {
		t.Errorf("a new site warns of %v", warnings)
	}
	alone := signing.Policy{Roles: file.Trust.Roles[1:]}
	item := must(mdm.NewPackage(must(pack.New(signing.Manifest{Item: signing.Trust, Version: "1.0.0"}, config.FormatTrust(&alone), p.Keys.Manager))))
	wantError(t, p.connect(t).Preload(p.ctx, item), "the role supplier has 0 of 1")

	sitetest.Edit(t, p.Site, "[logic, trust]", "[logic]")
	wantError(t, errors.Join(must(daemon.Inspect(p.ctx, must(config.Load(p.Config()))))...), "supplier does not sign the item trust")
	p.restart(t)
	p.update(t, p.connect(t), item)
}
