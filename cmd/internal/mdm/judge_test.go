package mdm_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// canaryInService returns a rollout whose first point is a canary that is released when asked, and that point's interlocking.
func canaryInService(t *testing.T, n int) ([]*field, *mdm.Rollout, *interlocking.Interlocking) {
	fields := fleet(t, n)
	x, r := fields[0].serve(), rolloutTo(fields, "1.1.0")
	r.Points[0].Canary, r.OnWait = true, func(inventory.Point) { _ = x.Release() }
	return fields, r, x
}

// awaitSoak waits until the canary is in service with the new logic, and the next point has that preloaded.
func awaitSoak(fields []*field) {
	fields[0].wantAudit(audit.Entry{Outcome: audit.Done, Action: "Activate", Version: "1.1.0"})
	fields[1].wantAudit(audit.Entry{Outcome: audit.Done, Action: "PreloadFile", Version: "1.1.0"})
	fields[1].eventually("left alone", func() bool { return fields[1].status().ConnectedMDM == "" })
	fields[0].reach(host.Operational)
}

func (f *field) throw(x *interlocking.Interlocking, to abi.Side) {
	f.t.Helper()
	check(f.t, x.Move(to))
	f.eventually("thrown", func() bool {
		status, _ := f.daemon.Status()
		return status.Position == to.Position()
	})
}

func wantReason(t *testing.T, result mdm.Result, want string) {
	t.Helper()
	if !strings.Contains(result.Reason, want) {
		t.Fatalf("want a reason with %q: %+v", want, result)
	}
}

func TestAFailedTurnFailsTheCanaryAndIsRememberedByThePoints(t *testing.T) {
	t.Parallel()
	fields, r, x := canaryInService(t, 2)
	ctx := fields[0].ctx
	r.Soak = time.Hour
	meanwhile(t, func() {
		awaitSoak(fields)
		fields[0].daemon.Track().SetObstructed(true)
		check(t, x.Move(abi.Left))
	})
	wantReason(t, wantRun(ctx, t, r, "failed 1.1.0", "preloaded 1.0.0")[0], "1 of its 1 turns failed")

	// Neither a restart, nor an inventory without the canary, nor an MDM that knows of no bars gets it activated.
	check(t, fields[1].daemon.Stop())
	fields[1].start().idle()
	rest := rolloutTo(fields, "1.1.0")
	rest.Points = rest.Points[1:]
	wantReason(t, wantRun(ctx, t, rest, "skipped 1.0.0")[0], "has failed before (W0: 1 of its 1 turns failed)")
	p := fields[1].connect()
	_, err := p.Activate(ctx, mdm.Options{})
	wantError(t, err, "--despite-failure")
	p.ForgetFailures()
	_, err = p.Activate(ctx, mdm.Options{})
	wantRefusal(t, err, "logic 1.1.0 is barred")
	p.Close()

	rest.DespiteFailure = true
	wantRun(ctx, t, rest, "updated 1.1.0")
}

func TestAFallbackThatNoRolloutSawIsRemembered(t *testing.T) {
	t.Parallel()
	fields := fleet(t, 2)
	r, ctx := rolloutTo(fields, "1.1.0"), fields[0].ctx
	p := fields[1].connect()
	_, err := p.Update(ctx, mdm.Options{}, r.Packages...)
	check(t, err)
	fields[1].fallBack()
	check(t, fields[1].daemon.Stop())
	fields[1].start().idle()
	r.Ledger = mdm.Ledger(t.TempDir())
	wantReason(t, wantRun(ctx, t, r, "skipped", "failed")[0], "W1: it fell back: hardware: the relay board is gone")
	fields[0].wantVersions(signing.Logic, "1.0.0", "", "")
}

