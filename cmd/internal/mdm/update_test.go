package mdm_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

var wait = mdm.Options{Wait: true}

func TestUpdateAndRollbackOfAPointInService(t *testing.T) {
	f := started(t)
	x, p := f.serve(), f.connect()
	onWaiting(t, p, x.Release)

	changes, err := p.Update(f.ctx, wait, f.logic("1.1.0"))
	check(t, err)
	if len(changes) != 1 || changes[0].From != "1.0.0" || changes[0].To != "1.1.0" {
		t.Errorf("changes: %+v", changes)
	}
	f.wantVersions(signing.Logic, "1.1.0", "", "1.0.0")
	f.wantAudit(audit.Entry{Outcome: audit.Done, Action: "Activate", Version: "1.1.0", Who: "urn:pointhost:MDM"})
	check(t, x.WaitEstablished(f.ctx))
	check(t, x.Throw(f.ctx, abi.Left))

	_, err = p.Rollback(f.ctx, wait, signing.Logic)
	check(t, err)
	f.wantVersions(signing.Logic, "1.0.0", "", "1.1.0")
	check(t, x.WaitEstablished(f.ctx))
	check(t, x.Throw(f.ctx, abi.Right))

	_, err = p.Rollback(f.ctx, wait, signing.Safety)
	wantRefusal(t, err, signing.NoPrevious.String())
}

func TestAPointInServiceRefusesActivationAndKeepsThePreload(t *testing.T) {
	f := started(t)
	x, p := f.serve(), f.connect()
	_, err := p.Update(f.ctx, mdm.Options{}, f.logic("1.1.0"))
	wantRefusal(t, err, "the point is in service")
	f.wantAudit(audit.Entry{Outcome: audit.Refused, Action: "Activate", Who: "urn:pointhost:MDM", Reason: "in service"})
	if got := f.status().LastRefusal; !strings.Contains(got, "in service") {
		t.Errorf("LastRefusal is %q", got)
	}
	if _, err := p.Activate(f.ctx, mdm.Options{Wait: true, Timeout: 50 * time.Millisecond}); !errors.Is(err, mdm.ErrNotReleased) {
		t.Errorf("got %v", err)
	}
	wantRefusal(t, p.Reset(f.ctx), "only a point in FALLBACK_MODE")
	check(t, x.Throw(f.ctx, abi.Left))

	check(t, f.daemon.Stop())
	if got := f.start().status().Items[signing.Logic].Activation; got != model.ReadyForActivation {
		t.Errorf("after a restart the item is %v", got)
	}
	_, err = f.connect().Activate(f.ctx, mdm.Options{})
	check(t, err)
	f.wantVersions(signing.Logic, "1.1.0", "", "1.0.0")
}

func TestAPointWithoutAPDIIsTakenOnlyIfAllowed(t *testing.T) {
	f := started(t).idle()
	p := f.connect()
	_, err := p.Update(f.ctx, mdm.Options{ReleasedOnly: true}, f.logic("1.1.0"))
	wantRefusal(t, err, "not in Maintenance")
	_, err = p.Activate(f.ctx, mdm.Options{})
	check(t, err)
	f.wantAudit(audit.Entry{Outcome: audit.Done, Action: "MDMSafeMaintenance"})
	_, err = p.Activate(f.ctx, mdm.Options{})
	wantError(t, err, "nothing is preloaded")
}

func TestAPointWithoutAnMDMDoesNotKeepOneWaiting(t *testing.T) {
	f := newField(t, site.Options{})
	sitetest.Edit(t, f.Site, "mdm: true", "mdm: false")
	_, err := f.start().connect().Update(f.ctx, wait, f.logic("1.1.0"))
	wantRefusal(t, err, "configured without an MDM")
}

func TestRefusedPackagesLeaveThePointRunning(t *testing.T) {
	f := started(t)
	x, p := f.serve(), f.connect()
	good := f.logic("1.1.0")
	altered := bytes.Clone(good.Data)
	altered[bytes.Index(altered, modules.C())+100] ^= 1
	for reason, data := range map[signing.Reason][]byte{
		signing.Altered:   altered,
		signing.Cut:       good.Data[:len(good.Data)/2],
		signing.Downgrade: f.logic("0.9.0").Data,
		signing.WrongItem: f.pack(signing.Safety, "1.0.0", f.sections("point")).Data,
		signing.TooLarge:  make([]byte, 16<<20+1),
	} {
		check(t, p.Preload(f.ctx, good))
		wantRefusal(t, p.Preload(f.ctx, mdm.Package{Item: signing.Logic, Data: data}), "")
		if got := f.status().Items[signing.Logic]; got.Preload != model.PreloadingAborted ||
			got.Activation != model.NotYetActivatable || !strings.HasPrefix(got.AbortReason, reason.String()+":") {
			t.Errorf("%v: %+v", reason, got)
		}
		f.wantVersions(signing.Logic, "1.0.0", "", "")
		f.wantAudit(audit.Entry{Outcome: audit.Refused, Action: "PreloadFile", Who: "urn:pointhost:MDM", Reason: reason.String()})
	}
	check(t, x.Throw(f.ctx, abi.Left))

	check(t, p.Preload(f.ctx, good))
	check(t, p.Discard(f.ctx, signing.Logic))
	check(t, f.daemon.Stop())
	f.start().wantVersions(signing.Logic, "1.0.0", "", "")
}

