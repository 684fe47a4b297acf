// Package uaclient is the OPC UA client of the MDM and of watch.
//
// It shares its secure channel with the server. That of gopcua decodes without
// bounds, and drops the reason that a server gives for refusing a client.
//
// What a server refuses comes back as a [*wire.Error], which errors.Is matches
// with its status code. Its text is the peer's: print it through cli.Text.
package uaclient

import (
	"bytes"
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// ErrHungUp means that the peer ended the connection in the middle of the handshake, without a reason.
var ErrHungUp = errors.New("the peer closed the connection; is it an OPC UA server?")

// Config says who the client is and which servers it accepts.
type Config struct {
	Identity *certs.Identity
	Trust    *certs.Trust
	// ServerURI is the ApplicationUri that a dialled server must have. Without it,
	// a certificate that is trusted through a CA must name the dialled host.
	ServerURI string

	Policy        string        // left out: Aes256_Sha256_RsaPss
	Timeout       time.Duration // how long connecting or a request may make no progress; left out: 1 minute
	KeepAlive     time.Duration // between checks that the server lives; left out: 5 s
	TokenLifetime time.Duration // left out: 1 hour

	// Now is the time by which the server's certificate is judged; left out: the system's.
	Now func() time.Time
	// AcceptExpired accepts a server whose certificate has expired, in order to renew it.
	AcceptExpired bool

	// FirstRead is variables to read along with the session's activation, which saves a round trip. See [Client.First].
	FirstRead []*ua.NodeID
	// OnData, if set, is called whenever bytes come from a dialled server, from the first on.
	OnData func()
	// Dial opens a socket; left out: TCP.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
}

func (c Config) withDefaults() Config {
	c.Policy = cmp.Or(c.Policy, wire.Policies[0])
	c.Timeout = cmp.Or(c.Timeout, time.Minute)
	c.KeepAlive = cmp.Or(c.KeepAlive, 5*time.Second)
	c.TokenLifetime = cmp.Or(c.TokenLifetime, wire.MaxTokenLifetime)
	if c.Dial == nil {
		c.Dial = new(net.Dialer).DialContext
	}
	return c
}

// Dial connects to a server at host, host:port or opc.tcp://host:port. The context bounds only the connecting.
func Dial(ctx context.Context, endpoint string, config Config) (*Client, error) {
	address, err := wire.Address(endpoint)
	if err != nil {
		return nil, err
	}
	config = config.withDefaults()
	host, _, _ := net.SplitHostPort(address)
	c, err := connect(ctx, config, host, func(ctx context.Context) (offer, error) {
		socket, err := config.Dial(ctx, "tcp", address)
		if config.OnData != nil {
			socket = overheard{socket, config.OnData}
		}
		return offer{wire.NewConn(socket), "opc.tcp://" + address}, err
	})
	if err != nil {
		return nil, fmt.Errorf("cannot connect to %s: %w", address, explain(err))
	}
	return c, nil
}

// offer is a socket on which the client may say Hello.
type offer struct {
	conn *wire.Conn
	url  string
}

// connect takes two sockets: one to fetch the server's certificate, and one for the session.
func connect(ctx context.Context, config Config, host string, next func(context.Context) (offer, error)) (*Client, error) {
	chain, err := during(ctx, config, next, func(_ context.Context, o offer) ([]*x509.Certificate, error) { return discover(o, config.Policy) })
	if err != nil {
		return nil, err
	}
	if err := config.validate(chain, host); err != nil {
		return nil, fmt.Errorf("the server is not accepted: %w", err)
	}
	return during(ctx, config, next, func(ctx context.Context, o offer) (*Client, error) { return start(ctx, o, config, chain) })
}

// during takes a socket for a step, and closes it if the step fails, the server falls silent or the context ends first.
func during[T any](ctx context.Context, config Config, next func(context.Context) (offer, error), step func(context.Context, offer) (T, error)) (result T, err error) {
	waiting, cancel := context.WithTimeout(ctx, config.Timeout)
	o, err := next(waiting)
	if cancel(); err != nil {
		return result, err
	}
	o.conn.SetWriteTimeout(config.Timeout)
	ctx, cancel = context.WithTimeout(ctx, max(maxHandshake, config.Timeout))
	defer cancel()
	ctx, cancel = untilSilent(ctx, config.Timeout, func() time.Time { return o.conn.Activity().Heard })
	defer cancel()
	stop := context.AfterFunc(ctx, func() { _ = o.conn.Close() })
	result, err = step(ctx, o)
	if !stop() {
		err = context.Cause(ctx)
	}
	if err != nil {
		_ = o.conn.Close()
	}
	return result, err
}

func (o offer) open(security wire.Security, lifetime time.Duration) (*wire.Channel, error) {
	if err := o.conn.Hello(o.url); err != nil {
		return nil, err
	}
	return wire.Open(o.conn, security, lifetime)
}

func discover(o offer, policy string) ([]*x509.Certificate, error) {
	const maxResponse = 256 << 10
	channel, err := o.open(wire.Security{Policy: ua.SecurityPolicyURINone}, time.Minute)
	if err != nil {
		return nil, err
	}
	defer channel.Close()
	body, err := wire.Encode(&ua.GetEndpointsRequest{RequestHeader: wire.RequestHeader(nil, 1), EndpointURL: o.url})
	if err == nil {
		err = channel.Send(1, body)
	}
	if err != nil {
		return nil, err
	}
	var response ua.GetEndpointsResponse
	m, err := channel.Receive(maxResponse)
	if err == nil {
		err = wire.DecodeAs(m.Body, id.GetEndpointsResponse_Encoding_DefaultBinary, &response)
	}
	if err != nil {
		return nil, err
	}
	endpoint, err := chooseEndpoint(response.Endpoints, policy)
	if err != nil {
		return nil, err
	}
	return wire.ParseChain(endpoint.ServerCertificate)
}

func chooseEndpoint(all []*ua.EndpointDescription, policy string) (*ua.EndpointDescription, error) {
	for _, e := range all {
		if e.SecurityPolicyURI == policy && e.SecurityMode == ua.MessageSecurityModeSignAndEncrypt {
			return e, nil
		}
	}
	return nil, wire.Errorf(ua.StatusBadSecurityPolicyRejected, "the server does not offer SignAndEncrypt with %s", policy)
}

// Time returns the time by which certificates are judged.
func (c Config) Time() time.Time {
	if c.Now == nil {
		return time.Now()
	}
	return c.Now()
}

func (c Config) validate(chain []*x509.Certificate, host string) error {
	anchor, err := c.Trust.VerifyLeniently(chain, c.Time(), certs.Leniency{Expired: c.AcceptExpired})
	switch server := chain[0]; {
	case err != nil:
		return err
	case c.ServerURI != "" && !certs.HasURI(server, c.ServerURI):
		return wire.Errorf(ua.StatusBadCertificateURIInvalid, "its certificate is for %q, not %q", certs.URI(server), c.ServerURI)
	case c.ServerURI == "" && !anchor.Equal(server) && server.VerifyHostname(host) != nil:
		return wire.Errorf(ua.StatusBadCertificateHostNameInvalid, "the certificate of %q does not name the host %s", certs.URI(server), host)
	default:
		return nil
	}
}

func start(ctx context.Context, o offer, config Config, server []*x509.Certificate) (*Client, error) {
	channel, err := o.open(wire.Security{Policy: config.Policy, Key: config.Identity.Key, Local: config.Identity.Chain, Remote: server}, config.TokenLifetime)
	if err != nil {
		return nil, err
	}
	c := newClient(o.conn, channel, config)
	if err := c.openSession(ctx, o.url); err != nil {
		return nil, err
	}
	go c.keepAlive()
	return c, nil
}

func (c *Client) openSession(ctx context.Context, url string) error {
	own, nonce := c.config.Identity, wire.NewNonce()
	created, err := Do[ua.CreateSessionResponse](ctx, c, &ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{
			ApplicationURI: own.URI(), ApplicationName: ua.NewLocalizedText(own.Chain[0].Subject.CommonName), ApplicationType: ua.ApplicationTypeClient,
		},
		EndpointURL: url, SessionName: "pointctl", ClientNonce: nonce, ClientCertificate: wire.Concat(own.Chain),
		RequestedSessionTimeout: float64(max(time.Minute, 3*c.config.KeepAlive).Milliseconds()),
	})
	if err != nil {
		return err
	}
	if !bytes.HasPrefix(created.ServerCertificate, c.channel.Remote[0].Raw) || len(created.ServerNonce) < wire.NonceSize {
		return wire.Errorf(ua.StatusBadSecurityChecksFailed, "the session has another certificate than the channel, or too short a nonce")
	}
	if err := c.channel.CheckProof(created.ServerSignature, nonce); err != nil {
		return err
	}
	endpoint, err := chooseEndpoint(created.ServerEndpoints, c.config.Policy)
	if err != nil {
		return err
	}
	anonymous := slices.IndexFunc(endpoint.UserIdentityTokens, func(p *ua.UserTokenPolicy) bool { return p.TokenType == ua.UserTokenTypeAnonymous })
	if anonymous < 0 {
		return wire.Errorf(ua.StatusBadIdentityTokenRejected, "the server wants a user to log in")
	}
	proof, err := c.channel.Prove(created.ServerNonce)
	if err != nil {
		return err
	}
	c.token = created.AuthenticationToken
	activation := c.send(&ua.ActivateSessionRequest{
		ClientSignature: proof, UserTokenSignature: new(ua.SignatureData),
		UserIdentityToken: ua.NewExtensionObject(&ua.AnonymousIdentityToken{PolicyID: endpoint.UserIdentityTokens[anonymous].PolicyID}),
	})
	read := c.startRead(append([]*ua.NodeID{ua.NewNumericNodeID(0, id.Server_NamespaceArray)}, c.config.FirstRead...))
	if _, err := collect[ua.ActivateSessionResponse](ctx, activation); err != nil {
		return err
	}
	values, err := read(ctx)
	if err != nil {
		return err
	}
	c.first = values[1:]
	c.namespaces, err = As[[]string](values[0])
	return err
}

// explain words the errors of connecting for people.
func explain(err error) error {
	if refusal, ok := errors.AsType[*wire.Error](err); ok && refusal.Remote {
		return fmt.Errorf("the server refused this client: %w", refusal)
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded) {
		return fmt.Errorf("no answer in time: %w", context.DeadlineExceeded)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrHungUp
	}
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	return err
}
