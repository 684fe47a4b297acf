// Package credentials reads what an OPC UA server shows and whom it trusts. In pointd the vital
// process reads the files, and the child, which runs the server, gets only the result.
package credentials

import (
	"bytes"
	"crypto/x509"
	"fmt"
	"os"
	"slices"
	"strings"

	"example.org/pointhost/host/opcua/certs"
)

// Files has the fields of opcua.Files.
type Files struct {
	Certificate, Key      string
	Maintainers, ReadOnly []string
	Issuers               []string
	CRLs                  []string
}

// Clients has the fields of opcua.Clients.
type Clients struct {
	Maintainers, ReadOnly, Issuers []*x509.Certificate
	CRLs                           []*x509.RevocationList
}

// Check refuses a certificate that has both roles.
func (c Clients) Check() error {
	for _, m := range c.Maintainers {
		if slices.ContainsFunc(c.ReadOnly, m.Equal) {
			return fmt.Errorf("the certificate of %q is listed for both roles; keep it in one", m.Subject.CommonName)
		}
	}
	return nil
}

// Set is the credentials of a server. It is never changed once it has been handed on.
type Set struct {
	Identity *certs.Identity
	Clients  Clients
	// Skipped names the trusted certificates that could not be parsed, and Damage the first such file that is damaged.
	Skipped, Damage error
	// SkippedReaders holds those of them that were listed as read-only, in DER. That of a damaged file is empty.
	SkippedReaders [][]byte
}

// Load reads the files. It passes over a damaged certificate while a maintainer is left.
func (f Files) Load() (*Set, error) {
	identity, err := certs.LoadIdentity(f.Certificate, f.Key)
	if err != nil {
		return nil, err
	}
	return f.LoadClients(identity)
}

// LoadClients is [Files.Load] for a server that has its identity already.
func (f Files) LoadClients(identity *certs.Identity) (*Set, error) {
	maintainers, skipped, err := certs.LoadUsable(f.Maintainers)
	if err != nil {
		return nil, err
	}
	readers, skippedReaders, err := certs.LoadUsable(f.ReadOnly)
	if err != nil {
		return nil, err
	}
	issuers, skippedIssuers, err := certs.LoadUsable(f.Issuers)
	if err != nil {
		return nil, err
	}
	trust, err := certs.LoadTrust(certs.TrustFiles{CRLs: f.CRLs})
	if err != nil {
		return nil, err
	}
	s := &Set{Identity: identity, Clients: Clients{maintainers, readers, issuers, trust.CRLs}}
	if err := s.Clients.Check(); err != nil {
		return nil, err
	}
	s.noteSkipped(slices.Concat(skipped, skippedReaders, skippedIssuers))
	for _, reader := range skippedReaders {
		s.SkippedReaders = append(s.SkippedReaders, reader.DER())
	}
	if s.Damage != nil && len(maintainers) == 0 && len(f.Maintainers)+len(f.ReadOnly) > 0 {
		return nil, s.Damage
	}
	return s, nil
}

func (s *Set) noteSkipped(all []certs.Skipped) {
	var causes []string
	for _, skipped := range all {
		causes = append(causes, skipped.Err.Error())
		if s.Damage == nil && skipped.Damaged() {
			s.Damage = skipped.Err
		}
	}
	if causes != nil {
		s.Skipped = fmt.Errorf("skipped, and so not trusted: %s", strings.Join(causes, "; "))
	}
}

// MeantToRead keeps a skipped entry of read_only from leaving its client to the maintainers' CA.
// A damaged one may have named any client but those whose own certificates are among the maintainers.
func (s *Set) MeantToRead(chain, maintainers []*x509.Certificate) bool {
	return slices.ContainsFunc(s.SkippedReaders, func(der []byte) bool {
		if len(der) == 0 {
			return !slices.ContainsFunc(maintainers, chain[0].Equal)
		}
		return slices.ContainsFunc(chain, func(c *x509.Certificate) bool { return bytes.Contains(der, c.RawSubjectPublicKeyInfo) })
	})
}

// stamp changes when one of the files does.
func (f Files) stamp() string {
	var b strings.Builder
	for _, file := range certs.Expand(slices.Concat([]string{f.Certificate, f.Key}, f.Maintainers, f.ReadOnly, f.Issuers, f.CRLs)) {
		fmt.Fprintln(&b, file)
		if info, err := os.Stat(file); err == nil {
			fmt.Fprintln(&b, info.Size(), info.Mode(), info.ModTime().UnixNano())
		}
	}
	return b.String()
}
