package unattended

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/sci/primary"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// testKey serves every certificate that the tests themselves make, since making keys is the slow part.
var testKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

// calendar is the true date, which the MDM, the CA and the interlocking know.
type calendar struct{ ahead atomic.Int64 }

func (c *calendar) now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

// Lend has the interlocking judge by the calendar.
func (c *calendar) Lend(config *tls.Config, _ bool) func(net.Conn) net.Conn {
	config.Time = c.now
	return func(conn net.Conn) net.Conn { return conn }
}

func (c *calendar) newCA(name string) *pki.CA {
	key := must(rsa.GenerateKey(rand.Reader, 2048))
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageCRLSign,
		NotBefore: c.now().Add(-day), NotAfter: c.now().Add(3660 * day),
	}
	der := must(x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key))
	return &pki.CA{Identity: &certs.Identity{Key: key, Chain: must(x509.ParseCertificates(der))}}
}

// issue counts the days from today.
func (c *calendar) issue(ca *pki.CA, name string, from, until time.Duration) *certs.Identity {
	return must(ca.Issue(pki.Application{
		Name: name, URI: "urn:" + name, Hosts: []string{"127.0.0.1"}, Key: testKey(), NotBefore: c.now().Add(from * day), NotAfter: c.now().Add(until * day),
	}))
}

func (p *point) file(name string) string { return filepath.Join(p.Dir, "pki", name) }

func (p *point) put(t *testing.T, name string, identity *certs.Identity) {
	t.Helper()
	check(t, os.RemoveAll(p.file(name+".crt")))
	check(t, os.RemoveAll(p.file(name+".key")))
	check(t, pki.Write(identity, p.file(name+".crt"), p.file(name+".key")))
}

// commission is the last thing that is done at the point.
func (p *point) commission(t *testing.T, c *calendar, ca *pki.CA, overTLS bool) {
	t.Helper()
	p.put(t, "point", c.issue(ca, p.Name, -1, 760))
	check(t, pki.WriteCertificates(p.file("ca.crt"), ca.Certificate()))
	sitetest.Edit(t, p.Site, "[pki/mdm.crt]\n  read_only: [pki/viewer.crt]", "[pki/ca.crt]")
	if overTLS {
		p.put(t, "rasta", c.issue(ca, p.Name+"-rasta", -1, 760))
		sitetest.Edit(t, p.Site, "transport: udp", "transport: tls\n  tls: {certificate: pki/rasta.crt, key: pki/rasta.key, ca: pki/ca.crt}")
	}
	p.mdm.Client.Identity, p.mdm.Client.Trust, p.mdm.Client.Now = c.issue(ca, "MDM", -1, 760), certs.NewTrust(ca.Certificate()), c.now
}

// serveOverTLS connects an interlocking that trusts those CAs.
func (p *point) serveOverTLS(t *testing.T, c *calendar, own *certs.Identity, cas ...*x509.Certificate) *interlocking.Interlocking {
	t.Helper()
	p.put(t, "interlocking", own)
	check(t, os.RemoveAll(p.file("interlocking-cas.crt")))
	check(t, pki.WriteCertificates(p.file("interlocking-cas.crt"), cas...))
	file := must(config.Load(p.Config()))
	identity := must(file.Identity())
	settings := interlocking.Mirror(must(identity.Link(&file.Safety)), file.Other.Network, identity.SCI(&file.Safety))
	files := &settings.Network.TLS
	files.Certificate, files.Key, files.CA, settings.Network.Keeper = p.file("interlocking.crt"), p.file("interlocking.key"), p.file("interlocking-cas.crt"), c
	x := must(interlocking.Start(settings, interlocking.Options{}))
	t.Cleanup(x.Close)
	return x
}

func (p *point) trust(version signing.Version, c *config.Certificates) mdm.Package {
	payload := config.FormatTrust(&must(config.Load(p.Config())).Trust)
	if c != nil {
		payload = append(payload, config.FormatCertificates(c)...)
	}
	return p.pack(signing.Trust, version, string(payload))
}

func (p *point) renewal(ca *pki.CA, purpose model.Purpose) *mdm.Renewal {
	return &mdm.Renewal{Config: p.mdm, CA: ca, Points: []inventory.Point{{Endpoint: p.mdm.Endpoint}}, Purposes: []model.Purpose{purpose}, Validity: 760 * day}
}

