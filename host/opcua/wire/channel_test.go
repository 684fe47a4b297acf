package wire

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"math"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"
)

type end struct {
	key   *rsa.PrivateKey
	chain []*x509.Certificate
}

func newEnd(bits int) end {
	key, template := must(rsa.GenerateKey(rand.Reader, bits)), new(x509.Certificate)
	return end{key, must(x509.ParseCertificates(must(x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key))))}
}

var (
	parties = map[int]func() end{
		2048: sync.OnceValue(func() end { return newEnd(2048) }),
		3072: sync.OnceValue(func() end { return newEnd(3072) }),
	}
	otherParty = sync.OnceValue(func() end { return newEnd(2048) })
)

func party(bits int) end { return parties[bits]() }

func (e end) to(peer end, policy string) Security {
	return Security{policy, e.key, e.chain, peer.chain}
}

// pair is two ends of a channel that run in turn, so that a test can alter what lies between them.
type pair struct {
	client, server *Channel
	up, down       *bytes.Buffer
}

type readFunc func([]byte) (int, error)

func (f readFunc) Read(b []byte) (int, error) { return f(b) }

func newPair(client, server end, policy string) *pair {
	clientSide, serverSide := new(script), new(script)
	p := &pair{up: &clientSide.out, down: &serverSide.out}
	serverSide.in = p.up
	clientSide.in = readFunc(func(b []byte) (int, error) {
		if p.server == nil {
			p.server = must(Accept(NewConn(serverSide), func([]*x509.Certificate) (*rsa.PrivateKey, []*x509.Certificate, error) {
				return server.key, server.chain, nil
			}))
		}
		return p.down.Read(b)
	})
	p.client = must(Open(NewConn(clientSide), client.to(server, policy), time.Minute))
	return p
}

func pass(from, to *Channel, body []byte) error {
	if err := from.Send(7, body); err != nil {
		return err
	}
	m, err := to.Receive(MaxMessageSize)
	if err == nil && (m.RequestID != 7 || !bytes.Equal(m.Body, body)) {
		return errors.New("the message changed")
	}
	return err
}

func expect(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got %v, want %v", err, want)
	}
}

func TestEverySizeAndKeyLength(t *testing.T) {
	for _, policy := range Policies {
		for _, p := range []*pair{newPair(party(3072), party(2048), policy), newPair(party(2048), party(3072), policy)} {
			for size := p.client.partSize() - 17; size < p.client.partSize()+17; size++ {
				body := bytes.Repeat([]byte{byte(size)}, size)
				expect(t, errors.Join(pass(p.client, p.server, body), pass(p.server, p.client, body)), nil)
			}
		}
	}
}

func TestAlteredStreamIsRefused(t *testing.T) {
	flip := func(at int) func(a, b []byte) []byte {
		return func(a, _ []byte) []byte { a[at] ^= 2; return a }
	}
	for name, test := range map[string]struct {
		alter func(first, second []byte) []byte
		want  error
	}{
		"replayed":    {func(a, _ []byte) []byte { return slices.Concat(a, a) }, ua.StatusBadSequenceNumberInvalid},
		"dropped":     {func(_, b []byte) []byte { return b }, ua.StatusBadSequenceNumberInvalid},
		"chunk type":  {func(a, _ []byte) []byte { a[3] = 'C'; return a }, ua.StatusBadSecurityChecksFailed},
		"size":        {flip(7), ua.StatusBadTCPMessageTooLarge},
		"channel":     {flip(8), ua.StatusBadTCPSecureChannelUnknown},
		"token":       {flip(12), ua.StatusBadSecureChannelTokenUnknown},
		"cipher text": {flip(30), ua.StatusBadSecurityChecksFailed},
		"no content":  {func(a, _ []byte) []byte { a[4] = 16; return a[:16] }, ua.StatusBadSecurityChecksFailed},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPair(otherParty(), party(2048), Policies[0])
			expect(t, errors.Join(p.client.Send(1, []byte("a")), p.client.Send(2, []byte("b"))), nil)
			stream := bytes.Clone(p.up.Next(p.up.Len()))
			p.up.Write(test.alter(stream[:len(stream)/2], stream[len(stream)/2:]))
			var err error
			for err == nil {
				_, err = p.server.Receive(100)
			}
			expect(t, err, test.want)
		})
	}
}

