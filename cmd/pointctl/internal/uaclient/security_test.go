package uaclient_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/rsa"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	gopcua "github.com/gopcua/opcua"
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/pointctl/internal/pki"
	"example.org/pointhost/cmd/pointctl/internal/uaclient"
	"example.org/pointhost/host/opcua"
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

func TestServerRefusesClients(t *testing.T) {
	s := newSite(t)
	expired := application("old")
	expired.NotAfter = time.Now().Add(-time.Hour)
	wrongKey := maintainer("keyless")
	wrongKey.Key = serverKey()
	oldPolicy := as(maintainer("mdm"))
	oldPolicy.Policy = ua.SecurityPolicyURIBasic256

	for _, test := range []struct {
		identity *certs.Identity
		want     ua.StatusCode
		words    string
	}{
		{must(pki.SelfSigned(application("stranger"))), ua.StatusBadCertificateUntrusted, `the server refused this client: the certificate of "stranger" is not trusted`},
		{must(siteCA().Issue(expired)), ua.StatusBadCertificateTimeInvalid, `"old" expired on`},
		{wrongKey, ua.StatusBadSecurityChecksFailed, "right keys"},
	} {
		s.refuses(as(test.identity), test.want, test.words)
		refusal := receive(t, s.refusals)
		s.fails(refusal.Err, test.want)
		equal(t, []any{refusal.Action, refusal.Peer.ApplicationURI, refusal.Peer.Role}, []any{"connect", test.identity.URI(), opcua.Role(0)})
	}
	s.refuses(oldPolicy, ua.StatusBadSecurityPolicyRejected, "does not offer")
	equal(t, len(s.started), 0)
}

func TestClientRefusesServers(t *testing.T) {
	s := newSite(t)
	config := as(maintainer("mdm"))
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
	listener := must(uaclient.Listen("127.0.0.1:0", as(maintainer("mdm"))))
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

func TestReload(t *testing.T) {
	s := newSite(t)
	mdm, laptop := maintainer("mdm"), maintainer("laptop")
	stays, goes := s.dial(as(mdm)), s.dial(as(laptop))

	// A bad file changes nothing.
	bad := filepath.Join(s.files.CRLs[0], "site.crl")
	s.ok(os.WriteFile(bad, []byte("half"), 0o600))
	equal(t, fmt.Sprint(s.server.Reload()), bad+": the file holds no revocation list in PEM or DER")
	s.ok(s.dial(as(laptop)).Close())
	s.ok(os.Remove(bad))

	s.ok(pki.WriteCRL(bad, must(siteCA().Revoke(time.Now().Add(time.Hour), laptop.Chain[0]))))
	s.ok(s.server.Reload())
	receive(t, goes.Done())
	s.fails(goes.Err(), ua.StatusBadCertificateRevoked)
	s.refuses(as(laptop), ua.StatusBadCertificateRevoked, "is revoked")
	must(stays.Call(s.ctx, pointNode, countNode, uint32(1)))

	// A certificate's own entry outranks that of its CA, and the next connection notices the file.
	s.ok(pki.WriteCertificates(filepath.Join(s.files.ReadOnly[0], "mdm.crt"), mdm.Chain...))
	_, err := s.dial(as(mdm)).Call(s.ctx, pointNode, countNode, uint32(1))
	s.fails(err, ua.StatusBadUserAccessDenied)
	receive(t, stays.Done())
}

func TestRenewalLosesNothingAndChecksTheCertificateAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	identity := maintainer("mdm")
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

// channel opens a secure channel with no session on it.
func (s *site) channel(identity *certs.Identity, policy string) (*wire.Channel, error) {
	conn := wire.NewConn(must(net.Dial("tcp", s.address)))
	s.Cleanup(func() { _ = conn.Close() })
	s.ok(conn.SetReadDeadline(time.Now().Add(patience)))
	s.ok(conn.Hello("opc.tcp://" + s.address))
	if identity == nil {
		return wire.Open(conn, wire.Security{Policy: policy}, time.Hour)
	}
	return wire.Open(conn, wire.Security{Policy: policy, Key: identity.Key, Local: identity.Chain, Remote: must(certs.LoadCertificates(s.files.Certificate))}, time.Hour)
}

func ask[T any](ch *wire.Channel, token *ua.NodeID, request ua.Request) (*T, error) {
	request.SetHeader(wire.RequestHeader(token, 1))
	if err := ch.Send(1, must(wire.Encode(request))); err != nil {
		return nil, err
	}
	m, err := ch.Receive(wire.MaxMessageSize)
	if err != nil {
		return nil, err
	}
	response := new(T)
	return response, wire.DecodeAs(m.Body, uint32(ua.ServiceTypeID(response)), response)
}

func createSession(identity *certs.Identity, uri string) *ua.CreateSessionRequest {
	return &ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{ApplicationURI: uri, ApplicationName: new(ua.LocalizedText)},
		ClientNonce:       wire.NewNonce(), ClientCertificate: identity.Chain[0].Raw,
	}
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
		_, err := ask[ua.ReadResponse](ch, token, &ua.ReadRequest{NodesToRead: []*ua.ReadValueID{attribute(counterNode, ua.AttributeIDValue)}})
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

func attribute(node *ua.NodeID, which ua.AttributeID) *ua.ReadValueID {
	return &ua.ReadValueID{NodeID: node, AttributeID: which, DataEncoding: new(ua.QualifiedName)}
}

func TestNobodyCanCrowdOutAMaintainer(t *testing.T) {
	s := newSite(t)
	viewer := as(reader("viewer"))
	for range 16 {
		s.dial(viewer)
	}
	s.refuses(viewer, ua.StatusBadTooManySessions, "all 16 places for read-only clients are taken")

	opening := must(s.channel(maintainer("slow"), wire.Policies[0]))
	var idle []net.Conn
	for range 100 {
		socket := must(net.Dial("tcp", s.address))
		s.Cleanup(func() { _ = socket.Close() })
		idle = append(idle, socket)
	}
	must(s.dial(as(maintainer("mdm"))).Call(s.ctx, pointNode, countNode, uint32(1)))
	must(ask[ua.GetEndpointsResponse](opening, nil, new(ua.GetEndpointsRequest)))
	s.ok(idle[0].SetReadDeadline(time.Now().Add(20 * time.Second)))
	if _, err := io.Copy(io.Discard, idle[0]); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the oldest idle connection is still open")
	}
}

