package maint

import (
	"time"

	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
)

// keeper is the [opcua.Keeper] of the server, and stands in for its files. The vital process has put together what is in force.
type keeper struct{ vital *client }

func (k keeper) Credentials(look bool) *credentials.Set {
	if look {
		_ = k.vital.do(port.Header{Verb: port.Look}) // fails only with the port
	}
	return k.vital.credentials.Load()
}

func (keeper) Identity(inForce *certs.Identity) *certs.Identity { return inForce }

func (keeper) Clients(inForce opcua.Clients) opcua.Clients { return inForce }

func (k keeper) Now() (now time.Time, sure bool) {
	c := k.vital.clock.Load()
	return c.now.Add(time.Since(c.heard)), c.sure
}

// admitted vouches for the time, and has the maintainer's certificate watched for its end.
func (p *process) admitted(session *opcua.Session) {
	if session.Peer.Role == opcua.Maintainer {
		_, _ = p.vital.ask(port.Header{Verb: port.Admitted}, session.Client.Raw) // the session does not depend on it
	}
}
