package mdm_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/signing"
)

// fleet starts points without a PDI, named W0, W1 and so on.
func fleet(t testing.TB, n int) (fields []*field) {
	for i := range n {
		fields = append(fields, newField(t, site.Options{Name: fmt.Sprint("W", i), MDMWait: longWait}).start().idle())
	}
	return fields
}

func rolloutTo(fields []*field, version signing.Version) *mdm.Rollout {
	r := &mdm.Rollout{Config: fields[0].config, Packages: []mdm.Package{fields[0].logic(version)}, Parallel: 1, MaxFailures: 1}
	r.Config.Client.Trust = certs.NewTrust()
	for _, f := range fields {
		r.Config.Client.Trust.Trusted = append(r.Config.Client.Trust.Trusted, f.config.Client.Trust.Trusted...)
		r.Points = append(r.Points, inventory.Point{Name: f.Name, Endpoint: f.config.Endpoint})
	}
	return r
}

// meanwhile plays the part of the field while the test runs a rollout.
func meanwhile(t *testing.T, play func()) {
	var playing sync.WaitGroup
	playing.Go(play)
	t.Cleanup(playing.Wait)
}

// wantRun compares each point's outcome and version of the logic.
func wantRun(ctx context.Context, t *testing.T, r *mdm.Rollout, want ...string) []mdm.Result {
	t.Helper()
	results, err := r.Run(ctx)
	check(t, err)
	var got []string
	for _, result := range results {
		got = append(got, strings.TrimSpace(fmt.Sprint(result.Outcome, " ", result.Versions[signing.Logic])))
		done := result.Outcome == mdm.Updated || result.Outcome == mdm.Reverted && len(r.Packages) == 0 || result.Outcome == mdm.Current || result.Outcome == mdm.Staged && r.PreloadOnly
		if r.Complete(result) != done {
			t.Errorf("Complete(%+v) is %v", result, !done)
		}
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q\n%+v", got, want, results)
	}
	return results
}

func TestRolloutActivatesCanariesFirstAndOthersAsReleased(t *testing.T) {
	fields := fleet(t, 3)
	released, canary := fields[1].serve(), fields[2].serve()
	r := rolloutTo(fields, "1.1.0")
	r.Points[2].Canary = true
	waiting := make(chan string, len(fields))
	r.OnWait = func(p inventory.Point) { waiting <- p.Name }
	meanwhile(t, func() {
		for _, next := range []struct {
			name    string
			release func() error
		}{{"W2", canary.Release}, {"W1", released.Release}} {
			fields[0].eventually("a point that waits", func() bool { return len(waiting) > 0 })
			if name := <-waiting; name != next.name {
				t.Errorf("%s waits before %s", name, next.name)
			}
			// W0 is free all along, and must get no further than its preload until the canary has passed.
			fields[0].eventually("preloaded", func() bool {
				logic := fields[0].status().Items[signing.Logic]
				return logic.Preloaded.Exists() || next.name == "W1"
			})
			if err := next.release(); err != nil {
				t.Error(err)
			}
		}
	})
	var order []string
	r.OnResult = func(result mdm.Result) { order = append(order, result.Name) }
	wantRun(fields[0].ctx, t, r, "updated 1.1.0", "updated 1.1.0", "updated 1.1.0")
	if order[0] != "W2" {
		t.Errorf("the points ended in the order %q", order)
	}
}

func TestRolloutResumesWithoutSendingTwice(t *testing.T) {
	fields := fleet(t, 2)
	x, ctx := fields[1].serve(), fields[0].ctx
	r := rolloutTo(fields, "1.1.0")
	r.PreloadOnly = true
	wantRun(ctx, t, r, "preloaded 1.0.0", "preloaded 1.0.0")

	r.PreloadOnly, r.Points[0].Canary = false, true
	interrupted, interrupt := context.WithCancel(ctx)
	r.OnWait = func(inventory.Point) { interrupt() }
	wantRun(interrupted, t, r, "updated 1.1.0", "preloaded 1.0.0")

	r.OnWait = func(inventory.Point) { _ = x.Release() }
	wantRun(ctx, t, r, "current 1.1.0", "updated 1.1.0")
	entries, err := fields[1].connect().Audit(ctx)
	check(t, err)
	if transfers := slices.DeleteFunc(entries, func(e audit.Entry) bool { return e.Action != "PreloadFile" }); len(transfers) != 1 {
		t.Errorf("transfers: %+v", transfers)
	}
}