func (p *point) refuses(t *testing.T, client *certs.Identity, why string) {
	t.Helper()
	cfg := p.mdm
	cfg.Client.Identity = client
	_, err := mdm.Connect(p.ctx, cfg)
	wantError(t, err, why)
}

func commissioned(t *testing.T, overTLS bool) (*point, *calendar, *pki.CA) {
	t.Helper()
	p, c := newPoint(t, site.Options{}), new(calendar)
	ca := c.newCA("CA")
	p.commission(t, c, ca, overTLS)
	return p, c, ca
}

func TestOldCertificateStaysUntilTheNewOneHasWorked(t *testing.T) {
	t.Parallel()
	p, c, ca := commissioned(t, false)
	p.restart(t)
	watching, next := p.connect(t), c.newCA("next")
	renew(t, p.renewal(next, model.ForOPCUA), mdm.NotRenewed) // the MDM does not trust that CA, and sees so beforehand

	// The link is cut once the certificate is installed.
	r, dials := p.renewal(next, model.ForOPCUA), 0
	r.Config.Client.Trust = certs.NewTrust(ca.Certificate(), next.Certificate())
	r.Config.Client.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
		if dials++; dials > 2 {
			return nil, net.ErrClosed
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}
	renew(t, r, mdm.NotRenewed)
	_, err := mdm.Connect(p.ctx, p.mdm)
	wantError(t, err, `its issuer "next" is unknown`)
	must(watching.Status(p.ctx))
	p.restart(t)
	p.connect(t)

	r.Config.Client.Dial = nil
	renew(t, r, mdm.Renewed)
	p.restart(t)
	r.Config.Client.Trust, r.Within = certs.NewTrust(next.Certificate()), 90*day
	renew(t, r, mdm.NotDue)

	// Files that someone at the point has replaced hold again.
	p.put(t, "point", c.issue(ca, p.Name, -1, 100))
	p.connect(t)
}

func TestExpiryIsToldEarlyAndMendedLate(t *testing.T) {
	t.Parallel()
	p, c, ca := commissioned(t, false)
	p.put(t, "point", c.issue(ca, p.Name, -1, 59))
	file := must(config.Load(p.Config()))
	wantError(t, errors.Join(must(daemon.Inspect(p.ctx, file))...), `OPC UA certificate "W1" expires on`)

	p.put(t, "point", c.issue(ca, p.Name, -9, -1))
	wantError(t, daemon.Check(p.ctx, file), `OPC UA certificate "W1" expired on`)
	p.restart(t)
	r := p.renewal(ca, model.ForOPCUA)
	renew(t, r, mdm.NotRenewed)
	r.Config.Client.AcceptExpired = true
	renew(t, r, mdm.Renewed)
	p.awaitWarning(t, p.connect(t), "expire", false)
	check(t, daemon.Check(p.ctx, file))
}

func TestClientsArriveInASignedPackage(t *testing.T) {
	t.Parallel()
	p, c, ca := commissioned(t, false)
	p.restart(t)
	first, second, m := p.mdm.Client.Identity, c.issue(ca, "second", -1, 700), p.connect(t)
	clients := func(maintainers ...*certs.Identity) *config.Certificates {
		all := &config.Certificates{Clients: opcua.Clients{Issuers: ca.Chain}}
		for _, id := range maintainers {
			all.Maintainers = append(all.Maintainers, id.Chain[0])
		}
		return all
	}
	wantError(t, m.Preload(p.ctx, p.trust("1.0.0", clients(second))), "would shut out the MDM")
	p.update(t, m, p.trust("1.0.0", clients(first, second)))
	p.refuses(t, c.issue(ca, "third", -1, 700), "not trusted")
	wantError(t, m.Preload(p.ctx, p.trust("2.0.0", nil)), "carry it over")
	m.Close()

	idle := p.connect(t)
	p.mdm.Client.Identity = second
	revoking := clients(first, second)
	revoking.CRLs = append(revoking.CRLs, must(ca.Extend(nil, c.now(), 2*day, first.Chain[0])))
	m = p.connect(t)
	p.update(t, m, p.trust("2.0.0", revoking))
	p.awaitWarning(t, m, `the revocation list of "CA" expires on`, true)
	p.eventually(t, "ends the revoked session", func() bool { _, err := idle.Status(p.ctx); return err != nil })
	p.restart(t)
	p.refuses(t, first, "revoked")
}

