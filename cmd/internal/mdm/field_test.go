package mdm_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// longWait keeps a point in WAITING_FOR_DATA_UPDATE for as long as any test needs.
const longWait = time.Minute

// field is a real point on loopback, with its MDM's configuration.
type field struct {
	*site.Site
	t      testing.TB
	ctx    context.Context
	config mdm.Config
	daemon *daemon.Daemon
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want an error with %q", err, want)
	}
}

func wantRefusal(t testing.TB, err error, want string) {
	t.Helper()
	if wantError(t, err, want); !errors.As(err, new(*mdm.RefusalError)) {
		t.Fatalf("%v is not the point's refusal", err)
	}
}

// newField writes a site, and leaves its point to be started.
func newField(t testing.TB, o site.Options) *field {
	t.Helper()
	f := &field{Site: sitetest.New(t, o), t: t, ctx: sitetest.Context(t)}
	sitetest.Edit(t, f.Site, "  mdm: true\n", "  mdm: true\n  max_response_time: 30s\n")
	var err error
	f.config, err = mdm.LoadConfig(f.Dir)
	check(t, err)
	return f
}

// dialling returns a field whose point dials the MDM.
func dialling(t testing.TB, name, listen string) *field {
	f := newField(t, site.Options{Name: name, ReverseConnect: listen, MDMWait: longWait})
	f.config.Endpoint, f.config.Listen = "", listen
	return f
}

func freeAddress(t testing.TB) string {
	base, lock, err := site.ReservePorts()
	check(t, err)
	t.Cleanup(func() { check(t, lock.Close()) })
	return fmt.Sprint("127.0.0.1:", base+2)
}

func (f *field) start() *field {
	f.t.Helper()
	f.daemon = sitetest.Point(f.t, f.Site)
	return f
}

// started returns a point that has just booted, and waits for an MDM.
func started(t testing.TB) *field { return newField(t, site.Options{MDMWait: longWait}).start() }

// idle ends the data update with which the point boots. It then has no PDI.
func (f *field) idle() *field {
	f.t.Helper()
	p := f.connect()
	check(f.t, p.Preload(f.ctx))
	p.Close()
	return f
}

// serve puts the point into service.
func (f *field) serve() *interlocking.Interlocking {
	f.t.Helper()
	return f.idle().interlocking()
}

func (f *field) interlocking() *interlocking.Interlocking {
	f.t.Helper()
	x := sitetest.Interlocking(f.t, f.Site, interlocking.Options{})
	check(f.t, x.WaitEstablished(f.ctx))
	return x
}

func (f *field) connect() *mdm.Point {
	f.t.Helper()
	p, err := mdm.Connect(f.ctx, f.config)
	check(f.t, err)
	f.t.Cleanup(p.Close)
	return p
}

func (f *field) pack(item signing.Item, version signing.Version, payload []byte) mdm.Package {
	f.t.Helper()
	pkg, err := mdm.NewPackage(sitetest.Pack(f.t, f.Site, item, version, payload))
	check(f.t, err)
	return pkg
}

func (f *field) logic(version signing.Version) mdm.Package {
	return f.pack(signing.Logic, version, modules.C())
}

// trust returns the site's policy with another list of the items that may be rolled back.
func (f *field) trust(version signing.Version, rollback string) mdm.Package {
	f.t.Helper()
	policy, err := config.TrustPayload(f.Config(), []byte(strings.Replace(string(f.sections("trust")), "logic, safety, config", rollback, 1)))
	check(f.t, err)
	return f.pack(signing.Trust, version, policy)
}

// sections returns the part of point.yaml from one top-level key up to the comment after it.
func (f *field) sections(first string) []byte {
	text, err := os.ReadFile(f.Config())
	check(f.t, err)
	_, part, _ := strings.Cut(string(text), "\n"+first+":")
	part, _, _ = strings.Cut(part, "\n#")
	return []byte("format: 1\n" + first + ":" + part)
}

func (f *field) status() *mdm.Status {
	f.t.Helper()
	cfg := f.config
	cfg.Endpoint = fmt.Sprint("127.0.0.1:", f.Port(2))
	p, err := mdm.Connect(f.ctx, cfg)
	check(f.t, err)
	defer p.Close()
	status, err := p.Status(f.ctx)
	check(f.t, err)
	return status
}

// wantVersions compares the current, preloaded and previous version of an item.
func (f *field) wantVersions(item signing.Item, want ...string) {
	f.t.Helper()
	v := f.status().Items[item]
	if got := []string{v.Current.Version, v.Preloaded.Version, v.Previous.Version}; !slices.Equal(got, want) {
		f.t.Fatalf("%s has %v %q, want %q", f.Name, item, got, want)
	}
}

func (f *field) eventually(what string, holds func() bool) {
	f.t.Helper()
	for !holds() {
		if f.ctx.Err() != nil {
			f.t.Fatalf("%s: never %s", f.Name, what)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func (f *field) reach(want host.LifeCycle) {
	f.t.Helper()
	f.eventually(want.String(), func() bool {
		status, _ := f.daemon.Status()
		return status.LifeCycle == want
	})
}

// fallBack has the hardware fail.
func (f *field) fallBack() {
	f.t.Helper()
	f.daemon.Track().Fail(errors.New("the relay board is gone"))
	f.reach(host.FallbackMode)
}

// wantAudit waits for an entry whose fields contain those given.
func (f *field) wantAudit(want audit.Entry) {
	f.t.Helper()
	p := f.connect()
	defer p.Close()
	f.eventually(fmt.Sprintf("recorded %+v", want), func() bool {
		entries, err := p.Audit(f.ctx)
		check(f.t, err)
		return slices.ContainsFunc(entries, func(e audit.Entry) bool {
			return e.Outcome == want.Outcome && strings.Contains(e.Action, want.Action) && e.Version == want.Version &&
				strings.Contains(e.Who, want.Who) && strings.Contains(e.Reason, want.Reason)
		})
	})
}

// onWaiting does something when an update begins to wait for the release.
func onWaiting(t testing.TB, p *mdm.Point, do func() error) {
	p.OnProgress = func(progress mdm.Progress) {
		if progress.Step == mdm.Waiting {
			check(t, do())
		}
	}
}
