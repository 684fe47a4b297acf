package opcua

import (
	"crypto/rsa"
	"crypto/x509"
	"io"
	"log/slog"
	"math/big"
	"net"
	"net/url"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

// A handshake takes several operations with an RSA key, which are slower still under the fuzzer's instrumentation.
// So these clients have connections without a secure channel. kept_test.go has them prove who they are.

// chatty is a socket on which a byte is always waiting.
type chatty struct{ net.Conn }

func (chatty) Read([]byte) (int, error) { return 1, nil }
func (chatty) Close() error             { return nil }
func (chatty) RemoteAddr() net.Addr     { return new(net.TCPAddr) }

// follower follows the counter across its connections. Its rig is the latest of them.
type follower struct {
	*rig
	token                  *ua.NodeID // nil without a session
	subscription, sequence uint32
	next                   uint32 // the value that is due
	heard                  time.Time
	lost                   bool
}

func (c *follower) dial(t *testing.T, server *Server, certificate *x509.Certificate) {
	conn := server.newConnection(t.Context(), chatty{}, false)
	c.rig, c.lost = &rig{T: t, conn: conn, answers: map[uint32][]byte{}}, false
	conn.channel, conn.out, conn.chain, conn.peer.Fingerprint = new(wire.Channel), c.rig, []*x509.Certificate{certificate}, string(certificate.Raw)
	c.speak()
	go func() {
		<-conn.ctx.Done()
		conn.endUnlessKept()
		server.gate.leave(conn)
		conn.keepSession()
	}()
}

func (c *follower) arrive(counter uint32) {
	c.equal(c.conn.takePlace(), nil)
	c.token, c.sequence, c.next = c.conn.newSession().token, 0, counter
	c.conn.startSession()
	c.subscription = c.subscribe()
	c.monitor(c.subscription, attribute(counterID, ua.AttributeIDValue), ua.MonitoringParameters{QueueSize: 100})
}

func (c *follower) resume() bool {
	s := c.conn.server.sessions.find(c.token)
	return s != nil && c.conn.resume(s) == nil
}

func (c *follower) connected() bool { return c.token != nil && !c.lost }

func (c *follower) speak() {
	must(c.conn.conn.Read(make([]byte, 1)))
	c.heard = time.Now()
}

func (c *follower) cut() {
	c.speak()
	c.lost = true
	c.conn.stop(io.EOF)
	synctest.Wait()
}

// catchUp fetches what was sent and lost, and then what is queued. It may leave a Publish request with the server.
func (c *follower) catchUp() {
	for published := false; ; {
		again, err := answer[ua.RepublishResponse](c.rig, c.send(&ua.RepublishRequest{SubscriptionID: c.subscription, RetransmitSequenceNumber: c.sequence + 1}))
		switch {
		case err == nil:
			c.sequence++
			for _, change := range again.NotificationMessage.NotificationData[0].Value.(*ua.DataChangeNotification).MonitoredItems {
				c.equal(valueOrStatus(change.Value), c.next)
				c.next++
			}
		case published:
			return
		default:
			c.send(new(ua.PublishRequest))
			time.Sleep(interval)
			synctest.Wait()
			published = true
		}
	}
}

// FuzzKeptSessions lets four clients lose their connections and come back, while time passes, the counter counts and a
// fifth abandons sessions past the limit. A session must be there exactly until its timeout, and must have missed no value.
func FuzzKeptSessions(f *testing.F) {
	const (
		move = iota // to a new connection, whether or not the server has noticed a loss
		cut
		count
		ignore // the answer to a Publish request
		pause
		abandon
		leave
		kinds
	)
	f.Add([]byte{move, count, ignore, cut, count, pause + 29*kinds, move + kinds, move, count, ignore, move, pause + 30*kinds, move})
	f.Add([]byte{move, cut, abandon, count, abandon, move, leave, move})
	var trusted Clients
	for i := range byte(5) {
		trusted.ReadOnly = append(trusted.ReadOnly, &x509.Certificate{
			Raw: []byte{i}, URIs: []*url.URL{{}}, PublicKey: &rsa.PublicKey{N: new(big.Int).Lsh(big.NewInt(1), 2048)}, NotAfter: time.Now(),
		})
	}
	f.Fuzz(func(t *testing.T, steps []byte) {
		synctest.Test(t, func(t *testing.T) {
			space := NewSpace()
			ns := space.Namespace("urn:test")
			counter := AddVariable(space.Objects().AddObject(ns.Name("Point"), ObjectType{}), ns.Name("Counter"), UInt32, 0)
			server := &Server{services: services(), budget: newBudget(), space: space, log: slog.Default()}
			server.keyring.Current.Store(&credentials.Set{Identity: new(certs.Identity), Clients: credentials.Clients(trusted)})
			var clients [4]follower
			for _, step := range steps[:min(len(steps), 32)] {
				i := int(step/kinds) % len(clients)
				switch c := &clients[i]; step % kinds {
				case move:
					expired := c.lost && time.Since(c.heard) >= time.Minute
					if c.dial(t, server, trusted.ReadOnly[i]); c.token != nil {
						c.equal(c.resume(), !expired)
					}
					if c.token == nil || expired {
						c.arrive(counter.Get())
					}
					c.catchUp()
					c.equal(c.next, counter.Get()+1)
				case count:
					counter.Set(counter.Get() + 1)
				case pause:
					for i := range clients { // one that is connected and silent would lose its subscription
						if clients[i].connected() {
							clients[i].cut()
						}
					}
					time.Sleep(time.Duration(step/kinds) * 2 * time.Second)
				case abandon:
					for range 9 {
						c := new(follower)
						c.dial(t, server, trusted.ReadOnly[4])
						c.arrive(counter.Get())
						c.cut()
					}
				case cut:
					if c.connected() {
						c.cut()
					}
				case ignore:
					if c.connected() {
						c.send(new(ua.PublishRequest))
					}
				case leave:
					if c.connected() {
						ask[ua.CloseSessionResponse](c.rig, new(ua.CloseSessionRequest))
						c.cut()
						c.equal(server.sessions.find(c.token) == nil, true)
						c.token = nil
					}
				}
				synctest.Wait()
				if all, kept := len(server.sessions.all), len(server.sessions.kept); kept > 16 || all > kept+len(clients) {
					t.Fatalf("%d sessions, of which %d are kept", all, kept)
				}
			}
		})
	})
}
