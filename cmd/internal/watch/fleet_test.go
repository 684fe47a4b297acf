package watch_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/cmd/internal/watch/report"
	"example.org/pointhost/cmd/internal/watch/web"
	"example.org/pointhost/hw"
	"example.org/pointhost/signing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, s *site.Site, name string, onEvent func(string, watch.Event)) *watch.Fleet {
	t.Helper()
	file, err := watch.ReadFile(s.Config())
	check(t, err)
	if !strings.HasSuffix(file.Certificate, "viewer.crt") {
		t.Fatalf("watch would log in with %s", file.Certificate)
	}
	viewer, err := file.Load()
	check(t, err)
	fleet := watch.Start(watch.Config{Client: viewer.Client, Targets: []watch.Target{{Name: name, Endpoint: file.Endpoint}}, OnEvent: onEvent})
	t.Cleanup(fleet.Close)
	return fleet
}

// until returns the first text that holds all the wanted ones.
func until(t *testing.T, text func() string, wanted ...string) string {
	t.Helper()
	for ctx := sitetest.Context(t); ; time.Sleep(20 * time.Millisecond) {
		got, missing := strings.Join(strings.Fields(text()), " "), ""
		for _, want := range wanted {
			if !strings.Contains(got, want) {
				missing = want
			}
		}
		if missing == "" {
			return got
		} else if ctx.Err() != nil {
			t.Fatalf("no %q in: %s", missing, got)
		}
	}
}

func detail(t *testing.T, fleet *watch.Fleet) func() string {
	return func() string {
		var text strings.Builder
		p, history := fleet.Look(0)
		check(t, report.Detail(&text, &p))
		text.WriteString("history:")
		for _, turn := range history.Turns {
			fmt.Fprint(&text, " ", turn.Side, " ", turn.Outcome)
		}
		return text.String() + "."
	}
}

func metrics(fleet *watch.Fleet, s *site.Site) func() string {
	return func() string {
		response := httptest.NewRecorder()
		web.Handler(fleet, web.Options{}).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "http://localhost/metrics", nil))
		return strings.ReplaceAll(response.Body.String(), fmt.Sprintf(`endpoint="127.0.0.1:%d",`, s.Port(2)), "")
	}
}

func TestAPointIsFollowedThroughARestart(t *testing.T) {
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	point, err := s.StartPoint(ctx, slog.New(slog.DiscardHandler))
	check(t, err)
	stop := sync.OnceValue(point.Stop)
	defer func() { check(t, stop()) }()
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	check(t, eil.WaitEstablished(ctx))
	check(t, eil.Throw(ctx, abi.Left))

	fleet := start(t, s, "", nil)
	until(t, detail(t, fleet), "point W1", "data live", "position left", "[x] left [ ] right", "OPERATIONAL", "PDI established",
		"logic 1.0.0, signed by supplier (", "turns 1", "history: left reached.")
	check(t, eil.Throw(ctx, abi.Right))
	check(t, eil.Cut(2))
	until(t, detail(t, fleet), "position right", "channel 1 connected channel 2 disturbed", "history: left reached right reached.")
	until(t, metrics(fleet, s), `pointhost_up{point="W1"} 1`, `pointhost_turns_total{point="W1"} 2`,
		`pointhost_position{point="W1",position="right"} 1`, `pointhost_position{point="W1",position="left"} 0`,
		`pointhost_channel_up{channel="2",point="W1"} 0`, `pointhost_turn_duration_seconds_count{point="W1",side="right"} 1`)

	check(t, stop())
	until(t, detail(t, fleet), "STALE", "position unknown")
	if got := until(t, metrics(fleet, s), `pointhost_up{point="W1"} 0`); strings.Contains(got, "pointhost_position") {
		t.Errorf("a stale point has a position: %s", got)
	}
	sitetest.Point(t, s)
	until(t, detail(t, fleet), "data live", "position right", "turns 2", "history: left reached right reached.")
}