func TestMessageLimits(t *testing.T) {
	p := newPair(otherParty(), party(2048), Policies[0])
	p.client.conn.peer.MaxChunks = 3
	expect(t, p.client.Send(1, make([]byte, 3*p.client.partSize()+1)), ua.StatusBadEncodingLimitsExceeded)
	expect(t, p.client.Send(1, make([]byte, 20_001)), nil)
	_, err := p.server.Receive(20_000)
	expect(t, err, ua.StatusBadTCPMessageTooLarge)
}

func TestSequenceNumberWraps(t *testing.T) {
	p := newPair(otherParty(), party(2048), Policies[0])
	p.client.sentSequence, p.server.receivedSequence = math.MaxUint32-1000, math.MaxUint32-1000
	expect(t, pass(p.client, p.server, []byte("before")), nil)
	p.client.sentSequence = 0
	expect(t, pass(p.client, p.server, []byte("after")), nil)
}

func TestRenewal(t *testing.T) {
	client, server, word := otherParty(), party(2048), []byte("word")
	synctest.Test(t, func(t *testing.T) {
		p := newPair(client, server, Policies[1])
		old := p.client.sending.Load()
		renew := func() {
			expect(t, p.client.Renew(), nil)
			expect(t, pass(p.client, p.server, word), nil) // still under the old keys
			expect(t, pass(p.server, p.client, word), nil)
		}
		renew()
		if p.client.sending.Load().id != 2 || p.server.sending.Load().id != 1 {
			t.Fatal("the server must keep the old token until the client uses the new one")
		}

		// A client that then stays silent gets the new keys once the old ones are over.
		time.Sleep(50 * time.Second)
		renew()
		time.Sleep(50 * time.Second)
		expect(t, pass(p.server, p.client, word), nil)
		expect(t, pass(p.client, p.server, word), nil)

		p.client.sending.Store(&token{id: old.id, keys: old.keys})
		expect(t, pass(p.client, p.server, word), ua.StatusBadSecureChannelTokenUnknown)

		p = newPair(client, server, Policies[1])
		time.Sleep(76 * time.Second)
		expect(t, pass(p.client, p.server, word), ua.StatusBadSecureChannelTokenUnknown)
	})
}

func TestClientAcceptsTheOldTokenAfterTheNew(t *testing.T) {
	p, word := newPair(otherParty(), party(2048), Policies[1]), []byte("word")
	old := p.server.sending.Load()
	expect(t, p.client.Renew(), nil)
	for range 2 {
		expect(t, errors.Join(pass(p.client, p.server, word), pass(p.server, p.client, word)), nil)
	}
	if p.server.sending.Swap(old) == old {
		t.Fatal("the server has not taken up the new token")
	}
	expect(t, pass(p.server, p.client, word), nil)

	p.client.sending.Store(p.client.tokens[0])
	expect(t, pass(p.client, p.server, word), ua.StatusBadSecureChannelTokenUnknown)
}

func TestBufferSizesAreEqualMultiplesOfSixteen(t *testing.T) {
	for offered, want := range map[[2]uint32]int{{65535, 65535}: 65520, {1 << 20, 10_001}: 10_000, {8192, 1 << 20}: 8192, {8191, 65535}: 0} {
		c := scripted(said(func(c *Conn) {
			_ = c.send(typeHello, hello{Limits: limits{ReceiveBuffer: offered[0], SendBuffer: offered[1]}})
		}))
		_, err := c.AwaitHello()
		ack, _ := receive[limits](scripted(c.Conn.(*script).out.Bytes()), typeAcknowledge)
		if int(ack.ReceiveBuffer) != want || int(ack.SendBuffer) != want || (err != nil) != (want == 0) {
			t.Errorf("%v: got %+v and %v, want %d", offered, ack, err, want)
		}
	}
}
