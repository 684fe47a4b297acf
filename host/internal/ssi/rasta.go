package ssi

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"slices"
	"sync"

	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// rastaState is what the keeper knows of RaSTA over TLS. The keeper's mu guards it.
type rastaState struct {
	overTLS bool
	filed   *identity // nil also if the files have none, and a renewal has replaced them
	cas     []*x509.Certificate
	// lists holds the revocation lists of point.yaml, which hold for RaSTA too.
	lists []*x509.RevocationList
	// offers counts the handshakes of a trial. The new certificate is in every other one, so that a peer which refuses it still connects.
	offers int
	// live holds the connections on which the peer has been heard.
	live []*connection
}

// beginTrial ends one of two connections, so that the new certificate is tried while the other carries RaSTA.
func (r *rastaState) beginTrial() {
	r.offers = 0
	if len(r.live) > 1 {
		r.live[0].hangUp()
		r.live = r.live[1:]
	}
}

// rastaTrust needs mu.
func (k *Keeper) rastaTrust() *certs.Trust {
	trust := &certs.Trust{Trusted: k.rasta.cas, CRLs: merge(credentials.Clients{CRLs: k.rasta.lists}, k.signed).CRLs}
	if k.signed != nil && len(k.signed.RaSTACAs) > 0 {
		trust.Trusted = k.signed.RaSTACAs
	}
	return trust
}

// Lend implements [transport.Keeper].
func (k *Keeper) Lend(config *tls.Config, server bool) (watch func(net.Conn) net.Conn) {
	k.mu.Lock()
	defer k.mu.Unlock()
	c := &connection{keeper: k, filed: k.rasta.filed, usage: x509.ExtKeyUsageServerAuth}
	if server {
		c.usage = x509.ExtKeyUsageClientAuth
	}
	if !k.rasta.overTLS { // a boot has changed to UDP, and the channel is about to close
		config.VerifyPeerCertificate = func([][]byte, [][]*x509.Certificate) error { return errNoTLS }
		return func(conn net.Conn) net.Conn { return conn }
	}
	r := k.renewals.of(forRaSTA, c.filed)
	own := r.InForce
	if r.Next.certified() {
		k.rasta.offers++
		if k.rasta.offers%2 == 1 {
			own, c.onTrial = r.Next, r.Next.chain[0]
		}
	}
	pair := tls.Certificate{PrivateKey: own.key, Leaf: own.chain[0]}
	for _, certificate := range own.chain {
		pair.Certificate = append(pair.Certificate, certificate.Raw)
	}
	config.Certificates, config.ClientCAs = []tls.Certificate{pair}, certs.Pool(k.rastaTrust().Trusted)
	// crypto/tls would judge by the system's time, and knows no revocation lists. The peer's name is still the transport's to check.
	config.InsecureSkipVerify, config.ClientAuth = true, tls.RequireAnyClientCert
	config.VerifyPeerCertificate = c.verify
	return func(conn net.Conn) net.Conn {
		c.Conn = conn
		return c
	}
}

// recheckPeers takes the revocation lists of point.yaml, and ends the RaSTA connections whose peer is
// no longer trusted. One whose certificate has only expired is refused at its next handshake.
func (k *Keeper) recheckPeers(lists []*x509.RevocationList) {
	now, _ := k.Now()
	k.mu.Lock()
	k.rasta.lists = lists
	trust, live := k.rastaTrust(), slices.Clone(k.rasta.live)
	k.mu.Unlock()
	for _, c := range live {
		if trust.VerifyTLS(c.peer, now, certs.Leniency{NotYetValid: true, Expired: true}, c.usage) != nil {
			c.hangUp()
		}
	}
}

// connection is one TLS connection of a channel.
type connection struct {
	net.Conn
	keeper  *Keeper
	filed   *identity
	onTrial *x509.Certificate // nil with the certificate in force
	usage   x509.ExtKeyUsage
	peer    []*x509.Certificate
	heard   sync.Once
	closed  bool // guarded by the keeper's mu
}

func (c *connection) verify(raw [][]byte, _ [][]*x509.Certificate) (err error) {
	if c.peer, err = x509.ParseCertificates(slices.Concat(raw...)); len(c.peer) == 0 {
		return errors.Join(errors.New("the peer shows no certificate"), err)
	}
	now, sure := c.keeper.Now()
	c.keeper.mu.Lock()
	trust := c.keeper.rastaTrust()
	c.keeper.mu.Unlock()
	return trust.VerifyTLS(c.peer, now, certs.Leniency{NotYetValid: !sure}, c.usage)
}

// Read takes the peer's first bytes as the proof that it has accepted our certificate, which a client's handshake is not.
func (c *connection) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.heard.Do(c.hasWorked)
	}
	return n, err
}

func (c *connection) hasWorked() {
	k := c.keeper
	k.mu.Lock()
	defer k.mu.Unlock()
	if !c.closed {
		k.rasta.live = append(k.rasta.live, c)
	}
	if c.onTrial != nil {
		go func() { // RaSTA must not wait for the disk
			err := k.confirm(forRaSTA, c.filed, signing.Sum(c.onTrial.Raw))
			k.record(AuditEntry(model.ConfirmCertificate, "the interlocking", forRaSTA, c.onTrial, err))
		}()
	}
}

func (c *connection) hangUp() { go c.Close() } //nolint:errcheck // the channel reports how it ended

func (c *connection) Close() error {
	k := c.keeper
	k.mu.Lock()
	c.closed = true
	k.rasta.live = slices.DeleteFunc(k.rasta.live, func(other *connection) bool { return other == c })
	k.mu.Unlock()
	return c.Conn.Close()
}