func TestRolloutStopsAtItsFailureLimit(t *testing.T) {
	fields := fleet(t, 3)
	r := rolloutTo(fields, "1.1.0")
	r.Points[0].Name = "misnamed"
	r.Points = slices.Insert(r.Points, 1, inventory.Point{Name: "mistaken", Endpoint: r.Points[2].Endpoint})
	r.MaxFailures = 2
	results := wantRun(fields[0].ctx, t, r, "failed", "failed", "skipped", "skipped")
	if !strings.Contains(results[0].Reason, `is "W0"`) || !strings.Contains(results[3].Reason, "failure limit of 2") {
		t.Errorf("results: %+v", results)
	}
	r.MaxFailures = 3
	wantRun(fields[0].ctx, t, r, "failed", "failed", "updated 1.1.0", "updated 1.1.0")
	fields[0].wantVersions(signing.Logic, "1.0.0", "", "")
}

func TestACanaryThatFallsBackWhileItSoaksStopsTheRollout(t *testing.T) {
	fields := fleet(t, 2)
	r := rolloutTo(fields, "1.1.0")
	r.Points[0].Canary, r.Soak, r.MaxFailures = true, time.Hour, 0
	meanwhile(t, func() {
		fields[0].wantAudit(audit.Entry{Outcome: audit.Done, Action: "Activate", Version: "1.1.0"})
		fields[1].wantAudit(audit.Entry{Outcome: audit.Done, Action: "PreloadFile", Version: "1.1.0"})
		fields[1].eventually("left alone", func() bool { return fields[1].status().ConnectedMDM == "" })
		fields[0].reach(host.WaitingForPDIOrMaintenance)
		fields[0].fallBack()
	})
	results := wantRun(fields[0].ctx, t, r, "failed 1.1.0", "preloaded 1.0.0")
	if !strings.Contains(results[0].Reason, "FALLBACK_MODE") || !strings.Contains(results[1].Reason, "the canary W0 failed") {
		t.Errorf("results: %+v", results)
	}
	// That it runs the new version already does not make it pass the second time.
	if results, _ = r.Run(fields[0].ctx); results[0].Outcome != mdm.Failed {
		t.Errorf("results: %+v", results)
	}
	fields[1].wantVersions(signing.Logic, "1.0.0", "1.1.0", "")
}

func TestACanaryThatTheInterlockingTurnsAwayDoesNotPass(t *testing.T) {
	fields := fleet(t, 2)
	x := fields[0].serve()
	r := rolloutTo(fields, "1.1.0")
	safety := bytes.Replace(fields[0].sections("point"), []byte("redrive: false"), []byte("redrive: true"), 1)
	r.Packages, r.Points[0].Canary = []mdm.Package{fields[0].pack(signing.Safety, "1.0.0", safety)}, true
	ctx, interrupt := context.WithCancel(fields[0].ctx)
	defer interrupt()
	r.OnWait, r.Probation = func(inventory.Point) { _ = x.Release() }, mdm.Probation(t.TempDir())
	meanwhile(t, func() {
		fields[0].eventually("turned away", func() bool { return x.Status().Refused })
		fields[1].wantAudit(audit.Entry{Outcome: audit.Done, Action: "PreloadFile", Version: "1.0.0"})
		time.Sleep(2 * time.Second) // in which it would pass, if it wrongly did
		interrupt()
	})
	results, err := r.Run(ctx)
	if check(t, err); r.Complete(results[0]) || !strings.Contains(results[0].Reason, "not back in service") {
		t.Errorf("results: %+v", results)
	}
	// The next run does not take it for a point that never had an interlocking.
	r.BackWithin = time.Millisecond
	results, err = r.Run(fields[0].ctx)
	check(t, err)
	wantReason(t, results[0], "not back in service")
	fields[1].wantVersions(signing.Safety, "", "1.0.0", "")
}

func TestRolloutOutlastsARestartOfAWaitingPoint(t *testing.T) {
	fields := fleet(t, 1)
	fields[0].serve()
	r := rolloutTo(fields, "1.1.0")
	r.OnWait = func(inventory.Point) {
		check(t, fields[0].daemon.Stop())
		fields[0].start()
	}
	wantRun(fields[0].ctx, t, r, "updated 1.1.0")
}

func TestRolloutToPointsThatDial(t *testing.T) {
	listen := freeAddress(t)
	fields := []*field{dialling(t, "W0", listen).start(), dialling(t, "W1", listen).start(), newField(t, site.Options{Name: "W2"}).start()}
	r := rolloutTo(fields, "1.1.0")
	r.Points[1].Canary = true
	wantRun(fields[0].ctx, t, r, "updated 1.1.0", "updated 1.1.0", "updated 1.1.0")

	r.Points[1].Canary, r.Points, r.Timeout = false, r.Points[:2], 100*time.Millisecond
	wantRun(fields[0].ctx, t, r, "skipped", "skipped")
}