func TestACanaryThatRestartsFailsAndTheLedgerKeepsThat(t *testing.T) {
	t.Parallel()
	fields, r, _ := canaryInService(t, 2)
	r.Soak, r.Config.Retry.Enabled, r.Ledger = time.Hour, true, mdm.Ledger(t.TempDir())
	meanwhile(t, func() {
		awaitSoak(fields)
		check(t, fields[0].daemon.Stop())
		fields[0].start()
	})
	wantReason(t, wantRun(fields[0].ctx, t, r, "failed 1.1.0", "preloaded 1.0.0")[0], "it restarted")

	stranger := rolloutTo(fleet(t, 1), "1.1.0")
	stranger.Ledger = r.Ledger
	wantReason(t, wantRun(fields[0].ctx, t, stranger, "skipped")[0], "W0: it restarted")
}

func TestACanaryProvesItselfByThrowing(t *testing.T) {
	t.Parallel()
	fields, r, x := canaryInService(t, 2)
	r.Turns = 2
	ctx, interrupt := context.WithCancel(fields[0].ctx)
	defer interrupt()
	meanwhile(t, func() {
		awaitSoak(fields)
		fields[0].throw(x, abi.Left)
		time.Sleep(2500 * time.Millisecond) // in which it would pass, if it wrongly did
		interrupt()
	})
	wantReason(t, wantRun(ctx, t, r, "unproven 1.1.0", "preloaded 1.0.0")[0], "1 of 2 turns")
	fields[0].throw(x, abi.Right)
	wantRun(fields[0].ctx, t, r, "current 1.1.0", "updated 1.1.0")
}

func TestALaterRunJudgesThePointOfAWaveThatWasLeftUnproven(t *testing.T) {
	t.Parallel()
	fields, r, x := canaryInService(t, 1)
	f := fields[0]
	r.Points[0].Canary, r.Waves, r.Soak, r.Probation = false, []mdm.Wave{{Points: 1}}, time.Hour, mdm.Probation(t.TempDir())
	ctx, interrupt := context.WithCancel(f.ctx)
	defer interrupt()
	meanwhile(t, func() {
		f.wantAudit(audit.Entry{Outcome: audit.Done, Action: "Activate", Version: "1.1.0"})
		f.reach(host.Operational)
		interrupt()
	})
	_, err := r.Run(ctx)
	check(t, err)
	f.daemon.Track().SetObstructed(true)
	check(t, x.WaitEstablished(f.ctx))
	check(t, x.Move(abi.Left))
	p := f.connect()
	f.eventually("failed to throw", func() bool { return p.Misbehaves(f.ctx) })
	wantReason(t, wantRun(f.ctx, t, r, "failed 1.1.0")[0], "1 of its 1 turns failed")

	r.DespiteFailure = true
	wantRun(f.ctx, t, r, "current 1.1.0")
	if left, _ := os.ReadDir(string(r.Probation)); len(left) > 0 {
		t.Error("it has passed, and is still on probation")
	}
}

func TestWavesGrowAndAFailureRevertsThem(t *testing.T) {
	t.Parallel()
	fields := fleet(t, 5)
	r := rolloutTo(fields, "1.1.0")
	r.Parallel, r.Waves = 8, []mdm.Wave{{Points: 1}, {Percent: 30}}
	var order []int
	r.OnResult = func(result mdm.Result) { order = append(order, result.Wave) }
	wantRun(fields[0].ctx, t, r, slices.Repeat([]string{"updated 1.1.0"}, 5)...)
	if !slices.Equal(order, []int{1, 2, 2, 3, 3}) {
		t.Errorf("the points ended in the waves %v", order)
	}

	r = rolloutTo(fields[:2], "1.2.0")
	r.Points[0].Canary, r.Revert = true, true
	r.OnResult = func(result mdm.Result) {
		if result.Name == "W0" {
			fields[1].fallBack()
		}
	}
	wantRun(fields[0].ctx, t, r, "reverted 1.1.0", "failed 1.1.0")
}

