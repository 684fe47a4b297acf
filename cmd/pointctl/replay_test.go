package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/config"
	"example.org/pointhost/modules"
)

// TestReplayOfARunningPoint throws a 4-wire point at $SITE there and back and trails it, and then runs a script.
func TestReplayOfARunningPoint(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	point := config.DefaultPoint()
	point.Interface = abi.FourWire
	// With a custom section the module is a supplier's own, and not a built-in one.
	s := sitetest.New(t, site.Options{Point: point, Logic: slices.Concat(modules.C(), []byte{0, 2, 1, 'x'})})
	track, x, ctx := sitetest.Point(t, s).Track(), sitetest.Interlocking(t, s, interlocking.Options{}), sitetest.Context(t)
	check(x.WaitEstablished(ctx))
	check(x.Throw(ctx, abi.Left))
	check(x.Throw(ctx, abi.Right))
	track.Trail()
	check(x.WaitPosition(ctx, abi.UnintendedPosition))
	check(os.WriteFile(filepath.Join(s.Dir, "other.wasm"), modules.C(), 0o644))

	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/replay.txtar"},
		Setup: func(env *testscript.Env) error { env.Setenv("SITE", s.Dir); return nil },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}
