// Package sitetest runs whole points in tests, in the test's process or as a built pointd.
package sitetest

import (
	"bytes"
	"context"
	"log/slog"
	"os"
	"sync"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// patience only ends a test that hangs. No test may depend on being quicker.
const patience = 3 * time.Minute

var sharedKeys = sync.OnceValues(site.NewKeys)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Context returns a context that ends with the test, or when it has hung.
func Context(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

// New writes a site on free ports. Unless the options say otherwise it is a quick one:
// the C module, throws of 20 ms, and 1 s of waiting for an MDM.
func New(t testing.TB, o site.Options) *site.Site {
	t.Helper()
	base, lock, err := site.ReservePorts()
	check(t, err)
	t.Cleanup(func() { check(t, lock.Close()) })
	o.BasePort = base
	if o.Keys == nil {
		o.Keys, err = sharedKeys()
		check(t, err)
	}
	if o.Logic == nil {
		o.Logic = modules.C()
	}
	if o.ThrowTime == 0 {
		o.ThrowTime = 20 * time.Millisecond
	}
	if o.MDMWait == 0 {
		o.MDMWait = time.Second
	}
	s, err := site.Write(t.TempDir(), o)
	check(t, err)
	return s
}

// Edit replaces the one place in point.yaml where old stands.
func Edit(t testing.TB, s *site.Site, old, replacement string) {
	t.Helper()
	text, err := os.ReadFile(s.Config())
	check(t, err)
	if n := bytes.Count(text, []byte(old)); n != 1 {
		t.Fatalf("%q stands %d times in point.yaml", old, n)
	}
	check(t, os.WriteFile(s.Config(), bytes.Replace(text, []byte(old), []byte(replacement), 1), 0o644))
}

// Pack returns a package that the site trusts.
func Pack(t testing.TB, s *site.Site, item signing.Item, version signing.Version, payload []byte) []byte {
	t.Helper()
	data, err := s.Keys.Pack(item, version, payload)
	check(t, err)
	return data
}

// Point runs the site's point in this process until the test ends. It logs to a test, but not to a benchmark.
func Point(t testing.TB, s *site.Site) *daemon.Daemon {
	t.Helper()
	log := slog.New(slog.DiscardHandler)
	if _, isTest := t.(*testing.T); isTest {
		log = slog.New(slog.NewTextHandler(t.Output(), nil))
	}
	d, err := s.StartPoint(t.Context(), log)
	check(t, err)
	t.Cleanup(func() { check(t, d.Stop()) })
	return d
}

// Interlocking runs the site's interlocking until the test ends.
func Interlocking(t testing.TB, s *site.Site, options interlocking.Options) *interlocking.Interlocking {
	t.Helper()
	x, err := s.StartInterlocking(options)
	check(t, err)
	t.Cleanup(x.Close)
	return x
}