func TestAPointThatIsDownIsDialledAgainAndHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	fields := append([]*field{newField(t, site.Options{Name: "late"})}, fleet(t, 1)...)
	silent, err := net.Listen("tcp", "127.0.0.1:0") // it never answers
	check(t, err)
	defer silent.Close() //nolint:errcheck // nothing was written
	r := rolloutTo(fields, "1.1.0")
	r.Points = slices.Insert(r.Points, 0, inventory.Point{Name: "silent", Endpoint: silent.Addr().String()})
	r.Waves = []mdm.Wave{{Points: 1}}
	ctx, interrupt := context.WithCancel(fields[0].ctx)
	defer interrupt()
	r.OnResult = func(result mdm.Result) {
		if result.Name == "W0" {
			fields[0].start()
		} else {
			interrupt()
		}
	}
	wantRun(ctx, t, r, "skipped", "updated 1.1.0", "updated 1.1.0")

	r = rolloutTo(fields[1:], "1.1.0")
	r.Points[0].Endpoint, r.Timeout = freeAddress(t), time.Second
	wantReason(t, wantRun(fields[0].ctx, t, r, "failed")[0], "gave up: out of reach")
}

func TestReleasedOnlyOutlastsARestart(t *testing.T) {
	t.Parallel()
	fields := fleet(t, 1)
	f, x := fields[0], fields[0].serve()
	r := rolloutTo(fields, "1.1.0")
	r.ReleasedOnly = true
	r.OnWait = func(inventory.Point) {
		check(t, f.daemon.Stop())
		f.start()
		meanwhile(t, func() {
			f.reach(host.Operational) // which takes an MDM that hands it back
			f.wantVersions(signing.Logic, "1.0.0", "1.1.0", "")
			check(t, x.WaitEstablished(f.ctx))
			check(t, x.Release())
		})
	}
	wantRun(f.ctx, t, r, "updated 1.1.0")

	booted := started(t)
	if _, err := booted.connect().Update(f.ctx, mdm.Options{ReleasedOnly: true}, booted.logic("1.1.0")); !errors.Is(err, mdm.ErrNotReleased) {
		t.Errorf("on a point that has just booted: %v", err)
	}
}

// network returns a config item with the point's own channels, or with others that its interlocking does not know.
func (f *field) network(version signing.Version, wrong bool) mdm.Package {
	payload := f.sections("network")
	if f.ReverseConnect == "" {
		payload = bytes.Replace(payload, []byte("max_connection_time: 1m0s"), []byte("max_connection_time: 1s"), 1)
	}
	if wrong {
		payload = fmt.Appendf(nil, "network: {channels: [{local: '127.0.0.1:%d', remote: '127.0.0.1:%d'}]}", f.Port(2), f.Port(3))
	}
	return f.pack(signing.Config, version, payload)
}

func TestAConfigThatCutsAPointOffFailsAndGoesBackByItself(t *testing.T) {
	t.Parallel()
	fields, r, _ := canaryInService(t, 1)
	f := fields[0]
	r.Points[0].Canary, r.Packages, r.BackWithin, r.Trial = false, []mdm.Package{f.network("1.0.0", true)}, time.Second, 3*time.Second
	wantReason(t, wantRun(f.ctx, t, r, "failed")[0], "not back in service")
	f.wantAudit(audit.Entry{Outcome: audit.Done, Action: "take back", Version: "1.0.0"})
	f.idle().reach(host.Operational)
	f.wantVersions(signing.Config, "", "", "1.0.0")

	// One that works is confirmed, and outlasts a restart.
	r.Packages, r.BackWithin, r.Trial = []mdm.Package{f.network("1.0.1", false)}, time.Minute, time.Hour
	wantRun(f.ctx, t, r, "updated")
	check(t, f.daemon.Stop())
	f.start().wantVersions(signing.Config, "1.0.1", "", "")
}

