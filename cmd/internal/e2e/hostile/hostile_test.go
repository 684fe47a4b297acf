// Package hostile_test runs correctly signed hostile modules on a whole point, over loopback.
package hostile_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/hw"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

type rig struct {
	*testing.T
	ctx          context.Context
	site         *site.Site
	point        *daemon.Daemon
	interlocking *interlocking.Interlocking

	frames  atomic.Int64 // received from the point
	outputs atomic.Pointer[hw.Outputs]
	drove   atomic.Bool
}

// newRig returns a point in service that runs a logic.
func newRig(t *testing.T, logic []byte) *rig {
	cfg := sandboxtest.Point()
	cfg.MaxOperationMillis = 2000 // long enough for the blades to leave, however slow the machine
	r := &rig{T: t, ctx: sitetest.Context(t), site: sitetest.New(t, site.Options{Point: cfg, Logic: logic})}
	// Under the race detector on a busy machine, a step that spends all its fuel takes seconds. BenchmarkContain times it.
	sitetest.Edit(t, r.site, "peer_id: 0x60", "peer_id: 0x60\n  t_max: 6s")
	r.point = sitetest.Point(t, r.site)
	r.point.Track().OnWrite(func(o hw.Outputs) {
		r.outputs.Store(&o)
		r.drove.CompareAndSwap(false, o.Driving())
	})
	r.interlocking = sitetest.Interlocking(t, r.site, interlocking.Options{Tap: func(f interlocking.Frame) {
		if !f.Sent {
			r.frames.Add(1)
		}
	}})
	r.must(r.interlocking.WaitEstablished(r.ctx))
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) await(what string, done func() bool) {
	r.Helper()
	for !done() {
		if r.ctx.Err() != nil {
			r.Fatalf("waited in vain for %s", what)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func (r *rig) connectMDM() *mdm.Point {
	cfg, err := mdm.LoadConfig(r.site.Dir)
	r.must(err)
	point, err := mdm.Connect(r.ctx, cfg)
	r.must(err)
	r.Cleanup(point.Close)
	return point
}

func (r *rig) pack(version signing.Version, logic []byte) mdm.Package {
	p, err := mdm.NewPackage(sitetest.Pack(r.T, r.site, signing.Logic, version, logic))
	r.must(err)
	return p
}

// wantFallback waits for FALLBACK_MODE with the outputs off, and reads its cause over SMI.
func (r *rig) wantFallback(m *mdm.Point, reason string) {
	r.Helper()
	r.await("FALLBACK_MODE", func() bool { s, _ := r.point.Status(); return s.LifeCycle == host.FallbackMode })
	r.must(r.point.Ping())
	if got := *r.outputs.Load(); got != (hw.Outputs{Operation: abi.FallbackMode}) {
		r.Errorf("the outputs are %+v", got)
	}
	status, err := m.Status(r.ctx)
	r.must(err)
	if status.Fault() == nil || !strings.Contains(status.FallbackCause, reason) {
		r.Errorf("SMI shows %v with the cause %q, want %q", status.Element, status.FallbackCause, reason)
	}
}

// wantHeartbeats holds that the first RaSTA connection is still up, and that the point keeps sending on it.
func (r *rig) wantHeartbeats() {
	r.Helper()
	const threeOnEachChannel = 6
	want := r.frames.Load() + threeOnEachChannel
	r.await("heartbeats", func() bool { return r.frames.Load() >= want })
	if d := r.interlocking.Diagnostics(); !d.State.Connected() || d.Disconnections > 0 {
		r.Errorf("RaSTA is %v after %d disconnections: %v", d.State, d.Disconnections, d.LastCause)
	}
}

// repair has the MDM reset the point and give it the honest logic.
func (r *rig) repair(m *mdm.Point) {
	r.Helper()
	_, err := m.Update(r.ctx, mdm.Options{Reset: true, Wait: true}, r.pack("2.0.0", modules.C()))
	r.must(err)
	r.point.Track().Repair()
	r.must(r.interlocking.WaitEstablished(r.ctx))
	r.must(r.interlocking.Throw(r.ctx, abi.Right))
	r.must(r.interlocking.Throw(r.ctx, abi.Left))
}

func TestBlatantModulesAreRefusedWhileThePointServes(t *testing.T) {
	t.Parallel()
	r := newRig(t, modules.C())
	m, side := r.connectMDM(), abi.Right
	for i, h := range sandboxtest.Blatant() {
		err := m.Preload(r.ctx, r.pack(signing.Version(fmt.Sprint("1.1.", i)), h.Wasm))
		if refusal, ok := errors.AsType[*mdm.RefusalError](err); !ok || !strings.Contains(refusal.Reason, h.Reason) {
			t.Errorf("%s: got %v, want a refusal with %q", h.Name, err, h.Reason)
		}
		side = side.Opposite()
		r.must(r.interlocking.Throw(r.ctx, side))
	}
	r.wantHeartbeats()
}

func TestDormantModulesAreContainedAndReplaced(t *testing.T) {
	t.Parallel()
	// The points mostly wait, so more of them run at once than t.Parallel would allow.
	var group errgroup.Group
	group.SetLimit(10)
	for _, h := range sandboxtest.Dormant() {
		group.Go(func() error {
			t.Run(h.Name, func(t *testing.T) {
				r := newRig(t, h.Wasm)
				r.point.Track().SetObstructed(true)
				for _, side := range []abi.Side{abi.Right, abi.Right, abi.Left} {
					r.must(r.interlocking.Move(side))
				}
				m := r.connectMDM()
				if r.wantFallback(m, h.Reason); !r.drove.Load() {
					t.Error("the module struck before the motor ran")
				}
				r.wantHeartbeats()
				r.repair(m)
			})
			return nil
		})
	}
	_ = group.Wait() // The subtests report for themselves.
}

func TestALogicThatFailsAtEveryBootIsReplaced(t *testing.T) {
	t.Parallel()
	h := sandboxtest.Unbootable()
	r := newRig(t, h.Wasm)
	r.must(r.interlocking.Throw(r.ctx, abi.Left))
	r.point.Track().PressReset()
	m := r.connectMDM()
	r.wantFallback(m, h.Reason)

	if err := m.Reset(r.ctx); err == nil || !strings.Contains(err.Error(), h.Reason) {
		t.Fatalf("a reset alone gives %v", err)
	}
	r.wantFallback(m, h.Reason)
	r.repair(m)
}
