package unattended

import (
	"crypto/x509"
	"fmt"
	"slices"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// fleet is three points and their operator: W1 is dialled, W2 runs RaSTA over TLS, and W3 only dials.
type fleet struct {
	calendar
	points []*point
	year   int

	// cas is those in use, the newest last. The first certifies the MDM and the interlocking.
	cas    []*pki.CA
	policy signing.Policy
	keys   []*pack.Key // of the supplier and the manager
	logic  [2][]byte   // previous and active

	revoked, expired *certs.Identity
}

// TestTwentyYearsWithoutAVisit runs whole points by a virtual calendar. Each year each point loses power, and every
// third time it boots in 1970. It gets a new MDM certificate and revocation list each year, new keys and certificates
// every second, new signing keys every fourth and a new CA every eighth. No file of a point is touched meanwhile.
func TestTwentyYearsWithoutAVisit(t *testing.T) {
	t.Parallel()
	f := new(fleet)
	f.cas = []*pki.CA{f.newCA("CA 0")}
	for i := range 3 {
		p := newPoint(t, site.Options{Name: fmt.Sprint("W", i+1), MDMWait: time.Minute})
		p.commission(t, &f.calendar, f.cas[0], i == 1)
		f.points = append(f.points, p)
	}
	first := f.points[0]
	f.points[2].dialOnly(t, "  reverse_connect_in_service: true\n")
	f.policy, f.keys = must(config.Load(first.Config())).Trust, []*pack.Key{first.Keys.Supplier, first.Keys.Manager}
	f.logic[1] = first.logic(site.FirstVersion).Data
	for ; f.year <= 20 && !t.Failed(); f.year++ {
		t.Run(fmt.Sprint("year ", f.year), f.passYear)
		f.ahead.Add(int64(365 * day))
	}
}

func (f *fleet) certificates() (all []*x509.Certificate) {
	for _, ca := range f.cas {
		all = append(all, ca.Certificate())
	}
	return all
}

func (f *fleet) passYear(t *testing.T) {
	f.cas = f.cas[len(f.cas)-1:]
	if f.year > 0 && f.year%8 == 0 {
		f.cas = append(f.cas, f.newCA(fmt.Sprint("CA ", f.year)))
	}
	ca, due := f.cas[0], f.year > 0 && f.year%2 == 0
	f.revoked, f.expired = f.issue(ca, "stolen", -1, 700), f.issue(ca, "old", -700, -370)
	operator, work := f.issue(ca, "MDM", -1, 500), f.plan()
	for i, p := range f.points {
		in1970 := f.year > 0 && (f.year+i)%3 == 0
		booted := time.Now()
		if p.clock = func() (time.Time, bool) { return f.now(), true }; in1970 {
			p.clock = func() (time.Time, bool) { return time.Unix(0, 0).Add(time.Since(booted)), false }
		}
		p.mdm.Client.Identity, p.mdm.Client.Trust = operator, certs.NewTrust(f.certificates()...)
		p.restart(t)
		c := p.connect(t)
		p.awaitWarning(t, c, "earlier than the last known", in1970)
		p.awaitWarning(t, c, "OPC UA certificate", due && !in1970)
		work(t, p, c)
		c.Close()
		if p.mdm.Endpoint != "" {
			p.refuses(t, f.revoked, "revoked")
			p.refuses(t, f.expired, "expired")
		}
	}
	f.renewInService(t, due)
	for _, p := range f.points {
		p.stop(t) // the power fails before the calendar moves on
	}
}

// plan makes the year's packages, and returns what the MDM does with them at each point.
func (f *fleet) plan() func(*testing.T, *point, *mdm.Point) {
	version, signers := signing.Version(fmt.Sprint(f.year+2, ".0.0")), slices.Clone(f.keys)
	rotating := f.year > 0 && f.year%4 == 0
	if rotating {
		for i, old := range f.keys {
			f.keys[i] = must(pack.GenerateKey())
			f.policy.Roles[i].Keys, f.policy.RevokedKeys = []*signing.PublicKey{f.keys[i].Public()}, append(f.policy.RevokedKeys, old.Public().ID())
			f.logic = [2][]byte{must(pack.Sign(f.logic[0], f.keys[i], "")), must(pack.Sign(f.logic[1], f.keys[i], ""))}
		}
		signers = append(signers, f.keys...)
	}
	validity := 400 * day
	if f.year == 4 {
		validity = 100 * day // it lapses long before the next comes
	}
	payload := append(config.FormatTrust(&f.policy), config.FormatCertificates(&config.Certificates{
		Clients:  opcua.Clients{Maintainers: f.certificates(), CRLs: []*x509.RevocationList{must(f.cas[0].Extend(nil, f.now(), validity, f.revoked.Chain[0]))}},
		RaSTACAs: f.certificates(),
	})...)
	trust := must(mdm.NewPackage(must(pack.New(signing.Manifest{Item: signing.Trust, Version: version}, payload, signers...))))
	previous, active := f.logic[0], f.logic[1]
	f.logic = [2][]byte{active, must(pack.New(signing.Manifest{Item: signing.Logic, Version: version}, modules.C(), f.keys...))}
	next := must(mdm.NewPackage(f.logic[1]))

	return func(t *testing.T, p *point, c *mdm.Point) {
		t.Helper()
		if !rotating {
			p.update(t, c, trust, next)
			return
		}
		p.update(t, c, must(mdm.NewPackage(active)), trust, must(mdm.NewPackage(previous)))
		_, err := c.Rollback(p.ctx, mend, signing.Logic)
		check(t, err)
		wantError(t, c.Preload(p.ctx, p.logic("99.0.0")), "revoked") // under the keys of the first day
		p.update(t, c, next)
	}
}

func (f *fleet) renewInService(t *testing.T, due bool) {
	t.Helper()
	w2 := f.points[1]
	x := w2.serveOverTLS(t, &f.calendar, f.issue(f.cas[0], "interlocking", -1, 400), f.certificates()...)
	check(t, x.WaitEstablished(w2.ctx))
	if due {
		w2.eventually(t, "has both channels", func() bool { return hasBothChannels(x) })
		r := &mdm.Renewal{
			Config: f.points[2].mdm, CA: f.cas[len(f.cas)-1], Purposes: []model.Purpose{model.ForRaSTA, model.ForOPCUA},
			Validity: 760 * day, Within: 90 * day, Parallel: 3,
		}
		for _, p := range f.points {
			r.Points = append(r.Points, inventory.Point{Name: p.Name, Endpoint: p.mdm.Endpoint})
		}
		renew(t, r, mdm.NotUsed, mdm.Renewed, mdm.Renewed, mdm.Renewed, mdm.NotUsed, mdm.Renewed)
	}
	check(t, x.Throw(w2.ctx, []abi.Side{abi.Left, abi.Right}[f.year%2]))
}
