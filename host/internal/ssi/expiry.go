package ssi

import (
	"bytes"
	"crypto/x509"
	"fmt"
	"slices"
	"time"

	"example.org/pointhost/host/internal/credentials"
)

const (
	dateLayout = "2006-01-02 15:04 MST"
	day        = 24 * time.Hour
	// A certificate warns this long before it expires.
	certificateNotice = 60 * day
	// A revocation list warns for the last third of its life, within these bounds.
	minListNotice, maxListNotice = 7 * day, 30 * day
)

// Expiry is the end of a certificate or a revocation list that the point depends on.
type Expiry struct {
	What string
	At   time.Time
	// Own marks one of the point's own certificates, without which no peer accepts it.
	Own    bool
	notice time.Duration
}

// Warning is nil until the end is near. Its text changes only once more, when the end has come.
func (e Expiry) Warning(now time.Time) error {
	switch {
	case now.After(e.At):
		return fmt.Errorf("%s expired on %s", e.What, e.At.UTC().Format(dateLayout))
	case now.After(e.At.Add(-e.notice)):
		return fmt.Errorf("%s expires on %s", e.What, e.At.UTC().Format(dateLayout))
	default:
		return nil
	}
}

// Expiries lists the ends of all that is in force, the earliest first.
func (k *Keeper) Expiries() (all []Expiry) {
	filed := k.keyring.Current.Load()
	k.mu.Lock()
	defer k.mu.Unlock()
	var seen []*x509.Certificate
	add := func(what string, own bool, list ...*x509.Certificate) {
		for _, c := range list {
			if c != nil && !slices.ContainsFunc(seen, c.Equal) {
				seen = append(seen, c)
				all = append(all, Expiry{fmt.Sprintf("%s %.80q", what, c.Subject.CommonName), c.NotAfter, own, certificateNotice})
			}
		}
	}
	chain := k.renewals.of(forOPCUA, identityOf(filed.Identity)).InForce.chain
	add("the point's OPC UA certificate", true, chain[0])
	add("the CA", false, chain[1:]...)
	if k.rasta.overTLS {
		chain = k.renewals.of(forRaSTA, k.rasta.filed).InForce.chain
		add("the point's RaSTA certificate", true, chain[0])
		add("the CA", false, slices.Concat(chain[1:], k.rastaTrust().Trusted)...)
		for _, c := range k.rasta.live {
			add("the interlocking's certificate", false, c.peer[0])
		}
	}
	clients := merge(k.withoutRetired(filed.Clients), k.signed)
	add("the trusted certificate", false, slices.Concat(clients.Maintainers, clients.ReadOnly, clients.Issuers)...)
	add("the last maintainer's certificate", false, k.maintainer)
	all = append(all, listExpiries(clients.CRLs)...)
	slices.SortStableFunc(all, func(a, b Expiry) int { return a.At.Compare(b.At) })
	return all
}

// withoutRetired leaves out the issuers and lists of point.yaml that concern nobody whom the item trust names.
// No item can remove them, so they would warn for good once their CA has been replaced. It needs mu.
func (k *Keeper) withoutRetired(filed credentials.Clients) credentials.Clients {
	if !replacesClients(k.signed) {
		return filed
	}
	used := slices.Concat(k.signed.Maintainers, k.signed.ReadOnly, k.signed.Issuers, k.rastaTrust().Trusted)
	isUsed := func(name, key []byte) bool {
		return slices.ContainsFunc(used, func(c *x509.Certificate) bool { return sameCA(name, key, c.RawSubject, c.SubjectKeyId) })
	}
	isRetired := func(c *x509.Certificate) bool { return !isUsed(c.RawIssuer, c.AuthorityKeyId) }
	for known := 0; known < len(used); { // an issuer may stand before its own
		known = len(used)
		for _, c := range filed.Issuers {
			if !isRetired(c) && !slices.Contains(used, c) {
				used = append(used, c)
			}
		}
	}
	filed.Issuers = slices.DeleteFunc(slices.Clone(filed.Issuers), isRetired)
	filed.CRLs = slices.DeleteFunc(slices.Clone(filed.CRLs), func(list *x509.RevocationList) bool {
		mayRevoke := func(c *x509.Certificate) bool {
			return sameCA(list.RawIssuer, list.AuthorityKeyId, c.RawIssuer, c.AuthorityKeyId)
		}
		return !isUsed(list.RawIssuer, list.AuthorityKeyId) && !slices.ContainsFunc(used, mayRevoke)
	})
	return filed
}

// sameCA compares two CAs by name, and by the identifiers of their keys where both have one.
func sameCA(name, key, otherName, otherKey []byte) bool {
	return bytes.Equal(name, otherName) && (len(key) == 0 || len(otherKey) == 0 || bytes.Equal(key, otherKey))
}

// listExpiries passes over a list that one of the same CA outlasts.
func listExpiries(lists []*x509.RevocationList) (all []Expiry) {
	for i, list := range lists {
		outlasts := func(other *x509.RevocationList) bool {
			return bytes.Equal(other.RawIssuer, list.RawIssuer) && bytes.Equal(other.AuthorityKeyId, list.AuthorityKeyId) &&
				(other.NextUpdate.IsZero() || other.NextUpdate.After(list.NextUpdate) || other.NextUpdate.Equal(list.NextUpdate) && slices.Index(lists, other) < i)
		}
		if !list.NextUpdate.IsZero() && !slices.ContainsFunc(lists, outlasts) {
			notice := min(max(list.NextUpdate.Sub(list.ThisUpdate)/3, minListNotice), maxListNotice)
			all = append(all, Expiry{What: fmt.Sprintf("the revocation list of %.80q", list.Issuer.CommonName), At: list.NextUpdate, notice: notice})
		}
	}
	return all
}
