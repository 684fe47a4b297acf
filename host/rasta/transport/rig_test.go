package transport

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.org/pointhost/host/rasta"
)

const patience = time.Minute

// patient is a server that a loaded machine does not time out.
func patient() rasta.Config {
	c := rasta.DefaultConfig(rasta.Server, 0x61, 0x60, rasta.BackwardsCompatible)
	c.Tmax = patience
	return c
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for start := time.Now(); !condition(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("never happened: %s", what)
		}
	}
}

func bind(t testing.TB, host string) (*net.UDPConn, netip.AddrPort) {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(host)})
	if err != nil {
		t.Skipf("this machine has no address %s: %v", host, err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func udpPair(t testing.TB, host string) (server, client *Transport) {
	var ends [2][]Socket
	for range rasta.MaxChannels {
		a, atA := bind(t, host)
		b, atB := bind(t, host)
		ends[0], ends[1] = append(ends[0], Socket{a, atB}), append(ends[1], Socket{b, atA})
	}
	server, client = must(FromSockets(ends[0]...)), must(FromSockets(ends[1]...))
	t.Cleanup(server.Close)
	t.Cleanup(client.Close)
	return server, client
}

type authority struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
	file        string
}

func writePEM(t *testing.T, kind string, der []byte) string {
	path := filepath.Join(t.TempDir(), "file.pem")
	check(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	return path
}

func newAuthority(t *testing.T) authority {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "CA"}, IsCA: true, BasicConstraintsValid: true, NotAfter: time.Now().Add(time.Hour)}
	der := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	return authority{must(x509.ParseCertificate(der)), key, writePEM(t, "CERTIFICATE", der)}
}

// issue signs for an IP address or a DNS name.
func (a authority) issue(t *testing.T, name string, validFor time.Duration) Credentials {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{DNSNames: []string{name}, NotAfter: time.Now().Add(validFor)}
	if ip := net.ParseIP(name); ip != nil {
		template.DNSNames, template.IPAddresses = nil, []net.IP{ip}
	}
	der := must(x509.CreateCertificate(rand.Reader, template, a.certificate, key.Public(), a.key))
	return Credentials{Certificate: writePEM(t, "CERTIFICATE", der), Key: writePEM(t, "PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key))), CA: a.file}
}

func open(t *testing.T, config Config, end rasta.Config) *Transport {
	transport, err := Open(config, end)
	check(t, err)
	t.Cleanup(transport.Close)
	return transport
}

// listenTLS returns a server on free ports, and its configuration with those ports.
func listenTLS(t *testing.T, host string, credentials Credentials) (*Transport, Config) {
	bind(t, host)
	free := netip.AddrPortFrom(netip.MustParseAddr(host), 0)
	config := Config{Protocol: TLS, Channels: []Channel{{free, free}, {free, free}}, TLS: credentials}
	server := open(t, config, patient())
	for i, status := range server.Status() {
		config.Channels[i] = status.Channel
	}
	return server, config
}

func dialTLS(t *testing.T, server Config, credentials Credentials) *Transport {
	config := server.Mirror()
	config.TLS = credentials
	return open(t, config, patient().Mirror())
}

func tlsPair(t *testing.T, host string) (server, client *Transport) {
	credentials := newAuthority(t).issue(t, host, time.Hour)
	server, config := listenTLS(t, host, credentials)
	return server, dialTLS(t, config, credentials)
}

func connect(t *testing.T, server, client *Transport, config rasta.Config) (ctx context.Context, atServer, atClient *Conn) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	accepted := make(chan error)
	go func() {
		var err error
		atServer, err = Connect(ctx, server, config)
		accepted <- err
	}()
	atClient, err := Connect(ctx, client, config.Mirror())
	check(t, <-accepted)
	check(t, err)
	return ctx, atServer, atClient
}

// frame returns bytes that a transport takes for a frame.
func frame(size int, fill byte) []byte {
	b := []byte{byte(size), byte(size >> 8)}
	for len(b) < size {
		b = append(b, fill)
	}
	return b
}

func next(t *testing.T, from *Transport) Packet {
	t.Helper()
	select {
	case p := <-from.Packets():
		return p
	case <-time.After(patience):
		t.Fatal("no frame arrived")
		return Packet{}
	}
}
