package uaclient_test

import (
	"context"
	"errors"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/slowlink"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/opcua"
)

// overLink runs a test against a site's model through a link, in virtual time.
func overLink(t *testing.T, profile slowlink.Profile, test func(*site, uaclient.Config)) {
	outer, config, today := newSite(t), as(maintainer()), time.Now()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(today)) // when the certificates are valid
		s := &site{TB: t, ctx: t.Context(), address: outer.address, journal: outer.journal, uploads: make(chan uploaded, 1)}
		space := s.model()
		s.point.AddMethod(s.ns.Name("Hang"), opcua.Method{Handle: func(c *opcua.Call) error {
			<-c.Context().Done()
			return nil
		}})
		server, link := must(opcua.NewServer(space, opcua.Options{Files: outer.files})), slowlink.New(profile)
		t.Cleanup(link.Close)
		listener := slowlink.NewListener(link)
		s.background(func(ctx context.Context) { _ = server.Serve(ctx, listener) })
		config.Dial = func(context.Context, string, string) (net.Conn, error) { return listener.Dial() }
		test(s, config)
	})
}

func TestOneLongMessageOutlastsSessionAndSubscription(t *testing.T) {
	overLink(t, slowlink.SMI, func(s *site, config uaclient.Config) {
		config.Timeout = time.Hour // the session's stays at a minute
		c := s.dial(config)
		lifeOf10s := must(uaclient.Do[ua.CreateSubscriptionResponse](s.ctx, c, &ua.CreateSubscriptionRequest{RequestedPublishingInterval: 10}))
		handle := must(c.Call(s.ctx, packageNode, uaclient.Node("Point", "Package", "Open"), uint8(2)))[0]
		must(c.Call(s.ctx, packageNode, uaclient.Node("Point", "Package", "Write"), handle, make([]byte, 1<<20))) // 186 s
		deleted := must(uaclient.Do[ua.DeleteSubscriptionsResponse](s.ctx, c, &ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{lifeOf10s.SubscriptionID}}))
		equal(s, deleted.Results, []ua.StatusCode{ua.StatusOK})
	})
}

func TestOneLongAnswerOutlastsBothTimeouts(t *testing.T) {
	overLink(t, slowlink.SDI, func(s *site, config uaclient.Config) {
		c := s.dial(config)
		handle := must(c.Call(s.ctx, journalNode, uaclient.Node("Point", "Journal", "Open"), uint8(1)))[0]
		data := must(c.Call(s.ctx, journalNode, uaclient.Node("Point", "Journal", "Read"), handle, int32(1<<20)))[0] // 187 s
		equal(s, data, any(s.journal))
		must(c.Read(s.ctx, ua.NewNumericNodeID(0, id.Server_ServerStatus_State)))
	})
}

func TestOtherTrafficIsNoProgressForACallThatHangs(t *testing.T) {
	overLink(t, slowlink.SMI, func(s *site, config uaclient.Config) {
		c := s.dial(config)
		start := time.Now()
		_, err := c.Call(s.ctx, pointNode, uaclient.Node("Point", "Hang"))
		s.fails(err, context.DeadlineExceeded)
		equal(s, time.Since(start) < 75*time.Second && c.Err() == nil, true)
	})
}

func TestAHandshakeMayBeSlowButNotTrickle(t *testing.T) {
	overLink(t, slowlink.Profile{BitsPerSecond: 2000, Delay: slowlink.SlowRadio.Delay}, func(s *site, config uaclient.Config) {
		config.Timeout = 20 * time.Second // a fraction of the whole
		s.dial(config)

		socket, start := must(config.Dial(s.ctx, "", "")), time.Now()
		go func() {
			for _, b := range []byte("HELF\x00\x10\x00\x00 and so on") {
				time.Sleep(5 * time.Second)
				_, _ = socket.Write([]byte{b})
			}
		}()
		_, err := io.Copy(io.Discard, socket)
		equal(s, (err == nil || errors.Is(err, io.ErrClosedPipe)) && time.Since(start) < 35*time.Second, true)
		time.Sleep(2 * time.Minute) // for the writer
	})
}

func TestAGentleDownloadLeavesRoomForOtherAnswers(t *testing.T) {
	overLink(t, slowlink.SDI, func(s *site, config uaclient.Config) {
		c, done := s.dial(config), make(chan int64, 1)
		go func() { done <- must(c.DownloadGently(s.ctx, journalNode, io.Discard)) }()
		for ; len(done) == 0; time.Sleep(time.Second) {
			start := time.Now()
			must(c.Read(s.ctx, counterNode))
			equal(s, time.Since(start) < 2*time.Second, true)
		}
		equal(s, <-done, 700_000)
	})
}
