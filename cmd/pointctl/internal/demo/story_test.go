package demo_test

import (
	"io"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/pointctl/internal/demo"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestStoryOnABuiltPointdAndARestart(t *testing.T) {
	ctx, pointd := sitetest.Context(t), sitetest.BuildPointd(t)
	s := sitetest.New(t, site.Options{Logic: modules.Reference()})
	process := sitetest.StartPointd(t, pointd, s)
	check(t, demo.Tell(ctx, t.Output(), s))
	check(t, process.Stop())

	sitetest.StartPointd(t, pointd, s)
	cfg, err := mdm.LoadConfig(s.Dir)
	check(t, err)
	point, err := mdm.Connect(ctx, cfg)
	check(t, err)
	defer point.Close()
	status, err := point.Status(ctx)
	check(t, err)
	if logic := status.Items[signing.Logic]; logic.Current.Version != "1.1.0" || logic.Previous.Version != "1.0.0" {
		t.Errorf("after the restart: %+v", logic)
	}
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	check(t, eil.WaitEstablished(ctx))
	check(t, eil.Throw(ctx, abi.Left))
}

func TestTheStoryFailsWhereAStepDoesNotHold(t *testing.T) {
	s := sitetest.New(t, site.Options{})
	sitetest.Edit(t, s, "max_operation_time: 6s", "max_operation_time: 100ms")
	sitetest.Point(t, s).Track().SetObstructed(true)
	if err := demo.Tell(sitetest.Context(t), io.Discard, s); err == nil || !strings.Contains(err.Error(), "step 1 did not hold") {
		t.Errorf("got %v", err)
	}
}