func TestAllFourItemsInOneMaintenanceWithTheirReboots(t *testing.T) {
	f := started(t)
	x, p := f.serve(), f.connect()
	onWaiting(t, p, x.Release)
	safety := bytes.Replace(f.sections("point"), []byte("ability_to_move: false"), []byte("ability_to_move: true"), 1)
	listen := freeAddress(t)
	other := append(f.sections("network"), "  reverse_connect: "+listen...)

	_, err := p.Update(f.ctx, wait, f.pack(signing.Safety, "2.0.0", safety), f.logic("1.1.0"),
		f.pack(signing.Config, "3.0.0", other), f.trust("4.0.0", "safety"))
	check(t, err)
	f.wantVersions(signing.Logic, "1.1.0", "", "1.0.0")
	f.wantVersions(signing.Safety, "2.0.0", "", "")
	f.wantVersions(signing.Config, "3.0.0", "", "")
	f.wantVersions(signing.Trust, "4.0.0", "", "")

	// Each is in force: the CSS has changed, so the interlocking releases the point, which dials, and has a new policy.
	wantError(t, x.WaitEstablished(f.ctx), "checksum mismatch")
	p.Close()
	f.config.Endpoint, f.config.Listen = "", listen
	_, err = f.connect().Rollback(f.ctx, wait, signing.Logic)
	wantRefusal(t, err, signing.RollbackForbidden.String())
}

func TestRevokingAPreloadedPackageTakesItsReadiness(t *testing.T) {
	f := started(t)
	p, logic := f.connect(), f.logic("1.1.0")
	id, err := signing.ParseDigest(logic.Digest)
	check(t, err)
	trust := config.FormatTrust(&signing.Policy{RevokedPackages: []signing.Digest{id}, Roles: []signing.Role{
		{Name: "manager", Keys: []*signing.PublicKey{f.Keys.Manager.Public()}, Threshold: 1},
	}})
	data, err := pack.New(signing.Manifest{Item: signing.Trust, Version: "1.0.0"}, trust, f.Keys.Supplier, f.Keys.Manager)
	check(t, err)
	changes, err := p.Update(f.ctx, wait, mdm.Package{Item: signing.Trust, Data: data}, logic)
	wantRefusal(t, err, "no verified version of logic")
	if len(changes) != 1 || changes[0].Item != signing.Trust {
		t.Errorf("changes: %+v", changes)
	}
	f.wantVersions(signing.Logic, "1.0.0", "", "")
	f.reach(host.WaitingForPDIOrMaintenance)
}

func TestResetFromFallbackMode(t *testing.T) {
	f := started(t).idle()
	f.fallBack()
	wantError(t, f.status().Fault(), "the relay board is gone")
	p := f.connect()
	check(t, p.Reset(f.ctx))
	if s := f.status(); s.Element != model.WaitingForPDIOrMaintenance || s.FallbackCause != "" {
		t.Errorf("after the reset: %+v", s)
	}
}

func TestALogicThatFailsAtEveryBootIsReplaced(t *testing.T) {
	f := started(t)
	check(t, f.daemon.Stop())
	stored, err := filepath.Glob(filepath.Join(f.Dir, "store", "*.tar"))
	if err != nil || len(stored) != 1 {
		t.Fatalf("the store holds %q, %v", stored, err)
	}
	check(t, os.WriteFile(stored[0], []byte("worn flash"), 0o600))
	p := f.start().connect()
	wantError(t, p.Reset(f.ctx), "FALLBACK_MODE")
	_, err = p.Update(f.ctx, wait, f.logic("1.1.0"))
	wantError(t, err, "--reset")
	_, err = p.Activate(f.ctx, mdm.Options{Reset: true})
	check(t, err)
	p.Close()
	check(t, f.serve().Throw(f.ctx, abi.Left))
}

func TestUpdateOverAReverseConnect(t *testing.T) {
	f := dialling(t, "W1", freeAddress(t)).start()
	_, err := f.connect().Update(f.ctx, wait, f.pack(signing.Safety, "1.0.0", f.sections("point")), f.logic("1.1.0"))
	check(t, err)
	f.wantVersions(signing.Logic, "1.1.0", "", "1.0.0")
	f.reach(host.WaitingForPDIOrMaintenance)
}
