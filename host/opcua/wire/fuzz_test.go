package wire

import (
	"bytes"
	"crypto/rsa"
	"crypto/x509"
	"encoding/binary"
	"io"
	"net"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
)

// allocated returns the bytes that f allocates, with whatever else runs meanwhile.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// stable decodes a T. If that works, its encoding must decode too, and to the same.
func stable[T any](t *testing.T, fields []byte) {
	var first, second T
	if Decode(fields, &first) != nil {
		return
	}
	encoded := must(ua.Encode(&first))
	if ours := must(Encode(&first))[4:]; !bytes.Equal(ours, encoded) || cap(ours) != len(ours) {
		t.Fatalf("%T: we give %x in %d bytes of memory, and gopcua %x", first, ours, cap(ours), encoded)
	}
	if err := Decode(encoded, &second); err != nil {
		t.Fatalf("%T: its own encoding %x is refused: %v", first, encoded, err)
	}
	if again := must(ua.Encode(&second)); len(again) != len(encoded) {
		t.Fatalf("%T: %x became %x", first, encoded, again)
	}
}

func FuzzDecode(f *testing.F) {
	decoders := []func(*testing.T, []byte){
		stable[ua.CallRequest], stable[ua.PublishResponse], stable[ua.CreateMonitoredItemsRequest], stable[ua.BrowseResponse],
		stable[ua.GetEndpointsRequest], stable[ua.OpenSecureChannelRequest], stable[ua.CreateSessionRequest], stable[ua.ActivateSessionRequest],
		stable[ua.GetEndpointsResponse], stable[ua.ReadResponse], stable[ua.Variant],
	}
	for i, sample := range samples() {
		f.Add(uint8(i), must(ua.Encode(sample)))
	}
	for i := range decoders {
		f.Add(uint8(i), make([]byte, 100))
	}
	f.Fuzz(func(t *testing.T, kind uint8, fields []byte) { decoders[int(kind)%len(decoders)](t, fields) })
}

// script is a socket whose peer has said everything in advance.
type script struct {
	net.Conn
	in  io.Reader
	out bytes.Buffer
}

func (s *script) Read(b []byte) (int, error)       { return s.in.Read(b) }
func (s *script) Write(b []byte) (int, error)      { return s.out.Write(b) }
func (s *script) SetWriteDeadline(time.Time) error { return nil }
func (s *script) Close() error                     { return nil }

func scripted(stream []byte) *Conn { return NewConn(&script{in: bytes.NewReader(stream)}) }

// said returns what f writes.
func said(f func(*Conn)) []byte {
	s := &script{in: bytes.NewReader(nil)}
	f(NewConn(s))
	return s.out.Bytes()
}

// drain receives until the channel fails, and returns the number of messages.
func drain(t *testing.T, ch *Channel) (messages int) {
	const limit = 1000
	for ; ; messages++ {
		m, err := ch.Receive(limit)
		if err != nil {
			return messages
		}
		if len(m.Body) > limit {
			t.Fatalf("a message of %d bytes passed the limit", len(m.Body))
		}
	}
}

// FuzzFraming gives a stream to a server, to a client and to a listener for reverse connects.
func FuzzFraming(f *testing.F) {
	server, client := party(2048), otherParty()
	none := Security{Policy: ua.SecurityPolicyURINone}
	greeting := said(func(c *Conn) { _ = c.Hello("opc.tcp://point") })
	opening := said(func(c *Conn) { _, _ = Open(c, none, time.Minute) })
	chunks := said(func(c *Conn) {
		ch := &Channel{Security: none, conn: c, id: 1, sentSequence: 1}
		ch.sending.Store(&token{id: 1})
		_, _ = ch.sendChunks(typeIntermediate, 2, []byte("one")), ch.sendChunks(typeFinal, 2, []byte("two"))
		_ = ch.sendChunks(typeAbort, 3, make([]byte, 8))
		ch.Close()
	})
	answers := &script{in: bytes.NewReader(slices.Concat(greeting, opening))}
	conn := NewConn(answers)
	must(conn.AwaitHello())
	id := must(Accept(conn, nil)).id
	f.Add(slices.Concat(bytes.ReplaceAll(answers.out.Bytes(), binary.LittleEndian.AppendUint32(nil, id), []byte{1, 0, 0, 0}), chunks))
	f.Add(slices.Concat(greeting, opening, chunks))
	f.Add(slices.Concat(greeting, said(func(c *Conn) { _, _ = Open(c, client.to(server, Policies[1]), time.Minute) }), chunks))
	f.Add(said(func(c *Conn) { _ = c.ReverseHello(ReverseHello{"urn:point", "opc.tcp://point"}) }))
	f.Add(said(func(c *Conn) { c.Fail(ua.StatusBadTimeout) }))

	f.Fuzz(func(t *testing.T, stream []byte) {
		_, _ = scripted(stream).AwaitReverseHello()
		if c := scripted(stream); c.Hello("") == nil {
			if ch, err := Open(c, none, time.Minute); err == nil {
				drain(t, ch)
			}
		}
		c := scripted(stream)
		if _, err := c.AwaitHello(); err != nil {
			return
		}
		ch, err := Accept(c, func([]*x509.Certificate) (*rsa.PrivateKey, []*x509.Certificate, error) {
			return server.key, server.chain, nil
		})
		if err != nil {
			return
		}
		ch.id = 1 // a stream cannot know the random one
		if drain(t, ch) > 0 && ch.Secure() {
			t.Fatal("a message was accepted from a peer that cannot know the keys")
		}
	})
}
