package opcua_test

import (
	"net"
	"sync"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// The clients of these tests trust the server, and pass on the reasons that it gives, which gopcua's drops.

func (s *site) socket() net.Conn {
	socket := must(net.Dial("tcp", s.address))
	s.Cleanup(func() { _ = socket.Close() })
	s.ok(socket.SetReadDeadline(time.Now().Add(5 * patience)))
	return socket
}

// channel opens a secure channel with no session on it.
func (s *site) channel(identity *certs.Identity, policy string) (*wire.Channel, error) {
	return s.channelOn(wire.NewConn(s.socket()), identity, policy)
}

func (s *site) channelOn(conn *wire.Conn, identity *certs.Identity, policy string) (*wire.Channel, error) {
	s.ok(conn.Hello("opc.tcp://" + s.address))
	security := wire.Security{Policy: policy}
	if identity != nil {
		security.Key, security.Local, security.Remote = identity.Key, identity.Chain, must(certs.LoadCertificates(s.files.Certificate))
	}
	return wire.Open(conn, security, time.Hour)
}

func send(ch *wire.Channel, token *ua.NodeID, number uint32, request ua.Request) error {
	header := wire.RequestHeader(token, number)
	header.ReturnDiagnostics = 0x84 // the additional info of the service and of its operations
	request.SetHeader(header)
	return ch.Send(number, must(wire.Encode(request)))
}

func decode[T any](m wire.Message) (*T, error) {
	response := new(T)
	return response, wire.DecodeAs(m.Body, uint32(ua.ServiceTypeID(response)), response)
}

// ask is for a channel with nothing else under way.
func ask[T any](ch *wire.Channel, token *ua.NodeID, request ua.Request) (*T, error) {
	if err := send(ch, token, 1, request); err != nil {
		return nil, err
	}
	m, err := ch.Receive(wire.MaxMessageSize)
	if err != nil {
		return nil, err
	}
	return decode[T](m)
}

func createSession(identity *certs.Identity, uri string) *ua.CreateSessionRequest {
	return &ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{ApplicationURI: uri, ApplicationName: new(ua.LocalizedText)},
		ClientNonce:       wire.NewNonce(), ClientCertificate: identity.Chain[0].Raw,
	}
}

// openSession returns the token of an active session.
func openSession(ch *wire.Channel, identity *certs.Identity, timeout time.Duration) (*ua.NodeID, error) {
	request := createSession(identity, identity.URI())
	request.RequestedSessionTimeout = float64(timeout.Milliseconds())
	created, err := ask[ua.CreateSessionResponse](ch, nil, request)
	if err != nil {
		return nil, err
	}
	return created.AuthenticationToken, errorOf(ask[ua.ActivateSessionResponse](ch, created.AuthenticationToken, &ua.ActivateSessionRequest{
		ClientSignature: must(ch.Prove(created.ServerNonce)), UserTokenSignature: new(ua.SignatureData),
	}))
}

// client is a session that can have several requests under way.
type client struct {
	channel *wire.Channel
	token   *ua.NodeID
	valve   sync.Mutex // while it is locked, nothing after the next message is read
	done    chan struct{}
	err     error // why the connection ended, once done is closed

	mu      sync.Mutex
	answers []chan wire.Message // by request id, less one
}

func (s *site) try(identity *certs.Identity) (*client, error) {
	ch, err := s.channel(identity, wire.Policies[0])
	if err != nil {
		return nil, err
	}
	c := &client{channel: ch, done: make(chan struct{})}
	if c.token, err = openSession(ch, identity, 5*patience); err != nil {
		return nil, err
	}
	go func() {
		defer close(c.done)
		for c.err == nil {
			c.err = c.receive()
		}
	}()
	return c, nil
}

func (s *site) dial(identity *certs.Identity) *client {
	s.Helper()
	c, err := s.try(identity)
	s.ok(err)
	return c
}

func (c *client) receive() error {
	m, err := c.channel.Receive(wire.MaxMessageSize)
	c.valve.Lock()
	defer c.valve.Unlock()
	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		c.answers[m.RequestID-1] <- m
	}
	return err
}

// start sends a request, and returns what waits for its response.
func start[T any](c *client, request ua.Request) func() (*T, error) {
	answer := make(chan wire.Message, 1)
	c.mu.Lock()
	c.answers = append(c.answers, answer)
	number := uint32(len(c.answers))
	c.mu.Unlock()
	_ = send(c.channel, c.token, number, request) // a failed write ends the connection
	return func() (*T, error) {
		select {
		case m := <-answer:
			return decode[T](m)
		case <-c.done:
			if len(answer) > 0 {
				return decode[T](<-answer)
			}
			return nil, c.err
		}
	}
}

