package unattended

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

const day = 24 * time.Hour

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want an error with %q", err, want)
	}
}

// mend has the MDM do all that it may.
var mend = mdm.Options{Wait: true, Reset: true}

// point is a site whose pointd can be stopped and started.
type point struct {
	*site.Site
	ctx    context.Context
	mdm    mdm.Config
	clock  func() (time.Time, bool)
	daemon *daemon.Daemon
}

func newPoint(t *testing.T, o site.Options) *point {
	t.Helper()
	p := &point{Site: sitetest.New(t, o), ctx: sitetest.Context(t), clock: func() (time.Time, bool) { return time.Now(), true }}
	p.mdm = must(mdm.LoadConfig(p.Dir))
	t.Cleanup(func() { p.stop(t) })
	return p
}

// dialOnly makes a point that does not listen, and dials its MDM at an address of its own ports.
func (p *point) dialOnly(t *testing.T, more string) {
	t.Helper()
	p.mdm.Endpoint, p.mdm.Listen = "", fmt.Sprint("127.0.0.1:", p.Port(2))
	sitetest.Edit(t, p.Site, fmt.Sprintf("  listen: %q\n", p.mdm.Listen), "")
	sitetest.Edit(t, p.Site, "  mdm: true\n", fmt.Sprintf("  mdm: true\n  reverse_connect: %q\n%s", p.mdm.Listen, more))
}

func (p *point) restart(t *testing.T) {
	t.Helper()
	p.stop(t)
	var err error
	p.daemon, err = daemon.StartWithClock(p.ctx, must(config.Load(p.Config())), slog.New(slog.DiscardHandler), p.clock)
	check(t, err)
}

func (p *point) stop(t *testing.T) {
	t.Helper()
	if p.daemon != nil {
		check(t, p.daemon.Stop())
	}
}

func (p *point) connect(t *testing.T) *mdm.Point {
	t.Helper()
	c, err := mdm.Connect(p.ctx, p.mdm)
	check(t, err)
	t.Cleanup(c.Close)
	return c
}

func (p *point) update(t *testing.T, c *mdm.Point, packages ...mdm.Package) {
	t.Helper()
	for _, pkg := range packages {
		_, err := c.Update(p.ctx, mend, pkg)
		check(t, err)
	}
}

func (p *point) pack(item signing.Item, version signing.Version, payload string) mdm.Package {
	return must(mdm.NewPackage(must(p.Keys.Pack(item, version, []byte(payload)))))
}

func (p *point) logic(version signing.Version) mdm.Package {
	return p.pack(signing.Logic, version, string(modules.C()))
}

func (p *point) network() string {
	return fmt.Sprintf("network: {channels: [{local: '127.0.0.1:%d', remote: '127.0.0.1:%d'}]}\n", p.Port(0), p.Port(4))
}

func (p *point) eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatalf("%s: never %s", p.Name, what)
		}
	}
}

// awaitWarning waits until a warning has the text, or until none has.
func (p *point) awaitWarning(t *testing.T, c *mdm.Point, text string, want bool) {
	t.Helper()
	p.eventually(t, fmt.Sprintf("%v that it warns of %q", want, text), func() bool {
		status, err := c.Status(p.ctx)
		check(t, err)
		return slices.ContainsFunc(status.Warnings, func(w string) bool { return strings.Contains(w, text) }) == want
	})
}

func spareAddress(t *testing.T) string {
	t.Helper()
	base, lock, err := site.ReservePorts()
	check(t, err)
	t.Cleanup(func() { check(t, lock.Close()) })
	return fmt.Sprint("127.0.0.1:", base+2)
}