func TestNewMachinesAreFoundAfterABoot(t *testing.T) {
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	sitetest.Point(t, s)
	fleet := start(t, s, "W1", nil)
	until(t, detail(t, fleet), "data live")
	cfg, err := mdm.LoadConfig(s.Dir)
	check(t, err)
	point, err := mdm.Connect(ctx, cfg)
	check(t, err)
	defer point.Close()
	pkg, err := mdm.NewPackage(sitetest.Pack(t, s, signing.Safety, "2.0.0", []byte(
		"point: {machines: [{drive: true, crucial: true}, {drive: false, crucial: false}]}\nsci: {interlocking: EIL}\nrasta: {id: 0x61, peer_id: 0x60}\n")))
	check(t, err)
	check(t, point.Preload(ctx, pkg))
	until(t, detail(t, fleet), "update safety preloaded 2.0.0")
	_, err = point.Activate(ctx, mdm.Options{Wait: true})
	check(t, err)
	until(t, detail(t, fleet), "machine 2 right, detector only, non-crucial", "safety 2.0.0, signed by manager")
}

func TestAHungControllerIsStaleThoughItsServerAnswers(t *testing.T) {
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	track, eil := sitetest.Point(t, s).Track(), sitetest.Interlocking(t, s, interlocking.Options{})
	fleet := start(t, s, "", nil)
	until(t, detail(t, fleet), "data live", "position right")
	check(t, eil.WaitEstablished(ctx))
	hung, release := context.WithCancel(ctx)
	defer release()
	track.OnWrite(func(hw.Outputs) { <-hung.Done() })
	check(t, eil.Move(abi.Left))
	until(t, detail(t, fleet), "STALE", "no sign of life", "position unknown")
	release()
	until(t, detail(t, fleet), "data live")
}

func TestAnotherPointAtTheAddressIsNotShown(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, site.Options{})
	sitetest.Point(t, s)
	until(t, detail(t, start(t, s, "W2", nil)), "data none", `the point there is "W1", not "W2"`)
}

type lockedText struct {
	sync.Mutex
	text strings.Builder
}

func (l *lockedText) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

func (l *lockedText) String() string {
	l.Lock()
	defer l.Unlock()
	return l.text.String()
}

func TestAPointsTextStaysText(t *testing.T) {
	t.Parallel()
	const escaped = `coil\x1b[2J\n\u202e`
	s := sitetest.New(t, site.Options{})
	sitetest.Edit(t, s, "id: W1", `id: "=SUM(A1)"`)
	track := sitetest.Point(t, s).Track()
	var lines, table, screen lockedText
	fleet := start(t, s, "", report.Lines(&lines, false, func(err error) { t.Error(err) }))
	until(t, lines.String, "=SUM(A1) info live: position right")
	track.Fail(errors.New("coil\x1b[2J\n\u202e; @cmd"))
	until(t, lines.String, "alarm outputs off", escaped, "alarm operation: FALLBACK_MODE")
	until(t, detail(t, fleet), "FALLBACK_MODE", escaped)

	var sheet bytes.Buffer
	until(t, func() string {
		points := fleet.Points()
		sheet.Reset()
		check(t, errors.Join(report.CSV(&sheet, points), report.Table(&table, points)))
		return sheet.String()
	}, escaped)
	records, err := csv.NewReader(&sheet).ReadAll()
	check(t, err)
	if row := records[1]; len(records) != 2 || row[0] != "'=SUM(A1)" || !strings.HasSuffix(row[len(row)-1], escaped+";' @cmd") {
		t.Errorf("the CSV is %q", records)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	check(t, report.Screen(ended, &screen, func() int { return 40 }, fleet))
	for _, text := range []string{lines.String(), table.String(), screen.String()} {
		if !strings.Contains(text, escaped) || strings.Contains(text, "\x1b[2J") || strings.Contains(text, "\u202e") {
			t.Errorf("got %q", text)
		}
	}
}
