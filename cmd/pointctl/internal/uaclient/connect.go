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

// Config says who the client is and which servers it accepts.
type Config struct {
	Identity *certs.Identity
	Trust    *certs.Trust
	// ServerURI is the ApplicationUri that a dialled server must have. Without it,
	// a certificate that is trusted through a CA must name the dialled host.
	ServerURI string

	Policy        string        // left out: Aes256_Sha256_RsaPss
	Timeout       time.Duration // for connecting and for each answer; left out: 1 minute
	KeepAlive     time.Duration // between checks that the server lives; left out: 5 s
	TokenLifetime time.Duration // left out: 1 hour
}

func (c Config) withDefaults() Config {
	c.Policy = cmp.Or(c.Policy, wire.Policies[0])
	c.Timeout = cmp.Or(c.Timeout, time.Minute)
	c.KeepAlive = cmp.Or(c.KeepAlive, 5*time.Second)
	c.TokenLifetime = cmp.Or(c.TokenLifetime, wire.MaxTokenLifetime)
	return c
}

// Dial connects to a server at host, host:port or opc.tcp://host:port. The context bounds only the connecting.
func Dial(ctx context.Context, endpoint string, config Config) (*Client, error) {
	address, err := wire.Address(endpoint)
	if err != nil {
		return nil, err
	}
	config = config.withDefaults()
	ctx, cancel := context.WithTimeout(ctx, config.Timeout)
	defer cancel()
	host, _, _ := net.SplitHostPort(address)
	c, err := connect(ctx, config, host, func() (offer, error) {
		socket, err := new(net.Dialer).DialContext(ctx, "tcp", address)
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
func connect(ctx context.Context, config Config, host string, next func() (offer, error)) (*Client, error) {
	o, err := next()
	if err != nil {
		return nil, err
	}
	chain, err := during(ctx, o, func() ([]*x509.Certificate, error) { return discover(o, config.Policy) })
	if err != nil {
		return nil, err
	}
	if err := config.validate(chain, host); err != nil {
		return nil, fmt.Errorf("the server is not accepted: %w", err)
	}
	if o, err = next(); err != nil {
		return nil, err
	}
	return during(ctx, o, func() (*Client, error) { return start(ctx, o, config, chain) })
}

// during closes the socket if the step fails or the context ends first.
func during[T any](ctx context.Context, o offer, step func() (T, error)) (T, error) {
	stop := context.AfterFunc(ctx, func() { _ = o.conn.Close() })
	result, err := step()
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

func (c Config) validate(chain []*x509.Certificate, host string) error {
	anchor, err := c.Trust.Verify(chain, time.Now())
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
	if c.namespaces, err = ReadAs[[]string](ctx, c, ua.NewNumericNodeID(0, id.Server_NamespaceArray)); err != nil {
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
	_, err = Do[ua.ActivateSessionResponse](ctx, c, &ua.ActivateSessionRequest{
		ClientSignature: proof, UserTokenSignature: new(ua.SignatureData),
		UserIdentityToken: ua.NewExtensionObject(&ua.AnonymousIdentityToken{PolicyID: endpoint.UserIdentityTokens[anonymous].PolicyID}),
	})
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
		return errors.New("the peer closed the connection; is it an OPC UA server?")
	}
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	return err
}
