package opcua

import (
	"context"
	"crypto/x509"
	"fmt"
	"time"
)

// Role is what a client may do. It follows from the client's certificate.
type Role uint8

// The roles. A maintainer may do all that a read-only client may.
const (
	ReadOnly Role = iota + 1
	Maintainer
)

func (r Role) String() string {
	switch r {
	case ReadOnly:
		return "read-only"
	case Maintainer:
		return "maintainer"
	default:
		return "none"
	}
}

// Peer says who a client is. Its texts come from the client's certificate, and
// are empty if it showed none. They are proven only if Role is set.
type Peer struct {
	Address        string
	Name           string // the certificate's common name
	ApplicationURI string
	Fingerprint    string // SHA-256 of the certificate, in hexadecimal
	Role           Role
}

func (p Peer) String() string {
	if p.Fingerprint == "" {
		return p.Address
	}
	return fmt.Sprintf("%q (%q) at %s", p.Name, p.ApplicationURI, p.Address)
}

// Session is an active session. One that only reads and subscribes outlasts a lost connection, until its timeout.
// One that has called a maintainer's method ends with its connection.
type Session struct {
	ID      uint64 // from 1, never used again while the server runs
	Peer    Peer
	Reverse bool // the server dialled the connection
	// Client and Server are the certificates with which the channel was opened.
	Client, Server *x509.Certificate

	ctx   context.Context
	close func(cause error)
	files map[uint32]*handle // used only by the goroutine that runs the session's calls

	downloads *account // for the files that it has open
}

// Close ends the session and its connection. It does not wait, and a call that is running still gets its answer.
func (s *Session) Close() { s.close(errClosed) }

// Dismiss is [Session.Close] with an error from [Refuse], which the client gets and [Server.OnRefusal] reports.
func (s *Session) Dismiss(cause error) { s.close(cause) }

// Refusal is a connection, session or call that the server turned down.
type Refusal struct {
	Time   time.Time
	Peer   Peer
	Action string // "connect", or "call " and the method, such as "call Point.Reset"
	Err    error
	// Omitted counts the refusals before this one that were not reported, because they came too fast.
	Omitted int
}