func TestStuckClientDelaysNobody(t *testing.T) {
	s := newSite(t)
	text := opcua.AddVariable(s.point, s.ns.Name("Text"), opcua.String, "")

	var valve sync.Mutex
	stuck := must(uaclient.Dial(s.ctx, s.relay(&valve), as(reader("stuck"))))
	s.monitor(stuck, counterNode, uaclient.Node("Point", "Text"))
	valve.Lock()
	defer func() { valve.Unlock(); _ = stuck.Close() }()
	text.Set(strings.Repeat("x", 1<<20))
	for range 16 { // more than the sockets hold
		go func() { _, _ = stuck.Read(s.ctx, uaclient.Node("Point", "Text")) }()
	}

	mdm := s.dial(as(maintainer("mdm")))
	sub := s.monitor(mdm, counterNode)
	for round := range uint32(10) {
		must(mdm.Call(s.ctx, pointNode, countNode, uint32(1000)))
		for i := range uint32(1000) {
			equal(t, must(sub.Next(s.ctx)).Value.Data, any(1000*round+i+1))
		}
	}
}

// relay returns an address that leads to the server. What the server sends is held back while the valve is locked.
func (s *site) relay(valve *sync.Mutex) string {
	relay := must(net.Listen("tcp", "127.0.0.1:0"))
	s.Cleanup(func() { _ = relay.Close() })
	go func() {
		for near, err := relay.Accept(); err == nil; near, err = relay.Accept() {
			far := must(net.Dial("tcp", s.address))
			go func() { _, _ = io.Copy(far, near); _ = far.Close() }()
			go func() { _, _ = io.Copy(near, gated{far, valve}); _ = near.Close() }()
		}
	}()
	return relay.Addr().String()
}

type gated struct {
	io.Reader
	valve *sync.Mutex
}

func (g gated) Read(b []byte) (int, error) {
	n, err := g.Reader.Read(b)
	g.valve.Lock()
	defer g.valve.Unlock()
	return n, err
}

func TestDialSaysWhatIsWrong(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	dial := func(ctx context.Context) string {
		_, err := uaclient.Dial(ctx, listener.Addr().String(), as(maintainer("mdm")))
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

// gopcua's client has a secure channel of its own, so it checks ours.
func TestForeignClient(t *testing.T) {
	s := newSite(t)
	app := application("foreign")
	app.Key = must(rsa.GenerateKey(rand.Reader, 3072)) // takes a second byte of padding size
	identity := must(siteCA().Issue(app))
	endpoints := must(gopcua.GetEndpoints(s.ctx, "opc.tcp://"+s.address))
	connect := func(endpoint *ua.EndpointDescription) (*gopcua.Client, error) {
		c := must(gopcua.NewClient(endpoint.EndpointURL, gopcua.SecurityFromEndpoint(endpoint, ua.UserTokenTypeAnonymous),
			gopcua.Certificate(identity.Chain[0].Raw), gopcua.PrivateKey(identity.Key), gopcua.AutoReconnect(false), gopcua.RequestTimeout(patience)))
		return c, c.Connect(s.ctx)
	}
	for _, endpoint := range endpoints {
		c, err := connect(endpoint)
		s.ok(err)
		call := func(method uint32, inputs ...any) []*ua.Variant {
			request := &ua.CallMethodRequest{ObjectID: packageNode, MethodID: ua.NewNumericNodeID(0, method)}
			for _, input := range inputs {
				request.InputArguments = append(request.InputArguments, ua.MustVariant(input))
			}
			result := must(c.Call(s.ctx, request))
			equal(t, result.StatusCode, ua.StatusOK)
			return result.OutputArguments
		}
		data := randomBytes(1 << 20)
		handle := call(id.FileType_Open, uint8(6))[0].Value()
		call(id.FileType_Write, handle, data)
		call(id.FileType_Close, handle)
		equal(t, bytes.Equal(receive(t, s.uploads).data, data), true)
		equal(t, must(c.Node(ua.NewNumericNodeID(0, id.Server_ServerStatus)).Value(s.ctx)).ExtensionObject().Value.(*ua.ServerStatusDataType).BuildInfo.SoftwareVersion, "1.2.3")
		s.ok(c.Close(s.ctx))
	}
	endpoints[1].SecurityMode = ua.MessageSecurityModeSign
	if _, err := connect(endpoints[1]); err == nil {
		t.Fatal("the mode Sign was accepted")
	}
	s.fails(receive(t, s.refusals).Err, ua.StatusBadSecurityModeRejected)
}
