package opcua

import (
	"crypto/x509"
	"fmt"
	"slices"
	"strings"

	"example.org/pointhost/host/opcua/certs"
)

// Skipped is that of [Contents], for the certificates in force.
func (s *Server) Skipped() error { return s.credentials.current.Load().describeSkipped() }

func (c *credentials) describeSkipped() error {
	if len(c.skipped) == 0 {
		return nil
	}
	var causes []string
	for _, s := range c.skipped {
		causes = append(causes, s.Err.Error())
	}
	return fmt.Errorf("skipped, and so not trusted: %s", strings.Join(causes, "; "))
}

// damage returns the error of the first damaged file, if any.
func (c *credentials) damage() error {
	if at := slices.IndexFunc(c.skipped, certs.Skipped.Damaged); at >= 0 {
		return c.skipped[at].Err
	}
	return nil
}

// meantToRead keeps a skipped entry of read_only from leaving its client to the maintainers' CA.
// A damaged one may have named any client but those whose own certificates are among the maintainers.
func (c *credentials) meantToRead(chain, maintainers []*x509.Certificate) bool {
	return slices.ContainsFunc(c.skippedReaders, func(s certs.Skipped) bool {
		if s.Damaged() {
			return !slices.ContainsFunc(maintainers, chain[0].Equal)
		}
		return slices.ContainsFunc(chain, s.HasKeyOf)
	})
}
