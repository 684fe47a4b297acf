package opcua_test

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

const sessionTimeout = time.Minute

// outages is a server in virtual time, whose clients lose their connections.
type outages struct {
	*site
	listener pipes
	open     atomic.Int32 // sessions
}

func withOutages(t *testing.T, test func(*outages)) {
	s := &site{T: t}
	s.writeCredentials()
	synctest.Test(t, func(t *testing.T) {
		s.T = t
		o, server := &outages{site: s, listener: make(pipes)}, must(opcua.NewServer(s.model(), opcua.Options{Files: s.files}))
		server.OnSessionStart(func(*opcua.Session) { o.open.Add(1) })
		server.OnSessionEnd(func(*opcua.Session) { o.open.Add(-1) })
		go func() { _ = server.Serve(t.Context(), o.listener) }()
		t.Cleanup(func() {
			time.Sleep(time.Minute) // for the last words to clients that do not read
			equal(t, o.sessions(), 0)
		})
		test(o)
	})
}

func (o *outages) sessions() int {
	synctest.Wait()
	return int(o.open.Load())
}

// traveller is a client that follows the counter across its connections.
type traveller struct {
	*outages
	identity     *certs.Identity
	conn         *wire.Conn
	ch           *wire.Channel
	token        *ua.NodeID
	nonce        []byte
	subscription uint32
	sequence     uint32
	seen         []uint32
}

func (c *traveller) dial() {
	c.conn = c.listener.dial()
	c.ch = must(c.channelOn(c.conn, c.identity, wire.Policies[0]))
}

func (o *outages) arrive(identity *certs.Identity) *traveller {
	c, request := &traveller{outages: o, identity: identity}, createSession(identity, identity.URI())
	c.dial()
	request.RequestedSessionTimeout = float64(sessionTimeout.Milliseconds())
	created := must(ask[ua.CreateSessionResponse](c.ch, nil, request))
	c.token, c.nonce = created.AuthenticationToken, created.ServerNonce
	o.ok(c.activate())
	// The lifetime is the shortest, 10 s.
	c.subscription = must(ask[ua.CreateSubscriptionResponse](c.ch, c.token, &ua.CreateSubscriptionRequest{PublishingEnabled: true})).SubscriptionID
	must(ask[ua.CreateMonitoredItemsResponse](c.ch, c.token, &ua.CreateMonitoredItemsRequest{SubscriptionID: c.subscription, ItemsToCreate: []*ua.MonitoredItemCreateRequest{
		{ItemToMonitor: valueOf(counterNode), MonitoringMode: ua.MonitoringModeReporting, RequestedParameters: &ua.MonitoringParameters{QueueSize: 100}},
	}}))
	return c
}

func (c *traveller) activate() error {
	r, err := ask[ua.ActivateSessionResponse](c.ch, c.token, &ua.ActivateSessionRequest{ClientSignature: must(c.ch.Prove(c.nonce)), UserTokenSignature: new(ua.SignatureData)})
	if err == nil {
		c.nonce = r.ServerNonce
	}
	return err
}

// cut leaves a Publish request with the server, whose answer is lost.
func (c *traveller) cut() {
	c.ok(send(c.ch, c.token, 1, new(ua.PublishRequest)))
	synctest.Wait()
	c.ok(c.conn.Close())
	synctest.Wait()
}

// comeBack leaves the old connection as it is.
func (c *traveller) comeBack() error {
	c.dial()
	return c.activate()
}

// catchUp fetches what was sent and lost, and then what is queued.
func (c *traveller) catchUp() []uint32 {
	for {
		var message *ua.NotificationMessage
		if again, err := ask[ua.RepublishResponse](c.ch, c.token, &ua.RepublishRequest{SubscriptionID: c.subscription, RetransmitSequenceNumber: c.sequence + 1}); err == nil {
			message = again.NotificationMessage
		} else {
			c.fails(err, ua.StatusBadMessageNotAvailable)
			message = must(ask[ua.PublishResponse](c.ch, c.token, new(ua.PublishRequest))).NotificationMessage
		}
		if len(message.NotificationData) == 0 {
			return c.seen
		}
		c.sequence = message.SequenceNumber
		for _, change := range message.NotificationData[0].Value.(*ua.DataChangeNotification).MonitoredItems {
			c.seen = append(c.seen, change.Value.Value.Value().(uint32))
		}
	}
}

func TestDiagnosticSessionOutlivesItsConnection(t *testing.T) {
	for name, identity := range map[string]*certs.Identity{"reader": reader("viewer"), "maintainer": maintainer("mdm")} {
		t.Run(name, func(t *testing.T) {
			withOutages(t, func(o *outages) {
				c := o.arrive(identity)
				c.cut()
				o.counter.Set(1)
				time.Sleep(sessionTimeout - time.Second)
				o.counter.Set(2)
				o.ok(c.comeBack())
				equal(o.T, c.catchUp(), []uint32{0, 1, 2})

				// Now the server does not learn of the loss, and sends into it.
				o.ok(send(c.ch, c.token, 1, new(ua.PublishRequest)))
				o.counter.Set(3)
				time.Sleep(5 * time.Second)
				o.counter.Set(4)
				o.ok(c.comeBack())
				equal(o.T, c.catchUp(), []uint32{0, 1, 2, 3, 4})

				c.cut()
				time.Sleep(sessionTimeout)
				equal(o.T, o.sessions(), 0)
				o.fails(c.comeBack(), ua.StatusBadSessionIDInvalid)
			})
		})
	}
}

func TestMaintenanceEndsWithItsConnection(t *testing.T) {
	identity := maintainer("mdm")
	withOutages(t, func(o *outages) {
		c := o.arrive(identity)
		must(ask[ua.CallResponse](c.ch, c.token, &ua.CallRequest{MethodsToCall: []*ua.CallMethodRequest{callRequest(pointNode, countNode, uint32(1))}}))
		moved := *c
		o.fails(moved.comeBack(), ua.StatusBadSessionIDInvalid)
		c.cut()
		equal(o.T, o.sessions(), 0)
	})
}

func TestOnlyItsClientGetsAKeptSession(t *testing.T) {
	own, other := reader("viewer"), reader("other")
	withOutages(t, func(o *outages) {
		c := o.arrive(own)
		stranger, replay := *c, *c
		stranger.identity, replay.nonce = other, wire.NewNonce()
		o.fails(stranger.comeBack(), ua.StatusBadSecurityChecksFailed)
		o.fails(replay.comeBack(), ua.StatusBadApplicationSignatureInvalid)
		o.fails(errorOf(ask[ua.ReadResponse](replay.ch, c.token, readRequest(counterNode))), ua.StatusBadSessionIDInvalid)
		equal(o.T, c.catchUp(), []uint32{0})
	})
}

func TestClientThatNeverComesBackDisplacesOnlyItself(t *testing.T) {
	patient, restless := reader("viewer"), reader("restless")
	withOutages(t, func(o *outages) {
		c := o.arrive(patient)
		c.cut()
		for range 20 {
			o.arrive(restless).cut()
		}
		equal(o.T, o.sessions(), 16)
		o.ok(c.comeBack())
	})
}
