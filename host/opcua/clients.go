package opcua

import (
	"crypto/x509"
	"slices"
	"time"

	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/opcua/certs"
)

// Clients says whom a server trusts. Its fields mean what those of [Files] do.
type Clients struct {
	Maintainers, ReadOnly, Issuers []*x509.Certificate
	CRLs                           []*x509.RevocationList
}

// Check refuses a certificate that has both roles.
func (c Clients) Check() error { return credentials.Clients(c).Check() }

func (c Clients) role(chain []*x509.Certificate, now time.Time, l certs.Leniency) (Role, error) {
	trust := certs.Trust{Trusted: slices.Concat(c.ReadOnly, c.Maintainers), Issuers: c.Issuers, CRLs: c.CRLs}
	anchor, err := trust.VerifyLeniently(chain, now, l)
	switch {
	case err != nil:
		return 0, err
	case slices.ContainsFunc(c.Maintainers, anchor.Equal):
		return Maintainer, nil
	default:
		return ReadOnly, nil
	}
}

// Keeper is for a server that nobody visits: it knows what has replaced the files from afar, and the time.
// With one, a revocation list that has lapsed does not shut out the maintainers, who must bring the next.
// Its methods are called from any goroutine, and must not wait.
type Keeper interface {
	// Identity and Clients are given what the files hold, and return what is in force.
	Identity(filed *certs.Identity) *certs.Identity
	Clients(filed Clients) Clients
	// Now returns the time by which to judge. Unless it is sure, the true time may be any later one.
	Now() (now time.Time, sure bool)
}

// Contents is what the files hold.
type Contents struct {
	Identity *certs.Identity
	Clients  Clients
	// Skipped names the trusted certificates that a server would do without, since it cannot parse them. It is nil if there are none.
	Skipped error
}

// Load reads the files as a new server does, which starts in spite of a damaged certificate while a maintainer is left.
func (f Files) Load() (Contents, error) {
	c, err := credentials.Files(f).Load()
	if err != nil {
		return Contents{}, err
	}
	return Contents{c.Identity, Clients(c.Clients), c.Skipped}, nil
}

// Filed returns what the files held when they last loaded without a fault.
func (s *Server) Filed() (*certs.Identity, Clients) {
	c := s.filed()
	return c.Identity, Clients(c.Clients)
}

func (s *Server) roleOf(chain []*x509.Certificate) (Role, error) {
	filed := s.current()
	clients := Clients(filed.Clients)
	if s.keeper != nil {
		clients = s.keeper.Clients(clients)
	}
	role, err := s.roleAmong(clients, chain)
	if role == Maintainer && filed.MeantToRead(chain, clients.Maintainers) {
		role = ReadOnly
	}
	return role, err
}

func (s *Server) roleAmong(clients Clients, chain []*x509.Certificate) (Role, error) {
	if s.keeper == nil {
		return clients.role(chain, time.Now(), certs.Leniency{})
	}
	now, sure := s.keeper.Now()
	role, err := clients.role(chain, now, certs.Leniency{NotYetValid: !sure, LapsedLists: true})
	if role == ReadOnly {
		return clients.role(chain, now, certs.Leniency{NotYetValid: !sure})
	}
	return role, err
}

// WouldKeepAMaintainer reports whether one of the maintainers that are connected would still be one among other clients.
func (s *Server) WouldKeepAMaintainer(clients Clients) bool {
	return slices.ContainsFunc(s.gate.members(), func(c *connection) bool {
		role, _ := s.roleAmong(clients, c.chain)
		return c.peer.Role == Maintainer && role == Maintainer
	})
}

// Recheck ends the sessions whose role is no longer given. Call it when the [Keeper] has other clients.
func (s *Server) Recheck() {
	for _, c := range s.gate.members() {
		if err := c.checkRole(); err != nil {
			c.stop(err)
		}
	}
}
