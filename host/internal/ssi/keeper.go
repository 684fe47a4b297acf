// Package ssi keeps a point's certificates alive: its own, which are renewed from afar,
// those that it trusts, which come in the item trust, and the time by which all are judged.
//
// These are the PKI and time services of the Standard Security Interface, built on X.509 and
// the system's clock. The interface's own text was not available. docs/security.md has the rest.
package ssi

import (
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
)

// Keeper is the [opcua.Keeper] of a point, and the keeper of its RaSTA channels. It is safe for concurrent use.
type Keeper struct {
	clock  clock
	note   store.Note[renewals]
	record func(audit.Entry)

	writing sync.Mutex // held from the reading of renewals to their write, and taken before mu

	mu       sync.Mutex // never held during I/O
	renewals renewals
	// trialEnds is when the server goes back to the OPC UA certificate in force.
	trialEnds  time.Time
	signed     *config.Certificates // nil if the item trust has none
	maintainer *x509.Certificate    // the last that was let in
	rasta      rastaState
}

// Open reads what the store keeps. It returns a keeper that works even with an error, which says what is lost.
// record hears what is done to the point's own certificates, and must not wait.
func Open(s *store.Store, system SystemClock, record func(audit.Entry)) (*Keeper, error) {
	k := &Keeper{record: record, clock: clock{system: system, readAt: time.Now()}}
	var errs [2]error
	k.clock.note, k.clock.known, errs[0] = store.OpenNote[time.Time](s, clockNote)
	k.clock.saved = k.clock.known
	k.note, k.renewals, errs[1] = store.OpenNote[renewals](s, renewalsNote)
	return k, errors.Join(errs[:]...)
}

// Now implements [opcua.Keeper].
func (k *Keeper) Now() (now time.Time, sure bool) {
	r := k.clock.read()
	return r.now, r.sure
}

// ClockFault says why certificates are not judged by the system's time.
func (k *Keeper) ClockFault() error { return k.clock.read().fault }

// SaveTime writes the known time if it has moved by an hour, or before a stop by a second. It is for one goroutine at a time.
func (k *Keeper) SaveTime(stopping bool) error {
	if stopping {
		return k.clock.save(time.Second)
	}
	return k.clock.save(saveStep)
}

// Review takes what the files hold now, and ends the RaSTA connections that are no longer allowed.
// Until its first call, the known time does not follow the system's clock.
func (k *Keeper) Review(filed *certs.Identity, clients opcua.Clients) {
	horizon := k.renewal(model.ForOPCUA, identityOf(filed)).InForce.chain[0].NotAfter
	if listed := k.Clients(clients).Maintainers; len(listed) > 0 {
		last := slices.MaxFunc(listed, func(a, b *x509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) })
		if last.NotAfter.Before(horizon) {
			horizon = last.NotAfter
		}
	}
	k.clock.setHorizon(horizon)
	k.recheckPeers(clients.CRLs)
}

// Admitted hears of each session that starts.
func (k *Keeper) Admitted(session *opcua.Session) {
	if session.Peer.Role != opcua.Maintainer {
		return
	}
	k.clock.vouch()
	k.mu.Lock()
	defer k.mu.Unlock()
	k.maintainer = session.Client
}

// Identity implements [opcua.Keeper].
func (k *Keeper) Identity(filed *certs.Identity) *certs.Identity {
	k.mu.Lock()
	defer k.mu.Unlock()
	r := k.renewals.of(model.ForOPCUA, identityOf(filed))
	own := r.InForce
	if r.Next.certified() && time.Now().Before(k.trialEnds) {
		own = r.Next
	}
	if key, ok := own.key.(*rsa.PrivateKey); ok {
		return &certs.Identity{Key: key, Chain: own.chain}
	}
	return filed
}

// SetSigned takes the certificates of the item trust that is in force. It may be nil.
func (k *Keeper) SetSigned(signed *config.Certificates) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.signed = signed
}

// Clients implements [opcua.Keeper].
func (k *Keeper) Clients(filed opcua.Clients) opcua.Clients {
	k.mu.Lock()
	defer k.mu.Unlock()
	return Merge(filed, k.signed)
}

// Merge returns the clients that are trusted under an item trust.
func Merge(filed opcua.Clients, signed *config.Certificates) opcua.Clients {
	if signed == nil {
		return filed
	}
	if len(signed.Maintainers) > 0 {
		filed.Maintainers, filed.ReadOnly = signed.Maintainers, signed.ReadOnly
	}
	filed.Issuers, filed.CRLs = slices.Concat(filed.Issuers, signed.Issuers), slices.Concat(filed.CRLs, signed.CRLs)
	return filed
}