func TestRaSTAOverTLSIsRenewedAndRevoked(t *testing.T) {
	t.Parallel()
	p, c, ca := commissioned(t, true)
	p.restart(t)
	peer := c.issue(ca, "interlocking", -1, 700)
	x := p.serveOverTLS(t, c, peer, ca.Certificate())
	check(t, x.WaitEstablished(p.ctx))
	bothUp := func() bool { return x.Status().PDI == primary.Established && hasBothChannels(x) }
	p.eventually(t, "has both channels", bothUp)

	renew(t, p.renewal(ca, model.ForRaSTA), mdm.Renewed)
	p.eventually(t, "has both channels", bothUp)
	renew(t, p.renewal(c.newCA("unknown to the interlocking"), model.ForRaSTA), mdm.OnTrial)
	p.eventually(t, "has both channels", bothUp)
	x.Close()
	x = p.serveOverTLS(t, c, peer, ca.Certificate())
	check(t, x.WaitEstablished(p.ctx))

	check(t, x.Release())
	m := p.connect(t)
	p.update(t, m, p.trust("1.0.0", &config.Certificates{Clients: opcua.Clients{CRLs: []*x509.RevocationList{must(ca.Extend(nil, c.now(), 90*day, peer.Chain[0]))}}}))
	p.awaitWarning(t, m, fmt.Sprintf("%q is revoked", "interlocking"), true)
}

func TestAWrongClockShutsNobodyOutForGood(t *testing.T) {
	t.Parallel()
	p, c, ca := commissioned(t, false)
	at := func(offset time.Duration, synchronised bool) {
		p.clock = func() (time.Time, bool) { return time.Now().Add(offset), synchronised }
		p.restart(t)
	}
	at(0, true)
	p.refuses(t, c.issue(ca, "early", 5, 9), "not valid before")
	at(70*365*day, true) // a time server is wrong
	p.refuses(t, p.mdm.Client.Identity, "expired")
	at(70*365*day, false)
	p.awaitWarning(t, p.connect(t), "over a year past", true)
	at(30*day, true)
	at(-9*day, true) // and cannot bring back what has expired
	p.refuses(t, c.issue(ca, "late", -20, 20), "expired")
	p.mdm.Client.Identity = c.issue(ca, "early", 500, 700)
	p.awaitWarning(t, p.connect(t), "earlier than the last known", true)
}

func TestATimeThatNoMaintainerOutlastsIsNotKept(t *testing.T) {
	t.Parallel()
	for name, offsets := range map[string][]time.Duration{
		"as the first time of all": {70 * 365 * day, 0},
		"in under a year":          {0, 200 * day, 0},
		"in several steps":         {0, 60 * day, 120 * day, 0},
	} {
		t.Run(name, func(t *testing.T) {
			p, c, ca := commissioned(t, false)
			p.mdm.Client.Identity = c.issue(ca, "MDM", -1, 100)
			p.put(t, "mdm", p.mdm.Client.Identity)
			sitetest.Edit(t, p.Site, "[pki/ca.crt]", "[pki/mdm.crt]") // so no other certificate could be issued
			for _, offset := range offsets {
				p.clock = func() (time.Time, bool) { return time.Now().Add(offset), true }
				p.restart(t)
			}
			p.connect(t)
		})
	}
}

func TestADamagedCertificateFileIsToldAndStopsNoStart(t *testing.T) {
	t.Parallel()
	p := newPoint(t, site.Options{})
	p.restart(t)
	whole := must(os.ReadFile(p.file("viewer.crt")))
	check(t, os.WriteFile(p.file("viewer.crt"), whole[:200], 0o600))
	p.awaitWarning(t, p.connect(t), "viewer.crt", true)
	p.restart(t)
	p.awaitWarning(t, p.connect(t), "viewer.crt", true)
	check(t, os.WriteFile(p.file("viewer.crt"), whole, 0o600))
	p.awaitWarning(t, p.connect(t), "viewer.crt", false)
}

func hasBothChannels(x *interlocking.Interlocking) bool {
	channels := x.Diagnostics().Channels
	return channels[0].Up && channels[1].Up
}
