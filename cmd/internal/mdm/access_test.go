package mdm_test

import (
	"path/filepath"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/signing"
)

func TestUntrustedAndExpiredClientsAreDenied(t *testing.T) {
	f := newField(t, site.Options{})
	key := f.config.Client.Identity.Key
	stranger, err := pki.SelfSigned(pki.Application{Name: "stranger", URI: "urn:test:stranger", Key: key})
	check(t, err)
	expired, err := pki.SelfSigned(pki.Application{
		Name: "expired", URI: "urn:test:expired", Key: key, NotBefore: time.Now().AddDate(-2, 0, 0), NotAfter: time.Now().AddDate(-1, 0, 0),
	})
	check(t, err)
	check(t, pki.WriteCertificates(filepath.Join(f.Dir, "expired.crt"), expired.Chain...))
	sitetest.Edit(t, f.Site, "[pki/mdm.crt]", "[pki/mdm.crt, expired.crt]")
	f.start()
	for reason, identity := range map[string]*certs.Identity{"trusted": stranger, "expired": expired} {
		cfg := f.config
		cfg.Client.Identity = identity
		if _, err := mdm.Connect(f.ctx, cfg); err == nil {
			t.Fatalf("%s got in", identity.URI())
		}
		f.wantAudit(audit.Entry{Outcome: audit.Denied, Action: "connect", Who: identity.URI(), Reason: reason})
	}
}

func TestAReadOnlyClientOnlyReads(t *testing.T) {
	f := started(t)
	cfg, err := mdm.LoadConfig(filepath.Join(f.Dir, "viewer.yaml"))
	check(t, err)
	p, err := mdm.Connect(f.ctx, cfg)
	check(t, err)
	defer p.Close()
	status, err := p.Status(f.ctx)
	if check(t, err); status.Items[signing.Logic].Current.Version != "1.0.0" {
		t.Errorf("status: %+v", status)
	}
	wantRefusal(t, p.Preload(f.ctx, f.logic("1.1.0")), "read-only")
	wantRefusal(t, p.Reset(f.ctx), "read-only")
	_, err = p.Audit(f.ctx)
	wantRefusal(t, err, "read-only")
	f.wantAudit(audit.Entry{Outcome: audit.Refused, Action: "RegistrationsReady", Who: "urn:pointhost:viewer", Reason: "read-only"})
	f.wantVersions(signing.Logic, "1.0.0", "", "")
}

func TestOneMDMAtATime(t *testing.T) {
	f := newField(t, site.Options{MDMWait: longWait})
	sitetest.Edit(t, f.Site, "[pki/mdm.crt]\n  read_only: [pki/viewer.crt]", "[pki/mdm.crt, pki/viewer.crt]")
	first := f.start().connect()
	check(t, first.Preload(f.ctx, f.logic("1.1.0")))

	own := f.config
	var err error
	f.config, err = mdm.LoadConfig(filepath.Join(f.Dir, "viewer.yaml"))
	check(t, err)
	other := f.connect()
	wantRefusal(t, other.Preload(f.ctx, f.logic("1.2.0")), `another MDM is connected: "MDM"`)
	f.wantVersions(signing.Logic, "1.0.0", "1.1.0", "")

	f.config = own
	f.config.Retry.Enabled = true
	second, third := f.connect(), f.connect()
	check(t, second.Preload(f.ctx, f.logic("1.2.0")))
	check(t, third.Preload(f.ctx, f.logic("1.3.0")))
	wantError(t, second.Preload(f.ctx, f.logic("1.4.0")), "the same certificate has taken over") // and it does not fight back
	third.Close()
	check(t, other.Preload(f.ctx, f.logic("1.4.0")))
}

func TestTheMDMChecksWhoAnswers(t *testing.T) {
	f := started(t)
	cfg := f.config
	cfg.Name = "W2"
	_, err := mdm.Connect(f.ctx, cfg)
	wantError(t, err, `is "W1", not "W2"`)
	cfg = f.config
	cfg.Client.Trust = certs.NewTrust(cfg.Client.Identity.Chain[0])
	_, err = mdm.Connect(f.ctx, cfg)
	wantError(t, err, "trusted")
}
