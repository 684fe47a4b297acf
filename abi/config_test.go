package abi_test

import (
	"fmt"
	"strings"
	"testing"

	"example.org/pointhost/abi"
)

func TestConfigAgainstTheStandard(t *testing.T) {
	two := func(c *abi.Config) { c.Machines = 2 }
	fourWire := func(c *abi.Config) { c.Interface = abi.FourWire }
	redrive := func(c *abi.Config) { c.Redrive = true }
	common := func(c *abi.Config) { c.CommonDrive = true }
	able := func(c *abi.Config) { c.AbilityToMove = true }
	millis := func(ms uint32) func(*abi.Config) { return func(c *abi.Config) { c.MaxOperationMillis = ms } }
	type changes = []func(*abi.Config)

	for _, c := range []struct {
		changes  changes
		packages string
		refusal  string
	}{
		{changes{millis(100)}, "non-4-wire-single", ""},
		{changes{millis(30_000), redrive}, "non-4-wire-single, redrive", ""},
		{changes{two, redrive, common, able}, "non-4-wire-multiple, able-to-move, redrive, common-drive", ""},
		{changes{fourWire, able}, "4-wire-single, able-to-move", ""},
		{changes{fourWire, two}, "4-wire-multiple", ""},
		{changes{millis(0)}, "", "Con_tmax_Point_Operation"},
		{changes{millis(150)}, "", "Con_tmax_Point_Operation"},
		{changes{millis(30_100)}, "", "Con_tmax_Point_Operation"},
		{changes{fourWire, redrive}, "", "Option Redrive"},
		{changes{fourWire, two, common}, "", "Option Common Drive"},
		{changes{common}, "", "Option Common Drive"},
		{changes{func(c *abi.Config) { c.Machines = 0 }}, "", "1 to 8"},
		{changes{func(c *abi.Config) { c.Machines = 9 }}, "", "1 to 8"},
		{changes{func(c *abi.Config) { c.Driven[0] = false }}, "", "first machine"},
		{changes{func(c *abi.Config) { c.Crucial[0] = false }}, "", "first machine"},
		{changes{func(c *abi.Config) { c.Driven[1] = true }}, "", "past the number"},
	} {
		cfg := abi.Config{Machines: 1, MaxOperationMillis: 6000, Driven: [8]bool{true}, Crucial: [8]bool{true}}
		for _, change := range c.changes {
			change(&cfg)
		}
		err := cfg.Validate()
		if c.refusal != "" && (err == nil || !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%+v: got %v, want a refusal naming %q", cfg, err, c.refusal)
		}
		if got := cfg.Packages().String(); c.refusal == "" && (err != nil || got != c.packages) {
			t.Errorf("%+v: got %q, %v; want %q", cfg, got, err, c.packages)
		}
	}
}

func TestSides(t *testing.T) {
	for side, want := range map[abi.Side]string{
		abi.NoSide: "none unknown unknown stop 0000",
		abi.Left:   "right left degraded-left left 1010",
		abi.Right:  "left right degraded-right right 0101",
	} {
		if got := fmt.Sprintf("%v %v %v %v %04b", side.Opposite(), side.Position(), side.Degraded(), side.Drive(), side.Pattern()); got != want {
			t.Errorf("%v: got %s, want %s", side, got, want)
		}
	}
}