func TestATrialEndsWithARestartAndLeadsBackToWhatWasConfirmed(t *testing.T) {
	t.Parallel()
	f := started(t)
	p := f.connect()
	_, err := p.Update(f.ctx, mdm.Options{}, f.network("1.0.0", false)) // as any other MDM does it
	if check(t, err); f.status().OnTrial {
		t.Error("a plain activation is on trial")
	}
	p.AssumeInService()
	for _, version := range []signing.Version{"1.1.0", "1.2.0"} {
		_, err = p.Update(f.ctx, mdm.Options{Trial: time.Hour, BackWithin: time.Millisecond}, f.network(version, true))
		wantError(t, err, "not confirmed")
	}
	f.wantVersions(signing.Config, "1.2.0", "", "1.0.0")
	check(t, f.daemon.Stop())
	f.start().wantVersions(signing.Config, "1.0.0", "", "1.2.0")
}

func TestAPointThatDialsMustDialAgainToHaveItsConfigConfirmed(t *testing.T) {
	t.Parallel()
	listen := freeAddress(t)
	f := dialling(t, "W0", listen).start()
	r := rolloutTo([]*field{f}, "1.1.0")
	r.Points[0].Endpoint, r.Packages, r.Trial = "", []mdm.Package{f.network("1.0.0", false)}, time.Hour
	if wantRun(f.ctx, t, r, "updated"); f.status().OnTrial {
		t.Error("it is still on trial")
	}

	check(t, f.daemon.Stop())
	elsewhere := bytes.Replace(f.start().sections("network"), []byte(listen), []byte(freeAddress(t)), 1)
	r.Packages, r.Trial = []mdm.Package{f.pack(signing.Config, "1.1.0", elsewhere)}, 2*time.Second
	wantReason(t, wantRun(f.ctx, t, r, "failed")[0], "has not dialled this MDM again")
	f.eventually("back", func() bool { return f.status().Items[signing.Config].Current.Version == "1.0.0" })
}

func TestAFleetReturnsToAVersionOnceAndWithinItsPolicy(t *testing.T) {
	t.Parallel()
	fields := fleet(t, 3)
	ctx := fields[0].ctx
	wantRun(ctx, t, rolloutTo(fields[:2], "1.1.0"), "updated 1.1.0", "updated 1.1.0")
	wantRun(ctx, t, rolloutTo(fields[:1], "1.2.0"), "updated 1.2.0")
	back := rolloutTo(fields, "1.1.0")
	back.Packages, back.MaxFailures, back.Back = nil, 0, mdm.Return{Item: signing.Logic, Version: "1.1.0"}
	wantRun(ctx, t, back, "reverted 1.1.0", "current 1.1.0", "failed 1.0.0")
	wantReason(t, wantRun(ctx, t, back, "current 1.1.0", "current 1.1.0", "failed 1.0.0")[2],
		"cannot return to 1.1.0, since it has no previous version; 1.1.0 is newer, so roll out its package")

	// Two versions back is out of reach, and the way that the verdict names leads there.
	back.Back.Version, back.Points = "1.0.0", back.Points[:1]
	wantReason(t, wantRun(ctx, t, back, "failed 1.1.0")[0], "only its previous version, 1.2.0; pack and sign the contents of 1.0.0 under a version above")
	again := rolloutTo(fields[:1], "1.2.1")
	again.PreloadOnly, back.Back.Version = true, "1.1.0"
	wantRun(ctx, t, again, "preloaded 1.1.0")
	if notes := wantRun(ctx, t, back, "current 1.1.0")[0].Notes; len(notes) != 1 || !strings.Contains(notes[0], "1.2.1 is still preloaded") {
		t.Errorf("notes: %q", notes)
	}
	back.Points = rolloutTo(fields, "1.1.0").Points

	// The first safety item gives way to point.yaml, unless the policy forbids that.
	safety := fields[0].pack(signing.Safety, "1.0.0", []byte("point: {max_operation_time: 8s}"))
	for _, update := range []struct {
		*field
		pkg mdm.Package
	}{{fields[0], safety}, {fields[1], safety}, {fields[1], fields[1].trust("1.0.0", "logic")}} {
		p := update.connect()
		_, err := p.Update(ctx, mdm.Options{}, update.pkg)
		check(t, err)
		p.Close()
	}
	back.Back = mdm.Return{Item: signing.Safety, Version: model.PointYAML}
	wantReason(t, wantRun(ctx, t, back, "reverted", "failed", "current")[1], "does not allow a rollback")
	fields[0].wantVersions(signing.Safety, "", "", "1.0.0")

	// A point that has the version and cannot work with it is not done.
	fields[0].fallBack()
	_, err := fields[0].connect().RollbackTo(ctx, mdm.Options{}, back.Back)
	wantError(t, err, "FALLBACK_MODE")
}