func do[T any](c *client, request ua.Request) (*T, error) { return start[T](c, request)() }

func (c *client) close() error {
	return errorOf(do[ua.CloseSessionResponse](c, new(ua.CloseSessionRequest)))
}

func valueOf(node *ua.NodeID) *ua.ReadValueID {
	return &ua.ReadValueID{NodeID: node, AttributeID: ua.AttributeIDValue, DataEncoding: new(ua.QualifiedName)}
}

func readRequest(node *ua.NodeID) *ua.ReadRequest {
	return &ua.ReadRequest{NodesToRead: []*ua.ReadValueID{valueOf(node)}}
}

func (c *client) read(node *ua.NodeID) *ua.DataValue {
	return must(do[ua.ReadResponse](c, readRequest(node))).Results[0]
}

func callRequest(object, method *ua.NodeID, inputs ...any) *ua.CallMethodRequest {
	call := &ua.CallMethodRequest{ObjectID: object, MethodID: method}
	for _, input := range inputs {
		call.InputArguments = append(call.InputArguments, ua.MustVariant(input))
	}
	return call
}

func (c *client) call(object, method *ua.NodeID, inputs ...any) ([]*ua.Variant, error) {
	r, err := do[ua.CallResponse](c, &ua.CallRequest{MethodsToCall: []*ua.CallMethodRequest{callRequest(object, method, inputs...)}})
	if err != nil {
		return nil, err
	}
	if result := r.Results[0]; result.StatusCode == ua.StatusOK {
		return result.OutputArguments, nil
	}
	refusal := &wire.Error{Status: r.Results[0].StatusCode}
	for _, info := range r.DiagnosticInfos {
		refusal.Reason = info.AdditionalInfo
	}
	return nil, refusal
}

func (c *client) count(steps uint32) error { return errorOf(c.call(pointNode, countNode, steps)) }

// The modes of FileType's Open (OPC 10000-20, 4.2.2).
const modeRead, modeWrite, modeErase uint8 = 1, 2, 4

func (c *client) open(file *ua.NodeID, mode uint8) (handle uint32, err error) {
	outputs, err := c.call(file, ua.NewNumericNodeID(0, id.FileType_Open), mode)
	if err != nil {
		return 0, err
	}
	return outputs[0].Value().(uint32), nil
}

func (c *client) write(handle uint32, data []byte) error {
	return errorOf(c.call(packageNode, ua.NewNumericNodeID(0, id.FileType_Write), handle, data))
}

// subscription keeps Publish requests with the server, as far as its changes are read.
type subscription struct {
	client   *client
	inFlight []func() (*ua.PublishResponse, error)
	arrived  []*ua.MonitoredItemNotification
}

// monitor returns after the present values.
func (c *client) monitor(nodes ...*ua.NodeID) *subscription {
	created := must(do[ua.CreateSubscriptionResponse](c, &ua.CreateSubscriptionRequest{
		RequestedPublishingInterval: 10, RequestedMaxKeepAliveCount: 3000, RequestedLifetimeCount: 360_000, PublishingEnabled: true,
	}))
	items := &ua.CreateMonitoredItemsRequest{SubscriptionID: created.SubscriptionID}
	for _, n := range nodes {
		items.ItemsToCreate = append(items.ItemsToCreate, &ua.MonitoredItemCreateRequest{
			ItemToMonitor: valueOf(n), MonitoringMode: ua.MonitoringModeReporting, RequestedParameters: &ua.MonitoringParameters{QueueSize: 4096},
		})
	}
	must(do[ua.CreateMonitoredItemsResponse](c, items))
	sub := &subscription{client: c}
	for range nodes {
		must(sub.next())
	}
	return sub
}

func (s *subscription) next() (*ua.DataValue, error) {
	for len(s.arrived) == 0 {
		for len(s.inFlight) < 3 {
			s.inFlight = append(s.inFlight, start[ua.PublishResponse](s.client, new(ua.PublishRequest)))
		}
		r, err := s.inFlight[0]()
		if s.inFlight = s.inFlight[1:]; err != nil {
			return nil, err
		}
		for _, data := range r.NotificationMessage.NotificationData {
			s.arrived = append(s.arrived, data.Value.(*ua.DataChangeNotification).MonitoredItems...)
		}
	}
	first := s.arrived[0]
	s.arrived = s.arrived[1:]
	return first.Value, nil
}

func (s *subscription) nextValue() any { return must(s.next()).Value.Value() }
