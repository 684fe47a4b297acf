package transport

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"

	"example.org/pointhost/host/internal/bounded"
)

const maxPEM = 1 << 20

// Credentials names the PEM files of one end of a TLS channel.
type Credentials struct {
	Certificate, Key string
	CA               string // the authorities of the peer's certificate; the system's are never used
	// PeerName must be a subject alternative name in the peer's certificate. If it
	// is empty, the remote IP address of the channel must be.
	PeerName string
}

// Keeper lets certificates be renewed and revoked while the channels are open.
type Keeper interface {
	// Lend changes the configuration of one handshake. If that succeeds, the
	// channel uses the connection that watch returns, which the keeper may close.
	Lend(config *tls.Config, server bool) (watch func(net.Conn) net.Conn)
}

// Check reports whether the files can be used.
func (c Credentials) Check() error {
	_, err := c.load()
	return err
}

func (c Credentials) load() (*tls.Config, error) {
	var pem [3][]byte
	for i, path := range []string{c.Certificate, c.Key, c.CA} {
		var err error
		if pem[i], err = readPEM(path); err != nil {
			return nil, err
		}
	}
	pair, err := tls.X509KeyPair(pem[0], pem[1])
	if err != nil {
		return nil, fmt.Errorf("%s with %s: %w", c.Certificate, c.Key, err)
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(pem[2]) {
		return nil, fmt.Errorf("%s: no certificate in PEM form", c.CA)
	}
	return c.config(authorities, pair), nil
}

func (c Credentials) config(authorities *x509.CertPool, own ...tls.Certificate) *tls.Config {
	return &tls.Config{
		MinVersion:   tls.VersionTLS13,
		Certificates: own,
		RootCAs:      authorities, ClientCAs: authorities,
		ClientAuth:             tls.RequireAndVerifyClientCert,
		ServerName:             c.PeerName,
		SessionTicketsDisabled: true,
	}
}

func readPEM(path string) ([]byte, error) {
	data, err := bounded.ReadFile(path, maxPEM)
	if len(data) > maxPEM {
		err = errors.New("the file is larger than the limit of 1 MiB")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// Editors on Windows put a byte order mark before the first line.
	return bytes.TrimPrefix(data, []byte("\uFEFF")), nil
}

// forPeer also holds a client to its name: one authority may sign for many devices.
func forPeer(base *tls.Config, remote netip.Addr) *tls.Config {
	c := base.Clone()
	c.ServerName = cmp.Or(c.ServerName, remote.WithZone("").String())
	c.VerifyConnection = func(s tls.ConnectionState) error { return s.PeerCertificates[0].VerifyHostname(c.ServerName) }
	return c
}
