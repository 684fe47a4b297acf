package ssi

import (
	"crypto/x509"
	"crypto/x509/pkix"
	"slices"
	"testing"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
)

// named returns as much of a certificate as tells who has issued it. Those without an issuer are roots.
func named(name, key string, issuer *x509.Certificate) *x509.Certificate {
	c := &x509.Certificate{Raw: []byte(key), Subject: pkix.Name{CommonName: key}, RawSubject: []byte(name), SubjectKeyId: []byte(key), NotAfter: today}
	if issuer == nil {
		issuer = c
	}
	c.RawIssuer, c.AuthorityKeyId = issuer.RawSubject, issuer.SubjectKeyId
	return c
}

func listOf(ca *x509.Certificate) *x509.RevocationList {
	return &x509.RevocationList{Issuer: ca.Subject, RawIssuer: ca.RawSubject, AuthorityKeyId: ca.SubjectKeyId, NextUpdate: today}
}

// No trust item can take an issuer or a list out of point.yaml, so those of a retired CA would warn until a visit.
func TestWhatPointYAMLHoldsOfARetiredCAStopsWarning(t *testing.T) {
	type list = []*x509.Certificate
	old, rekeyed := named("CA", "old", nil), named("CA", "rekeyed", nil)
	sub := named("sub", "sub", old)
	subsub := named("subsub", "subsub", sub)
	filed := credentials.Clients{Maintainers: list{old}, Issuers: list{subsub, sub}, CRLs: []*x509.RevocationList{listOf(old), listOf(subsub)}}
	const oldList, subsubList = `the revocation list of "old"`, `the revocation list of "subsub"`
	watched := []string{`the trusted certificate "subsub"`, `the trusted certificate "sub"`, oldList, subsubList}
	for name, c := range map[string]struct {
		maintainers, rastaCAs list
		want                  []string
	}{
		"point.yaml holds":            {nil, nil, watched},
		"the CA is carried over":      {list{rekeyed, old}, nil, watched},
		"the CA has another key":      {list{rekeyed}, nil, nil},
		"a client of the CA is named": {list{named("MDM", "MDM", old)}, nil, []string{oldList}},
		"the CA still serves RaSTA":   {list{rekeyed}, list{old}, watched},
	} {
		k := open(disktest.New(), today, true)
		k.SetTrust(&config.Certificates{Clients: opcua.Clients{Maintainers: c.maintainers}, RaSTACAs: c.rastaCAs}, false)
		k.keyring.Current.Store(&credentials.Set{Identity: &certs.Identity{Chain: list{named("W1", "W1", nil)}}, Clients: filed})
		var got []string
		for _, e := range k.Expiries() {
			if slices.Contains(watched, e.What) {
				got = append(got, e.What)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
