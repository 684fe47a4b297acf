package report

import (
	"strings"
	"testing"

	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

func TestNoCellStartsAFormula(t *testing.T) {
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@A1": "'@A1", "a; =1": "a;' =1", "\u00a0=1": "'\u00a0=1", "＝1": "'＝1",
		"a;=1": "a;'=1", "W-1": "W-1", "a,=1": `"a,=1"`,
	} {
		var out strings.Builder
		if err := CSV(&out, []watch.Point{{Name: name}}); err != nil || !strings.Contains(out.String(), "\n"+want+",") {
			t.Errorf("%q gives %q and %v", name, out.String(), err)
		}
	}
}

func TestNoFormatShowsAStaleEndPosition(t *testing.T) {
	points := []watch.Point{{Name: "W1", Problem: "cut", LastKnown: &watch.State{Position: watch.Position(model.PositionLeft)}}}
	var out strings.Builder
	for _, err := range []error{CSV(&out, points), Table(&out, points), Detail(&out, &points[0])} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if text := strings.ToLower(out.String()); strings.Contains(text, "left") || strings.Count(text, "stale") != 3 || Cells(&points[0]) != nil {
		t.Errorf("got %s", text)
	}
}

func TestAShortScreenKeepsWhatNeedsAttention(t *testing.T) {
	points := make([]watch.Point, 50)
	for i := range points {
		points[i] = watch.Point{Name: "sound", Current: &watch.State{Operation: smi.Operational}}
	}
	points[49] = watch.Point{Name: "silent"}
	lines := fleetScreen(points, 5)
	if len(lines) != 5 || !strings.HasPrefix(lines[1], "silent") || !strings.HasPrefix(lines[4], "and 47 more") {
		t.Errorf("got %q", lines)
	}
}