func TestEachPointGetsThePackagesThatNameIt(t *testing.T) {
	points := []inventory.Point{{Name: "W1"}, {Name: "W2"}, {Name: "W3"}}
	own := func(file string, targets ...string) mdm.Package {
		return mdm.Package{Item: signing.Config, File: file, Targets: targets}
	}
	got, err := mdm.Assign(points, []mdm.Package{own("b", "W2", "W9"), {Item: signing.Logic, File: "l"}, own("a", "W1")})
	if check(t, err); fmt.Sprint(got) != "[[l a] [b l] [l]]" {
		t.Errorf("got %v", got)
	}
	_, err = mdm.Assign(points, []mdm.Package{own("a", "W1"), own("all")})
	wantError(t, err, "a and all are both for config of W1")
	_, err = mdm.Assign(points, []mdm.Package{own("a", "W9")})
	wantError(t, err, "which the inventory does not list")
}

func TestANewBoardGetsTheFloorsAndPolicyOfTheOld(t *testing.T) {
	t.Parallel()
	f, records := started(t), &mdm.Records{Folder: t.TempDir()}
	p := f.connect()
	_, err := p.Update(f.ctx, mdm.Options{}, f.logic("2.0.0"))
	check(t, err)
	_, err = p.Rollback(f.ctx, mdm.Options{}, signing.Logic)
	check(t, err)
	_, err = p.Update(f.ctx, mdm.Options{}, f.trust("1.0.0", "config"))
	check(t, errors.Join(err, records.Save(f.ctx, p), f.daemon.Stop(), os.RemoveAll(f.Dir+"/store")))

	// A board that starts afresh does not cost the record.
	wantError(t, records.Save(f.ctx, f.start().connect()), "has forgotten logic 2.0.0")
	round := mdm.Round{Config: f.config, Points: []inventory.Point{{Name: f.Name, Endpoint: f.config.Endpoint}}}
	if got := round.Status(f.ctx, records)[0]; !slices.Equal(got.Differs, []signing.Item{signing.Logic, signing.Trust}) || got.Forgotten[signing.Logic] != "2.0.0" {
		t.Errorf("the status of that board: %+v", got)
	}
	check(t, errors.Join(f.daemon.Stop(), os.RemoveAll(f.Dir+"/store")))

	records = &mdm.Records{Folder: records.Folder}
	record, err := records.Load(f.Name)
	check(t, err)
	check(t, record.Restore(f.Dir+"/store", records.File))
	p = f.start().connect()
	f.wantVersions(signing.Logic, "1.0.0", "", "2.0.0")
	if got := round.Status(f.ctx, records)[0]; got.Status == nil || got.Differs != nil {
		t.Errorf("the status of the restored board: %+v", got)
	}
	wantRefusal(t, p.Preload(f.ctx, f.logic("1.5.0")), "below the version floor of 2.0.0")
	_, err = p.Rollback(f.ctx, mdm.Options{}, signing.Logic)
	wantRefusal(t, err, "does not allow a rollback")
}
