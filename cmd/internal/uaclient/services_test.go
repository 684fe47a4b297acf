package uaclient_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/wire"
)

func TestReadAndCallUnderEachPolicy(t *testing.T) {
	s := newSite(t)
	for _, policy := range wire.Policies {
		config := as(maintainer())
		config.Policy = policy
		c := s.dial(config)
		equal(t, c.ServerURI(), "urn:test:W1")
		node := must(c.Resolve(s.ctx, nil, c.Name(namespaceURI, "Point"), c.Name(namespaceURI, "Position")))
		equal(t, must(uaclient.ReadAs[int32](s.ctx, c, node)), 2)
		equal(t, must(c.Call(s.ctx, pointNode, countNode, uint32(3))), []any{"mdm"})
		session := receive(t, s.started)
		equal(t, session.Peer.Role, opcua.Maintainer)
		equal(t, session.Peer.ApplicationURI, "urn:test:mdm")
		s.ok(c.Close())
		equal(t, receive(t, s.ended).ID, session.ID)
	}
	equal(t, s.counter.Get(), 6)
}

func TestBrowseInPagesAndRemove(t *testing.T) {
	s := newSite(t)
	folder := s.point.AddFolder(s.ns.Name("Many"))
	for i := range 250 {
		opcua.AddVariable(folder, s.ns.Name(fmt.Sprint("V", i)), opcua.Boolean, true)
	}
	c := s.dial(as(reader()))
	found := must(c.Browse(s.ctx, uaclient.Node("Point", "Many")))
	equal(t, len(found), 250)
	equal(t, found[249].Name.Name, "V249")
	sub := s.monitor(c, found[7].Node)

	folder.Remove()
	s.fails(must(sub.Next(s.ctx)).Value.Err, ua.StatusBadNodeIDUnknown)
	_, err := uaclient.ReadAs[bool](s.ctx, c, found[8].Node)
	s.fails(err, ua.StatusBadNodeIDUnknown)
	_, err = c.Resolve(s.ctx, pointNode, c.Name(namespaceURI, "Many"))
	s.fails(err, ua.StatusBadNoMatch)
	opcua.AddVariable(s.point.AddFolder(s.ns.Name("Many")), s.ns.Name("V8"), opcua.Boolean, true)
	equal(t, must(uaclient.ReadAs[bool](s.ctx, c, found[8].Node)), true)
}

func TestChangesAndEventsArriveInOrder(t *testing.T) {
	s := newSite(t)
	c := s.dial(as(reader()))
	sub := s.monitor(c, counterNode, positionNode)
	s.ok(sub.MonitorEvents(s.ctx, nil, c.Name(namespaceURI, "TurnTime")))
	const rounds = 1000
	for i := range rounds {
		s.counter.Set(uint32(i + 1))
		s.position.Set(uint8(i % 2))
		if i%50 == 0 {
			s.emitTurn(float32(i))
		}
	}
	for i := range rounds {
		equal(t, must(sub.Next(s.ctx)).Value.Data, any(uint32(i+1)))
		equal(t, must(sub.Next(s.ctx)).Value.Data, any(int32(i%2)))
		if i%50 == 0 {
			e := must(sub.Next(s.ctx)).Event
			equal(t, []any{e.Type.String(), e.Source.String(), e.Message, e.Fields["TurnTime"]}, []any{"ns=2;i=1123", "ns=1;s=Point", "turned", float32(i)})
		}
	}
	s.ok(sub.Close(s.ctx))
	sub = s.monitor(c, counterNode)
	s.counter.Set(7)
	equal(t, must(sub.Next(s.ctx)).Value.Data, any(uint32(7)))
}

func TestEveryGapIsFlagged(t *testing.T) {
	s := newSite(t)
	sub := s.monitor(s.dial(as(reader())), counterNode)
	const last = 50_000
	for i := range uint32(last) {
		s.counter.Set(i + 1)
	}
	gaps := 0
	for previous := uint32(0); previous != last; {
		n := must(sub.Next(s.ctx))
		value := must(uaclient.As[uint32](n.Value))
		if equal(t, n.Lost, value != previous+1); n.Lost {
			gaps++
		}
		previous = value
	}
	if gaps == 0 {
		t.Error("the queues held all changes, so they have no bound")
	}
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	must(rand.NewChaCha8([32]byte{1}).Read(data))
	return data
}

func TestUploadAndDownload(t *testing.T) {
	s := newSite(t)
	c := s.dial(as(maintainer()))
	for _, size := range []int{0, 1, 256 << 10, maxUpload} {
		data, sent := randomBytes(size), int64(0)
		s.ok(c.Upload(s.ctx, packageNode, bytes.NewReader(data), func(n int64) { sent = n }))
		equal(t, bytes.Equal(receive(t, s.uploads).data, data), true)
		equal(t, sent, int64(size))
	}
	var journal bytes.Buffer
	viewer := s.dial(as(reader()))
	equal(t, must(viewer.Download(s.ctx, journalNode, &journal)), 700_000)
	equal(t, bytes.Equal(journal.Bytes(), s.journal), true)
	equal(t, must(uaclient.ReadAs[uint64](s.ctx, viewer, uaclient.Node("Point", "Journal", "Size"))), 700_000)
	equal(t, must(uaclient.ReadAs[uint16](s.ctx, viewer, uaclient.Node("Point", "Journal", "OpenCount"))), 0)

	_, err := c.Download(s.ctx, packageNode, io.Discard)
	s.fails(err, ua.StatusBadNotReadable)
	s.fails(c.Upload(s.ctx, journalNode, strings.NewReader("x"), nil), ua.StatusBadNotWritable)
}

