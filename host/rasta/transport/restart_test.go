package transport

import (
	"bytes"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/host/rasta"
)

// streamEnd is a TLS channel without TLS, and the far end of its present connection.
type streamEnd struct {
	*tlsChannel
	t    *testing.T
	far  net.Conn
	sent chan rasta.Type
}

func withStreamEnd(t *testing.T, role rasta.Role, test func(*streamEnd)) {
	synctest.Test(t, func(t *testing.T) {
		transport, end := newTransport(), eulynx
		defer transport.Close()
		end.Role = role
		c := &tlsChannel{channel: transport.add(Channel{}), transport: transport, end: end, outbox: make(chan outgoing, queueLength)}
		test(&streamEnd{tlsChannel: c, t: t, sent: make(chan rasta.Type, queueLength)})
	})
}

func (e *streamEnd) connect() {
	time.Sleep(time.Millisecond)
	near, far := net.Pipe()
	e.far = far
	go func() { _ = e.stream(e.transport.ctx, near) }()
	go func() {
		for p := new(Packet); readFrame(far, p) == nil; {
			e.sent <- p.kind()
		}
	}()
	synctest.Wait()
}

func (e *streamEnd) hear(number uint32, kind rasta.Type) {
	must(e.far.Write(eulynx.Append(nil, rasta.PDU{Sequence: number, Type: kind})))
	synctest.Wait()
}

func (e *streamEnd) say(number uint32, kind rasta.Type) {
	e.enqueue(eulynx.Append(nil, rasta.PDU{Sequence: number, Type: kind}))
	synctest.Wait()
}

func (e *streamEnd) hasSent(want ...rasta.Type) {
	e.t.Helper()
	if len(e.sent) != len(want) {
		e.t.Fatalf("%d frames were sent, want %v", len(e.sent), want)
	}
	for _, kind := range want {
		if got := <-e.sent; got != kind {
			e.t.Fatalf("%v was sent, want %v", got, kind)
		}
	}
}

func TestRestartedClientHearsNothingOfItsFormerConnection(t *testing.T) {
	withStreamEnd(t, rasta.Server, func(e *streamEnd) {
		e.say(0, rasta.ConnResp)
		e.say(1, rasta.Heartbeat)
		e.connect()
		e.say(2, rasta.Heartbeat)
		e.hear(0, rasta.ConnReq)
		e.say(3, rasta.DiscReq) // the old connection times out only now
		e.hasSent()
		e.say(0, rasta.ConnResp)
		e.hear(1, rasta.Heartbeat)
		e.say(1, rasta.Data)
		e.hasSent(rasta.ConnResp, rasta.Data)
	})
}

func TestChannelRejoinsARunningConnection(t *testing.T) {
	withStreamEnd(t, rasta.Server, func(e *streamEnd) {
		e.connect()
		e.hear(70, rasta.Heartbeat)
		e.say(80, rasta.Data)
		e.hasSent(rasta.Data)
	})
	withStreamEnd(t, rasta.Client, func(e *streamEnd) {
		e.say(69, rasta.DiscReq)
		e.say(0, rasta.ConnReq)
		e.connect()
		e.say(1, rasta.Heartbeat)
		e.hasSent(rasta.ConnReq, rasta.Heartbeat)
	})
}

func TestClientDialsFromItsPort(t *testing.T) {
	listen := func() (net.Listener, netip.AddrPort) {
		l := must(net.Listen("tcp", loopback+":0"))
		t.Cleanup(func() { _ = l.Close() })
		return l, l.Addr().(*net.TCPAddr).AddrPort()
	}
	server, remote := listen()
	occupant, local := listen()
	config := Config{Protocol: TLS, Channels: []Channel{{local, remote}}, TLS: newAuthority(t).issue(t, loopback, time.Hour)}
	comesFromItsPort := func() bool {
		client, conn := open(t, config, patient().Mirror()), must(server.Accept())
		client.Close() // first, which leaves its end in TIME_WAIT
		_, _ = io.Copy(io.Discard, conn)
		check(t, conn.Close())
		return conn.RemoteAddr().String() == local.String()
	}
	if comesFromItsPort() {
		t.Error("the port was taken")
	}
	check(t, occupant.Close())
	if !comesFromItsPort() || runtime.GOOS == "linux" && !comesFromItsPort() {
		t.Error("the client came from another port")
	}
}

func TestSecretsGoOnlyToAKeyLogThatIsHandedIn(t *testing.T) {
	named := filepath.Join(t.TempDir(), "keys")
	t.Setenv("SSLKEYLOGFILE", named)
	credentials := newAuthority(t).issue(t, loopback, time.Hour)
	_, config := listenTLS(t, loopback, credentials)
	var log bytes.Buffer
	config = config.Mirror()
	config.TLS, config.KeyLog, config.Channels = credentials, &log, config.Channels[:1]
	client := open(t, config, patient().Mirror())
	eventually(t, "connected", func() bool { return client.Status()[0].Connected })
	client.Close()
	if _, err := os.Stat(named); err == nil || !bytes.Contains(log.Bytes(), []byte("CLIENT_TRAFFIC_SECRET_0 ")) {
		t.Errorf("the file: %v; the log: %q", err, log.Bytes())
	}
}
