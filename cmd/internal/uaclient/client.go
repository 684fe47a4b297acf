package uaclient

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// ErrDisconnected is part of every error that comes from the end of the connection.
var ErrDisconnected = errors.New("the connection has ended")

// Client is one session on one connection, for use by any number of goroutines. It does not reconnect.
type Client struct {
	config     Config
	conn       *wire.Conn
	channel    *wire.Channel
	token      *ua.NodeID
	namespaces []string
	first      []Value
	ctx        context.Context
	cancel     context.CancelCauseFunc
	abandoned  atomic.Bool // a transfer was cancelled with blocks on their way

	mu            sync.Mutex
	lastID        uint32 // of requests and monitored items
	pending       map[uint32]*expectation
	subscriptions map[uint32]*Subscription
	publishing    bool
}

// expectation is a request that has no answer yet.
type expectation struct {
	answer    chan wire.Message
	overtaken time.Time // when a later request was first answered
}

func newClient(conn *wire.Conn, channel *wire.Channel, config Config) *Client {
	c := &Client{config: config, conn: conn, channel: channel, pending: map[uint32]*expectation{}, subscriptions: map[uint32]*Subscription{}}
	c.ctx, c.cancel = context.WithCancelCause(context.Background())
	go c.receive()
	go c.renew()
	return c
}

// ServerCertificate returns the certificate whose key the server has proven.
func (c *Client) ServerCertificate() *x509.Certificate { return c.channel.Remote[0] }

// ServerURI returns the ApplicationUri in that certificate.
func (c *Client) ServerURI() string { return certs.URI(c.ServerCertificate()) }

// First returns the values of [Config.FirstRead].
func (c *Client) First() []Value { return c.first }

// Done is closed when the connection has ended.
func (c *Client) Done() <-chan struct{} { return c.ctx.Done() }

// Err says why the connection ended, and is nil until then.
func (c *Client) Err() error { return context.Cause(c.ctx) }

// Close ends the session. The server has released all that the session held when it returns nil.
func (c *Client) Close() error {
	defer c.endSubscriptions()
	progress := c.Heard
	if c.abandoned.Load() {
		progress = func() time.Time { return time.Time{} } // whoever gave up does not want to wait for the queued blocks
	}
	ctx, cancel := untilSilent(context.Background(), closeTimeout, progress)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = c.conn.Close() })() // in case the request cannot even be sent
	_, err := Do[ua.CloseSessionResponse](ctx, c, &ua.CloseSessionRequest{DeleteSubscriptions: true})
	c.cancel(ErrDisconnected)
	if err == nil {
		c.channel.Close()
	}
	_ = c.conn.Close()
	if errors.Is(err, ErrDisconnected) {
		return nil
	}
	return err
}

func (c *Client) fail(cause error) {
	if errors.Is(cause, io.EOF) {
		c.cancel(ErrDisconnected)
	} else {
		c.cancel(fmt.Errorf("%w: %w", ErrDisconnected, cause))
	}
	_ = c.conn.Close()
}

func (c *Client) receive() {
	for {
		m, err := c.channel.Receive(wire.MaxMessageSize)
		if err != nil {
			c.fail(err)
			return
		}
		c.fulfil(m)
	}
}

func (c *Client) fulfil(m wire.Message) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for id, e := range c.pending {
		if id == m.RequestID {
			e.answer <- m
			delete(c.pending, id)
		} else if id < m.RequestID && e.overtaken.IsZero() {
			e.overtaken = time.Now()
		}
	}
}

func (c *Client) forget(requestID uint32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.pending, requestID)
}

// after reports whether the connection outlived the wait.
func (c *Client) after(d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-c.Done():
		return false
	}
}

func (c *Client) renew() {
	for c.after(c.channel.Lifetime() / 2) {
		if err := c.channel.Renew(); err != nil {
			c.fail(err)
		}
	}
}

// keepAlive keeps the session from timing out, and notices a server that has fallen silent.
func (c *Client) keepAlive() {
	state := ua.NewNumericNodeID(0, id.Server_ServerStatus_State)
	for c.after(c.config.KeepAlive) {
		if a := c.conn.Activity(); max(time.Since(a.Heard), time.Since(a.Said)) < c.config.KeepAlive {
			continue // other traffic does the same, and a slow link has no room to spare
		}
		if _, err := c.Read(c.ctx, state); err != nil {
			c.fail(err)
		}
	}
}

// promise is a request that has been sent.
type promise struct {
	client *Client
	id     uint32
	answer chan wire.Message
	err    error
}

func (c *Client) send(request ua.Request) promise {
	const additionalInfo = 0x84 // of the service and of its operations
	p := promise{client: c, answer: make(chan wire.Message, 1)}
	c.mu.Lock()
	c.lastID++
	p.id, c.pending[c.lastID] = c.lastID, &expectation{answer: p.answer}
	c.mu.Unlock()
	header := wire.RequestHeader(c.token, p.id)
	header.ReturnDiagnostics = additionalInfo
	request.SetHeader(header)
	body, err := wire.Encode(request)
	if err == nil {
		err = c.channel.Send(p.id, body)
	}
	// A failed write has closed the socket, and receive will say so.
	if _, refused := errors.AsType[*wire.Error](err); refused {
		p.err = err
	}
	return p
}

func (p promise) wait(ctx context.Context) (wire.Message, error) {
	defer p.client.forget(p.id)
	if p.err != nil {
		return wire.Message{}, p.err
	}
	select {
	case m := <-p.answer:
		return m, m.Aborted
	case <-ctx.Done():
		return wire.Message{}, context.Cause(ctx)
	case <-p.client.Done():
	}
	select {
	case m := <-p.answer: // it came just before the end
		return m, m.Aborted
	default:
		return wire.Message{}, p.client.Err()
	}
}

// response is a pointer to a response structure.
type response[T any] interface {
	*T
	ua.Response
}

func await[T any, P response[T]](ctx context.Context, p promise) (*T, error) {
	m, err := p.wait(ctx)
	if err != nil {
		return nil, err
	}
	decoded := new(T)
	if err := wire.DecodeAs(m.Body, uint32(ua.ServiceTypeID(decoded)), decoded); err != nil {
		return nil, err
	}
	return decoded, check(P(decoded).Header().ServiceResult, "")
}

// collect is await, for as long as the answer is coming nearer.
func collect[T any, P response[T]](ctx context.Context, p promise) (*T, error) {
	ctx, cancel := untilSilent(ctx, p.client.config.Timeout, p.progress)
	defer cancel()
	return await[T, P](ctx, p)
}

// Do sends any request and waits for its response, a T. No pointer in the request may be nil, save its header and extension objects.
func Do[T any, P response[T]](ctx context.Context, c *Client, request ua.Request) (*T, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return collect[T, P](ctx, c.send(request))
}

func check(status ua.StatusCode, reason string) error {
	if wire.IsBad(status) {
		return &wire.Error{Status: status, Reason: reason, Remote: true}
	}
	return nil
}

func checkCount[T any](results []T, want int) error {
	if len(results) != want {
		return wire.Errorf(ua.StatusBadUnknownResponse, "the server gave %d results for %d operations", len(results), want)
	}
	return nil
}
