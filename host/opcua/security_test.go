package opcua_test

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

func (s *site) refuses(identity *certs.Identity, want ua.StatusCode, words string) {
	s.Helper()
	_, err := s.try(identity)
	if s.fails(err, want); !strings.Contains(err.Error(), words) {
		s.Fatalf("%q does not say %q", err, words)
	}
}

func TestServerRefusesClients(t *testing.T) {
	s := newSite(t)
	expired := application("old")
	expired.NotAfter = time.Now().Add(-time.Hour)
	wrongKey := maintainer("keyless")
	wrongKey.Key = serverKey()

	for _, test := range []struct {
		identity *certs.Identity
		want     ua.StatusCode
		words    string
	}{
		{issue(nil, application("stranger"), clientKey()), ua.StatusBadCertificateUntrusted, `the certificate of "stranger" is not trusted`},
		{issue(siteCA(), expired, clientKey()), ua.StatusBadCertificateTimeInvalid, `"old" expired on`},
		{wrongKey, ua.StatusBadSecurityChecksFailed, "right keys"},
	} {
		s.refuses(test.identity, test.want, test.words)
		refusal := receive(t, s.refusals)
		s.fails(refusal.Err, test.want)
		equal(t, []any{refusal.Action, refusal.Peer.ApplicationURI, refusal.Peer.Role}, []any{"connect", test.identity.URI(), opcua.Role(0)})
	}
	equal(t, len(s.started), 0)
}

func TestReload(t *testing.T) {
	s := newSite(t)
	mdm, laptop := maintainer("mdm"), maintainer("laptop")
	stays, goes := s.dial(mdm), s.dial(laptop)

	// A bad file changes nothing.
	list := filepath.Join(s.files.CRLs[0], "site.crl")
	s.ok(os.WriteFile(list, []byte("half"), 0o600))
	equal(t, fmt.Sprint(s.server.Reload()), list+": the file holds no revocation list in PEM or DER")
	s.ok(s.dial(laptop).close())

	s.ok(writePEM(list, "X509 CRL", revocation(laptop)))
	s.ok(s.server.Reload())
	receive(t, goes.done)
	s.fails(goes.err, ua.StatusBadCertificateRevoked)
	s.refuses(laptop, ua.StatusBadCertificateRevoked, "is revoked")
	s.ok(stays.count(1))

	// A certificate's own entry outranks that of its CA, and the next connection notices the file.
	s.ok(writePEM(filepath.Join(s.files.ReadOnly[0], "mdm.crt"), "CERTIFICATE", mdm.Chain[0].Raw))
	s.fails(s.dial(mdm).count(1), ua.StatusBadUserAccessDenied)
	receive(t, stays.done)
}

func TestWithoutSecurityThereIsOnlyDiscovery(t *testing.T) {
	s := newSite(t)
	none := func() *wire.Channel { return must(s.channel(nil, ua.SecurityPolicyURINone)) }
	var offered []string
	for _, e := range must(ask[ua.GetEndpointsResponse](none(), nil, new(ua.GetEndpointsRequest))).Endpoints {
		offered = append(offered, fmt.Sprint(e.SecurityPolicyURI, " ", e.SecurityMode))
	}
	equal(t, offered, []string{
		"http://opcfoundation.org/UA/SecurityPolicy#Aes256_Sha256_RsaPss MessageSecurityModeSignAndEncrypt",
		"http://opcfoundation.org/UA/SecurityPolicy#Basic256Sha256 MessageSecurityModeSignAndEncrypt",
	})
	equal(t, must(ask[ua.FindServersResponse](none(), nil, new(ua.FindServersRequest))).Servers[0].ApplicationURI, "urn:test:W1")
	for _, request := range []ua.Request{new(ua.ReadRequest), new(ua.CallRequest), createSession(maintainer("mdm"), "urn:test:mdm")} {
		_, err := ask[ua.ReadResponse](none(), nil, request)
		s.fails(err, ua.StatusBadSecurityPolicyRejected)
	}
	_, err := ask[ua.GetEndpointsResponse](none(), nil, &ua.GetEndpointsRequest{EndpointURL: strings.Repeat("x", 8<<10)})
	s.fails(err, ua.StatusBadTCPMessageTooLarge)
	_, err = s.channel(maintainer("mdm"), ua.SecurityPolicyURIAes128Sha256RsaOaep)
	s.fails(err, ua.StatusBadSecurityPolicyRejected)
}

