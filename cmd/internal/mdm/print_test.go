package mdm

import (
	"strings"
	"testing"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/host/audit"
)

func TestAPointsTextStaysText(t *testing.T) {
	const hostile, shown = "a\x1b[2J\tb\nc", `a\x1b[2J\tb\nc`
	var out strings.Builder
	status := &Status{Point: hostile, FallbackCause: hostile}
	status.Items[0].Current.Version = hostile
	_ = PrintStatus(&out, status)
	_ = PrintAudit(&out, []audit.Entry{{Who: hostile}})
	_ = new(Rollout).PrintResults(&out, []Result{{Point: inventory.Point{Name: hostile}, Reason: hostile}})
	NewNarrator(hostile, &out, &out).Tell(Progress{Step: Activated, Version: hostile})
	if got := out.String(); strings.ContainsAny(got, "\x1b\t") || strings.Count(got, shown) != 8 {
		t.Errorf("printed:\n%q", got)
	}
}
