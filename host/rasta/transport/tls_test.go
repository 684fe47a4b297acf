package transport

import (
	"bytes"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/host/rasta"
)

const loopback = "127.0.0.1"

// rawClient is a server and a TLS connection to its first channel.
func rawClient(t *testing.T) (*Transport, func() *tls.Conn) {
	credentials := newAuthority(t).issue(t, loopback, time.Hour)
	server, config := listenTLS(t, loopback, credentials)
	return server, func() *tls.Conn {
		conn := must(tls.Dial("tcp", config.Channels[0].Local.String(), must(credentials.load())))
		t.Cleanup(func() { _ = conn.Close() })
		check(t, conn.SetDeadline(time.Now().Add(patience)))
		return conn
	}
}

// Other stacks have had this fault and the next.
func TestFramesAreFoundHoweverTheStreamIsCut(t *testing.T) {
	frames := [][]byte{frame(44, 1), frame(rasta.MaxFrame, 2), frame(rasta.MinFrame, 3), frame(300, 4)}
	server, dial := rawClient(t)
	conn := dial()
	for _, piece := range []int{1 << 20, 45, 1} {
		for part := range slices.Chunk(slices.Concat(frames...), piece) {
			must(conn.Write(part)) // one TLS record, and so one read, each
		}
		for _, want := range frames {
			if p := next(t, server); !bytes.Equal(p.Bytes(), want) {
				t.Fatalf("in pieces of %d: got %x, want %x", piece, p.Bytes(), want)
			}
		}
	}
}

func TestFailedChannelIsDialledAgain(t *testing.T) {
	credentials := newAuthority(t).issue(t, loopback, time.Hour)
	server, config := listenTLS(t, loopback, credentials)
	client := dialTLS(t, config, credentials)
	for round := range byte(3) {
		eventually(t, "both channels", func() bool { s := client.Status(); return s[0].Connected && s[1].Connected })
		client.Transmit(frame(40, round))
		if a, b := next(t, server), next(t, server); a.Channel == b.Channel || !bytes.Equal(a.Bytes(), frame(40, round)) {
			t.Fatalf("got %x on channels %d and %d", a.Bytes(), a.Channel, b.Channel)
		}
		server.Close()
		eventually(t, "the failure", func() bool { s := client.Status(); return !s[0].Connected && !s[1].Connected })
		server = open(t, config, patient())
	}
}

func TestImpossibleLengthEndsTheChannel(t *testing.T) {
	server, dial := rawClient(t)
	for _, start := range [][]byte{{0, 0}, {0xFF, 0xFF}} {
		conn := dial()
		must(conn.Write(start))
		if _, err := conn.Read(start); !errors.Is(err, io.EOF) {
			t.Fatal(err)
		}
		eventually(t, "the fault is named", func() bool { return errors.Is(server.Status()[0].LastError, errFraming) })
	}
}

func TestNewConnectionReplacesTheOld(t *testing.T) {
	server, dial := rawClient(t)
	old := dial()
	eventually(t, "connected", func() bool { return server.Status()[0].Connected })
	conn := dial()
	if _, err := old.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	server.TransmitOn(0, frame(40, 1))
	must(io.ReadFull(conn, make([]byte, 40)))
}

func TestSilentCallersDoNotKeepThePeerOut(t *testing.T) {
	server, dial := rawClient(t)
	for range 3 * maxHandshakes {
		conn := must(net.Dial("tcp", server.Status()[0].Local.String()))
		t.Cleanup(func() { _ = conn.Close() })
	}
	must(dial().Write(frame(40, 1)))
	next(t, server)
	eventually(t, "the surplus is closed", func() bool { return server.Status()[0].Refused >= 2*maxHandshakes })
}

func TestBothEndsCheckCertificates(t *testing.T) {
	ca := newAuthority(t)
	good, foreign := ca.issue(t, loopback, time.Hour), newAuthority(t).issue(t, loopback, time.Hour)
	foreign.CA = ca.file
	for want, bad := range map[string]Credentials{
		"unknown authority": foreign,
		"not " + loopback:   ca.issue(t, "192.0.2.1", time.Hour),
		"expired":           ca.issue(t, loopback, -time.Hour),
	} {
		for _, role := range []rasta.Role{rasta.Server, rasta.Client} {
			t.Run(role.String()+" "+want, func(t *testing.T) {
				credentials := [2]Credentials{bad, bad}
				credentials[role] = good
				server, config := listenTLS(t, loopback, credentials[rasta.Server])
				ends := [2]*Transport{server, dialTLS(t, config, credentials[rasta.Client])}
				ends[1-role].Transmit(frame(40, 1))
				eventually(t, "a refusal", func() bool { return ends[role].Status()[0].LastError != nil })
				if s := ends[role].Status()[0]; s.Connected || !strings.Contains(s.LastError.Error(), want) || len(ends[role].Packets()) > 0 {
					t.Errorf("got %+v", s)
				}
			})
		}
	}
}

func TestClientNeedsACertificateAndTLS13(t *testing.T) {
	credentials := newAuthority(t).issue(t, loopback, time.Hour)
	for want, weaken := range map[string]func(*tls.Config){
		"certificate required": func(c *tls.Config) { c.Certificates = nil },
		"protocol version":     func(c *tls.Config) { c.MinVersion, c.MaxVersion = tls.VersionTLS12, tls.VersionTLS12 },
	} {
		_, config := listenTLS(t, loopback, credentials)
		weak := must(credentials.load())
		weaken(weak)
		conn, err := tls.Dial("tcp", config.Channels[0].Local.String(), weak)
		if err == nil {
			_, err = conn.Read(make([]byte, 1))
			_ = conn.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPeerName(t *testing.T) {
	ca := newAuthority(t)
	point, interlocking := ca.issue(t, "w1.example", time.Hour), ca.issue(t, "eil.example", time.Hour)
	point.PeerName, interlocking.PeerName = "eil.example", "w1.example"
	server, config := listenTLS(t, loopback, point)
	dialTLS(t, config, interlocking).Transmit(frame(40, 1))
	next(t, server)
}

func TestCredentialErrorsNameTheFile(t *testing.T) {
	ca := newAuthority(t)
	good, other := ca.issue(t, loopback, time.Hour), ca.issue(t, loopback, time.Hour)
	for file, c := range map[string]Credentials{
		"missing.pem": {Certificate: "missing.pem", Key: good.Key, CA: good.CA},
		other.Key:     {Certificate: good.Certificate, Key: other.Key, CA: good.CA},
		good.Key:      {Certificate: good.Certificate, Key: good.Key, CA: good.Key},
	} {
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), file) {
			t.Errorf("got %v, want an error about %s", err, file)
		}
	}
}

func TestStuckChannelBlocksNobodyAndIsGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		transport := newTransport()
		defer transport.Close()
		c := &tlsChannel{channel: transport.add(Channel{}), transport: transport, end: eulynx, outbox: make(chan outgoing, queueLength)}
		for range queueLength + 5 {
			c.enqueue(frame(40, 1))
		}
		if dropped := c.dropped.Load(); dropped != 5 {
			t.Errorf("%d dropped", dropped)
		}
		conn, _ := net.Pipe()
		start := time.Now()
		if err := c.stream(t.Context(), conn); !errors.Is(err, os.ErrDeadlineExceeded) || time.Since(start) != 3*eulynx.Tmax+farewell {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
	})
}