func TestUploadStopsAtAnErrorOnEitherSide(t *testing.T) {
	s := newSite(t)
	c := s.dial(as(maintainer()))

	s.fails(c.Upload(s.ctx, packageNode, bytes.NewReader(make([]byte, maxUpload+1)), nil), ua.StatusBadOutOfRange)
	s.fails(receive(t, s.uploads).cause, ua.StatusBadOutOfRange)

	late := errors.New("too late")
	err := c.Upload(s.ctx, packageNode, bytes.NewReader(make([]byte, 2<<20)), func(int64) { s.upload.Cancel(late) })
	equal(t, fmt.Sprint(err), "the transfer was aborted: too late (BadInvalidState)")
	s.fails(receive(t, s.uploads).cause, late)

	// Content that cannot be read is never declared complete.
	s.fails(c.Upload(s.ctx, packageNode, iotest.ErrReader(io.ErrUnexpectedEOF), nil), io.ErrUnexpectedEOF)
	s.ok(c.Close())
	s.fails(receive(t, s.uploads).cause, opcua.ErrSessionEnded)
}

func TestWhatArrivedOutlastsTheConnection(t *testing.T) {
	s := newSite(t)
	s.point.AddMethod(s.ns.Name("Finish"), opcua.Method{Handle: func(c *opcua.Call) error {
		c.Session.Close()
		s.counter.Set(1000)
		return nil
	}})
	c := s.dial(as(maintainer()))
	sub := s.monitor(c, counterNode)
	must(c.Call(s.ctx, pointNode, uaclient.Node("Point", "Finish")))
	equal(t, must(sub.Next(s.ctx)).Value.Data, any(uint32(1000)))
	_, err := sub.Next(s.ctx)
	s.fails(err, uaclient.ErrDisconnected)
}

func TestReverseConnect(t *testing.T) {
	sites := []*site{newSite(t), newNamedSite(t, "W2", serverKey())}
	listener := must(uaclient.Listen("127.0.0.1:0", as(maintainer())))
	defer func() { sites[0].ok(listener.Close()) }()
	var stop func()
	for i, s := range sites {
		s.counter.Set(uint32(i + 1))
		stop = s.background(func(ctx context.Context) { s.server.ReverseConnect(ctx, listener.Addr().String()) })
	}
	var c *uaclient.Client
	for _, i := range []int{1, 0, 1} {
		s := sites[i]
		if c != nil {
			s.ok(c.Close())
		}
		c = must(listener.Accept(s.ctx, fmt.Sprint("urn:test:W", i+1)))
		equal(t, must(uaclient.ReadAs[uint32](s.ctx, c, counterNode)), uint32(i+1))
		equal(t, receive(t, s.started).Reverse, true)
	}
	stop()
	receive(t, c.Done())
	equal(t, len(sites[1].ended), 2)
	equal(t, len(sites[1].refusals), 0)
}

func TestSeveralWaitForAnyServer(t *testing.T) {
	first := newSite(t)
	listener := must(uaclient.Listen("127.0.0.1:0", as(maintainer())))
	accepted := make(chan *uaclient.Client, 8)
	for range cap(accepted) {
		go func() {
			c, _ := listener.Accept(first.ctx, "")
			accepted <- c
		}()
	}
	for _, s := range []*site{first, newNamedSite(t, "W2", serverKey())} {
		s.background(func(ctx context.Context) { s.server.ReverseConnect(ctx, listener.Addr().String()) })
	}
	uris := map[string]bool{receive(t, accepted).ServerURI(): true, receive(t, accepted).ServerURI(): true}
	equal(t, uris, map[string]bool{"urn:test:W1": true, "urn:test:W2": true})
	first.ok(listener.Close())
	equal(t, receive(t, accepted), nil)
}

// BenchmarkUpload sends 4 MiB, encrypted, into memory. Its baseline sends them over a bare socket.
func BenchmarkUpload(b *testing.B) {
	data := randomBytes(4 << 20)
	b.Run("opcua", func(b *testing.B) {
		s := newSite(b)
		c := s.dial(as(maintainer()))
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			s.ok(c.Upload(s.ctx, packageNode, bytes.NewReader(data), nil))
			<-s.uploads
		}
	})
	b.Run("bare-tcp", func(b *testing.B) {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		sender := must(net.Dial("tcp", listener.Addr().String()))
		receiver := must(listener.Accept())
		b.Cleanup(func() { _, _, _ = listener.Close(), sender.Close(), receiver.Close() })
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			go func() { must(sender.Write(data)) }()
			must(io.CopyN(new(bytes.Buffer), receiver, int64(len(data))))
		}
	})
}
