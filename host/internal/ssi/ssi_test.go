package ssi

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	caKey = must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	today = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
)

func certify(key crypto.PublicKey, until time.Time) *x509.Certificate {
	template := &x509.Certificate{NotAfter: until}
	return must(x509.ParseCertificate(must(x509.CreateCertificate(rand.Reader, template, template, key, caKey))))
}

func filedIdentity() *identity {
	return &identity{caKey, []*x509.Certificate{certify(caKey.Public(), today.Add(day))}}
}

func open(folder *disktest.Folder, now time.Time, synchronised bool) *Keeper {
	k := must(Open(must(store.OpenFolder(folder)), credentials.Files{}, func() (time.Time, bool) { return now, synchronised }, func(audit.Entry) {}))
	k.clock.setHorizon(today.Add(700 * day))
	return k
}

func requestedKey(k *Keeper, filed *identity) (crypto.PublicKey, error) {
	request, _, err := k.request(model.ForRaSTA, filed)
	if err != nil {
		return nil, err
	}
	return must(x509.ParseCertificateRequest(request)).PublicKey, nil
}

// renew returns the certificate that it has got as far as installing.
func renew(k *Keeper, filed *identity) (*x509.Certificate, error) {
	key, err := requestedKey(k, filed)
	if err != nil {
		return nil, err
	}
	c, err := k.install(model.ForRaSTA, filed, certify(key, today.Add(700*day)).Raw)
	if err != nil {
		return nil, err
	}
	return c, k.confirm(model.ForRaSTA, filed, signing.Sum(c.Raw))
}

// TestRenewalAndTimeCanBeCutAnywhere fails each write, sync and rename, and starts in 1970 from all that a power cut could leave.
func TestRenewalAndTimeCanBeCutAnywhere(t *testing.T) {
	filed, later := filedIdentity(), today.Add(day)
	for _, fault := range disktest.Faults() {
		for n, struck := 1, true; struck; n++ {
			folder := disktest.New()
			k := open(folder, today, true)
			old := must(renew(k, filed))
			must(0, k.SaveTime(false))

			k = open(folder, later, true)
			folder.FailAt(n, fault)
			next, err := renew(k, filed)
			timeErr := k.SaveTime(false)
			struck = folder.Mend()
			for _, cut := range folder.PowerCuts() {
				k := open(cut, time.Unix(0, 0), false)
				own := k.renewal(model.ForRaSTA, filed).InForce
				if leaf := own.chain[0]; !own.owns(leaf) || !leaf.Equal(next) && (err == nil || !leaf.Equal(old)) {
					t.Fatalf("%s at %d: the renewal gave %v, and a restart finds another certificate or key", fault, n, err)
				}
				if now, _ := k.Now(); now.Before(today) || timeErr == nil && now.Before(later) {
					t.Fatalf("%s at %d: saving the time gave %v, and a restart finds %v", fault, n, timeErr, now)
				}
			}
		}
	}
}

func TestOnlyACertificateForTheRequestedKeyIsTaken(t *testing.T) {
	folder, filed := disktest.New(), filedIdentity()
	key := must(requestedKey(open(folder, today, true), filed))
	k := open(folder, today, true) // the CA may take longer than the point runs
	good := certify(key, today.Add(day))
	for want, chain := range map[string][]byte{
		"not for the key": filed.chain[0].Raw, "expired": certify(key, today.Add(-day)).Raw,
		"not a chain": good.Raw[:100], "limit of 32 KiB": make([]byte, maxChain+1),
	} {
		if _, err := k.install(model.ForRaSTA, filed, chain); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	must(k.install(model.ForRaSTA, filed, good.Raw))
	if k.confirm(model.ForRaSTA, filed, signing.Sum(filed.chain[0].Raw)) == nil || k.renewal(model.ForRaSTA, filed).InForce != filed {
		t.Error("a connection with the old certificate has put the new one in force")
	}
}

func TestKnownTimeRunsOnIn1970(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder := disktest.New()
		must(0, open(folder, today, true).SaveTime(false))
		for boot := 1; boot <= 3; boot++ {
			k := open(folder, time.Unix(0, 0), false)
			time.Sleep(100 * day)
			must(0, k.SaveTime(false))
			if now, sure := k.Now(); sure || !now.Equal(today.Add(time.Duration(boot)*100*day)) {
				t.Fatalf("after %d boots: %v, sure %v", boot, now, sure)
			}
		}
	})
}

func TestUnconfirmedTrialEnds(t *testing.T) {
	key := must(rsa.GenerateKey(rand.Reader, 2048))
	filed := &certs.Identity{Key: key, Chain: []*x509.Certificate{certify(key.Public(), today)}}
	synctest.Test(t, func(t *testing.T) {
		k := open(disktest.New(), today, true)
		request, _, err := k.request(model.ForOPCUA, identityOf(filed))
		next := certify(must(x509.ParseCertificateRequest(must(request, err))).PublicKey, today.Add(day))
		must(k.install(model.ForOPCUA, identityOf(filed), next.Raw))
		k.keyring.Current.Store(&credentials.Set{Identity: filed})
		during, _ := k.Credentials()
		time.Sleep(trialTime)
		after, _ := k.Credentials()
		if !during.Identity.Chain[0].Equal(next) || !after.Identity.Chain[0].Equal(filed.Chain[0]) {
			t.Error("the new certificate is not shown for just the time of its trial")
		}
	})
}