func TestSessionIsBoundToItsChannel(t *testing.T) {
	s := newSite(t)
	identity := maintainer("mdm")
	ch, other := must(s.channel(identity, wire.Policies[0])), must(s.channel(identity, wire.Policies[0]))
	read := func(ch *wire.Channel, token *ua.NodeID) error {
		_, err := ask[ua.ReadResponse](ch, token, readRequest(counterNode))
		return err
	}
	s.fails(read(ch, nil), ua.StatusBadSessionIDInvalid)
	_, err := ask[ua.CreateSessionResponse](ch, nil, createSession(identity, "urn:test:another"))
	s.fails(err, ua.StatusBadCertificateURIInvalid)
	_, err = ask[ua.CreateSessionResponse](ch, nil, createSession(maintainer("another"), "urn:test:mdm"))
	s.fails(err, ua.StatusBadSecurityChecksFailed)

	created := must(ask[ua.CreateSessionResponse](ch, nil, createSession(identity, "urn:test:mdm")))
	token := created.AuthenticationToken
	activate := func(ch *wire.Channel, nonce []byte, user any) error {
		_, err := ask[ua.ActivateSessionResponse](ch, token, &ua.ActivateSessionRequest{
			ClientSignature: must(ch.Prove(nonce)), UserIdentityToken: ua.NewExtensionObject(user), UserTokenSignature: new(ua.SignatureData),
		})
		return err
	}
	s.fails(read(ch, token), ua.StatusBadSessionNotActivated)
	s.fails(activate(ch, wire.NewNonce(), nil), ua.StatusBadApplicationSignatureInvalid)
	s.fails(activate(ch, created.ServerNonce, &ua.UserNameIdentityToken{UserName: "root"}), ua.StatusBadIdentityTokenInvalid)
	s.fails(activate(other, created.ServerNonce, nil), ua.StatusBadSessionIDInvalid)
	s.ok(activate(ch, created.ServerNonce, nil))
	s.fails(activate(ch, created.ServerNonce, nil), ua.StatusBadApplicationSignatureInvalid)
	s.ok(read(ch, token))
	s.fails(read(ch, ua.NewByteStringNodeID(0, wire.NewNonce())), ua.StatusBadSessionIDInvalid)
	s.fails(read(other, token), ua.StatusBadSessionIDInvalid)

	ch.Close()
	equal(t, receive(t, s.ended).Peer.Name, "mdm")
}

func TestNobodyCanCrowdOutAMaintainer(t *testing.T) {
	s := newSite(t)
	viewer := reader("viewer")
	for range 16 {
		s.dial(viewer)
	}
	s.refuses(viewer, ua.StatusBadTooManySessions, "all 16 places for read-only clients are taken")

	opening := must(s.channel(maintainer("slow"), wire.Policies[0]))
	var idle []net.Conn
	for range 100 {
		idle = append(idle, s.socket())
	}
	s.ok(s.dial(maintainer("mdm")).count(1))
	must(ask[ua.GetEndpointsResponse](opening, nil, new(ua.GetEndpointsRequest)))
	s.ok(idle[0].SetReadDeadline(time.Now().Add(20 * time.Second)))
	if _, err := io.Copy(io.Discard, idle[0]); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the oldest idle connection is still open")
	}
}

func TestStuckClientDelaysNobody(t *testing.T) {
	s := newSite(t)
	text := opcua.AddVariable(s.point, s.ns.Name("Text"), opcua.String, "")

	stuck := s.dial(reader("stuck"))
	stuck.monitor(counterNode, node("Point.Text"))
	stuck.valve.Lock()
	defer stuck.valve.Unlock()
	text.Set(strings.Repeat("x", 1<<20))
	for range 16 { // more than the sockets hold
		start[ua.ReadResponse](stuck, readRequest(node("Point.Text")))
	}

	mdm := s.dial(maintainer("mdm"))
	sub := mdm.monitor(counterNode)
	for round := range uint32(10) {
		s.ok(mdm.count(1000))
		for i := range uint32(1000) {
			equal(t, sub.nextValue(), any(1000*round+i+1))
		}
	}
}
