// Package ssi keeps a point's certificates alive: its own, which are renewed from afar,
// those that it trusts, which come in the item trust, and the time by which all are judged.
//
// These are the PKI and time services of the Standard Security Interface, built on X.509 and
// the system's clock. The interface's own text was not available. docs/security.md has the rest.
package ssi

import (
	"crypto/x509"
	"errors"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/store"
)

// Keeper knows the certificates in force, for OPC UA and for the RaSTA channels. It is safe for concurrent use.
type Keeper struct {
	clock   clock
	note    store.Note[renewals]
	record  func(audit.Entry)
	files   credentials.Files
	keyring credentials.Keyring

	writing sync.Mutex // held from the reading of renewals to their write, and taken before mu

	mu       sync.Mutex // never held during I/O
	renewals renewals
	// trialEnds is when the server goes back to the OPC UA certificate in force.
	trialEnds time.Time
	signed    *config.Certificates // nil if the item trust has none
	// readOnly says that the last trust item is lost, and with it who may maintain the point.
	readOnly   bool
	maintainer *x509.Certificate // the last that was let in
	served     served
	rasta      rastaState
}

// Open reads what the store keeps. It returns a keeper that works even with an error, which says what is lost.
// record hears what is done to the point's own certificates, and must not wait.
func Open(s *store.Store, files credentials.Files, system SystemClock, record func(audit.Entry)) (*Keeper, error) {
	k := &Keeper{record: record, files: files, clock: clock{system: system, readAt: time.Now()}}
	var errs [2]error
	k.clock.note, k.clock.known, errs[0] = store.OpenNote[time.Time](s, clockNote)
	k.clock.saved = k.clock.known
	k.note, k.renewals, errs[1] = store.OpenNote[renewals](s, renewalsNote)
	return k, errors.Join(errs[:]...)
}

// Now returns the time by which to judge. Unless it is sure, the true time may be any later one.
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

// Review takes what the files held when they were last read, and ends the RaSTA connections that are
// no longer allowed. Until its first call, the known time does not follow the system's clock.
func (k *Keeper) Review() {
	filed := k.keyring.Current.Load()
	horizon := k.renewal(forOPCUA, identityOf(filed.Identity)).InForce.chain[0].NotAfter
	if set, _ := k.Credentials(); len(set.Clients.Maintainers) > 0 {
		last := slices.MaxFunc(set.Clients.Maintainers, func(a, b *x509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) })
		if last.NotAfter.Before(horizon) {
			horizon = last.NotAfter
		}
	}
	k.clock.setHorizon(horizon)
	k.recheckPeers(filed.Clients.CRLs)
	k.noteSuperseded()
}

// Admitted hears that a maintainer with this certificate has been let in.
func (k *Keeper) Admitted(der []byte) error {
	maintainer, err := x509.ParseCertificate(der)
	if err != nil {
		return err
	}
	k.clock.vouch()
	k.mu.Lock()
	defer k.mu.Unlock()
	k.maintainer = maintainer
	return nil
}

// SetTrust takes the certificates of the item trust that is in force, which may be nil.
// If it is unknown what that item was, every client is read-only. Call Reload next.
func (k *Keeper) SetTrust(signed *config.Certificates, unknown bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.signed, k.readOnly = signed, unknown
}
