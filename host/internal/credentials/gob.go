package credentials

import (
	"bytes"
	"crypto/x509"
	"encoding/gob"
	"errors"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// plainSet is a [Set] in DER, without the faults of its files.
type plainSet struct {
	Key                                   []byte
	Chain, Maintainers, ReadOnly, Issuers []byte
	CRLs, SkippedReaders                  [][]byte
}

// GobEncode implements [gob.GobEncoder].
func (s *Set) GobEncode() ([]byte, error) {
	c := &s.Clients
	p := plainSet{Maintainers: wire.Concat(c.Maintainers), ReadOnly: wire.Concat(c.ReadOnly), Issuers: wire.Concat(c.Issuers), SkippedReaders: s.SkippedReaders}
	if s.Identity != nil {
		p.Key, p.Chain = x509.MarshalPKCS1PrivateKey(s.Identity.Key), wire.Concat(s.Identity.Chain)
	}
	for _, list := range c.CRLs {
		p.CRLs = append(p.CRLs, list.Raw)
	}
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(p)
	return b.Bytes(), err
}

// GobDecode implements [gob.GobDecoder].
func (s *Set) GobDecode(data []byte) error {
	var p plainSet
	errs := []error{gob.NewDecoder(bytes.NewReader(data)).Decode(&p)}
	parse := func(der []byte) []*x509.Certificate {
		list, err := x509.ParseCertificates(der)
		errs = append(errs, err)
		return list
	}
	*s = Set{Clients: Clients{parse(p.Maintainers), parse(p.ReadOnly), parse(p.Issuers), nil}, SkippedReaders: p.SkippedReaders}
	if p.Key != nil {
		key, err := x509.ParsePKCS1PrivateKey(p.Key)
		s.Identity, errs = &certs.Identity{Key: key, Chain: parse(p.Chain)}, append(errs, err)
	}
	for _, der := range p.CRLs {
		list, err := x509.ParseRevocationList(der)
		s.Clients.CRLs, errs = append(s.Clients.CRLs, list), append(errs, err)
	}
	return errors.Join(errs...)
}
