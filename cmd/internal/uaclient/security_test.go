package uaclient_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

func (s *site) refuses(config uaclient.Config, want ua.StatusCode, words string) {
	s.Helper()
	_, err := uaclient.Dial(s.ctx, s.address, config)
	if s.fails(err, want); !strings.Contains(err.Error(), words) {
		s.Fatalf("%q does not say %q", err, words)
	}
}

func TestClientTellsWhyItIsRefused(t *testing.T) {
	s := newSite(t)
	s.refuses(as(must(pki.SelfSigned(application("stranger")))), ua.StatusBadCertificateUntrusted, `the server refused this client: the certificate of "stranger" is not trusted`)
	oldPolicy := as(maintainer())
	oldPolicy.Policy = ua.SecurityPolicyURIBasic256
	s.refuses(oldPolicy, ua.StatusBadSecurityPolicyRejected, "does not offer")
	equal(t, len(s.started), 0)
}

func TestClientRefusesServers(t *testing.T) {
	s := newSite(t)
	config := as(maintainer())
	config.ServerURI = "urn:test:W2"
	s.refuses(config, ua.StatusBadCertificateURIInvalid, `for "urn:test:W1", not "urn:test:W2"`)
	config.Trust = certs.NewTrust(readersCA().Certificate())
	s.refuses(config, ua.StatusBadCertificateUntrusted, `its issuer "Site CA" is unknown`)

	// The server takes up a new certificate without a restart. This one names no host.
	s.ok(os.Remove(s.files.Certificate))
	nameless := must(siteCA().Issue(pki.Application{Name: "W1", URI: "urn:test:W1", Key: serverKey()}))
	s.ok(pki.WriteCertificates(s.files.Certificate, nameless.Chain...))
	config = as(config.Identity)
	s.refuses(config, ua.StatusBadCertificateHostNameInvalid, "does not name the host 127.0.0.1")
	config.Trust = certs.NewTrust(nameless.Chain[0])
	equal(t, s.dial(config).ServerCertificate().Equal(nameless.Chain[0]), true)
}

func TestListenerWantsTheClaimedCertificate(t *testing.T) {
	s := newSite(t)
	listener := must(uaclient.Listen("127.0.0.1:0", as(maintainer())))
	defer func() { s.ok(listener.Close()) }()

	// A relay that claims to be W2, and passes everything on to W1.
	near, far := must(net.Dial("tcp", listener.Addr().String())), must(net.Dial("tcp", s.address))
	s.Cleanup(func() { _, _ = near.Close(), far.Close() })
	s.ok(wire.NewConn(near).ReverseHello(wire.ReverseHello{ServerURI: "urn:test:W2", EndpointURL: "opc.tcp://w2"}))
	go func() { _, _ = io.Copy(near, far) }()
	go func() { _, _ = io.Copy(far, near) }()
	_, err := listener.Accept(s.ctx, "urn:test:W2")
	s.fails(err, ua.StatusBadCertificateURIInvalid)
}

func TestRenewalLosesNothingAndChecksTheCertificateAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	identity := maintainer()
	config := as(identity)
	config.TokenLifetime = 4 * time.Second
	c := s.dial(config)
	sub := s.monitor(c, counterNode)

	// The first keys last 5 s at most, so this crosses renewals.
	for start, i := time.Now(), uint32(1); time.Since(start) < 6*time.Second; i++ {
		s.ok(c.Upload(s.ctx, packageNode, bytes.NewReader(make([]byte, 100_000)), nil))
		receive(t, s.uploads)
		s.counter.Set(i)
		equal(t, must(sub.Next(s.ctx)).Value.Data, any(i))
		time.Sleep(20 * time.Millisecond)
	}
	s.ok(pki.WriteCRL(filepath.Join(s.files.CRLs[0], "site.crl"), must(siteCA().Revoke(time.Now().Add(-time.Minute)))))
	receive(t, c.Done())
	s.fails(c.Err(), ua.StatusBadCertificateRevocationUnknown)
}

func TestDialSaysWhatIsWrong(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	dial := func(ctx context.Context) string {
		_, err := uaclient.Dial(ctx, listener.Addr().String(), as(maintainer()))
		return strings.TrimPrefix(fmt.Sprint(err), fmt.Sprintf("cannot connect to %s: ", listener.Addr()))
	}
	go func() {
		socket := must(listener.Accept())
		must(io.WriteString(socket, "HTTP/1.1 400 Bad Request\r\n"))
		_, _ = io.Copy(io.Discard, socket)
	}()
	equal(t, dial(t.Context()), `expected the OPC UA message ACK, but got "HTTP" (BadTCPMessageTypeInvalid)`)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	equal(t, dial(ctx), "no answer in time: context deadline exceeded")
}
