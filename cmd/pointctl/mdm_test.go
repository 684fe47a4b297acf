package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// TestMDMOnARunningPoint runs a script beside a point in service at $SITE, with signed packages in it.
func TestMDMOnARunningPoint(t *testing.T) {
	s := sitetest.New(t, site.Options{})
	for _, version := range []signing.Version{"0.9.0", "1.1.0", "1.2.0"} {
		data := sitetest.Pack(t, s, signing.Logic, version, modules.C())
		if err := os.WriteFile(filepath.Join(s.Dir, string(version)+".tar"), data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	inventory := fmt.Sprintf("Name;Endpoint;Remark\r\nW1;127.0.0.1:%d;north\r\n", s.Port(2))
	point := sitetest.Point(t, s)
	x := sitetest.Interlocking(t, s, interlocking.Options{})
	if err := x.WaitEstablished(sitetest.Context(t)); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/mdm.txtar"},
		Setup: func(env *testscript.Env) error {
			env.Setenv("SITE", s.Dir)
			env.Setenv("ENDPOINT", fmt.Sprint("127.0.0.1:", s.Port(2)))
			return os.WriteFile(filepath.Join(env.WorkDir, "points.csv"), []byte(inventory), 0o644)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits,
			"fall-back": func(ts *testscript.TestScript, _ bool, _ []string) {
				point.Track().Fail(errors.New("the relay board is gone"))
				for status, fault := point.Status(); status.LifeCycle != host.FallbackMode; status, fault = point.Status() {
					ts.Check(fault)
				}
			},
			"close-pdi": func(ts *testscript.TestScript, _ bool, _ []string) { ts.Check(x.ClosePDI()) },
		},
	})
}
