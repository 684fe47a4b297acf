package channels

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

// echoVariable makes the test binary the far end of a benchmark.
const echoVariable = "RASTA_BENCHMARK_ECHO"

// endpoint is one end of a round trip. Its receive returns the next message.
type endpoint struct {
	send    func([]byte)
	receive func() []byte
}

var endpoints = map[string]func(role rasta.Role, sockets []transport.Socket) endpoint{
	"bare-udp":              func(_ rasta.Role, sockets []transport.Socket) endpoint { return bareEndpoint(sockets[:1]) },
	"bare-udp-two-channels": func(_ rasta.Role, sockets []transport.Socket) endpoint { return bareEndpoint(sockets) },
	"rasta-portable": func(role rasta.Role, sockets []transport.Socket) endpoint {
		return rastaEndpoint(role, sockets, wait.Portable())
	},
	"rasta": func(role rasta.Role, sockets []transport.Socket) endpoint {
		return rastaEndpoint(role, sockets, must(wait.Native()))
	},
}

// bareEndpoint sends on every socket, and goes on when the first has answered. It
// reads the other copy afterwards, which is the least that two channels can cost.
func bareEndpoint(sockets []transport.Socket) endpoint {
	buffer := make([]byte, rasta.MaxFrame)
	var unread []transport.Socket
	return endpoint{
		send: func(message []byte) {
			for _, s := range sockets {
				must(s.Conn.WriteToUDPAddrPort(message, s.Remote))
			}
		},
		receive: func() []byte {
			for _, s := range unread {
				must(s.Conn.Read(buffer))
			}
			unread = sockets[1:]
			return buffer[:must(sockets[0].Conn.Read(buffer))]
		},
	}
}

// rastaEndpoint has the loop of the core. It binds the addresses of the sockets anew.
func rastaEndpoint(role rasta.Role, sockets []transport.Socket, waiter wait.Waiter) endpoint {
	config := patient()
	if config.Tmax = 2 * time.Second; role == rasta.Client { // soon tries again, if the server has not bound yet
		config = config.Mirror()
	}
	var network transport.Config
	for _, s := range sockets {
		network.Channels = append(network.Channels, transport.Channel{Local: s.Conn.LocalAddr().(*net.UDPAddr).AddrPort(), Remote: s.Remote})
		must(0, s.Conn.Close())
	}
	set := Open(network, config, nil, waiter)
	owner{set, waiter}.until(set.Tried)
	m, turn := must(rasta.NewMachine(config, set)), 0
	next := func(kind rasta.EventKind) []byte {
		for {
			for event := range m.Events(waiter.Now()) {
				if event.Kind == kind {
					return event.Message
				} else if event.Kind != rasta.Failed {
					panic(fmt.Sprint(event.Kind, ": ", event.Cause))
				}
			}
			if turn == rasta.MaxChannels {
				turn = 0
				waiter.Wait(m.Deadline(), set.Sockets())
			}
			if frame, ok := set.Receive(turn); ok {
				m.Receive(waiter.Now(), turn, frame)
			}
			turn++
		}
	}
	m.Open(waiter.Now())
	next(rasta.Connected)
	return endpoint{
		send:    func(message []byte) { must(0, m.Send(waiter.Now(), message)) },
		receive: func() []byte { return next(rasta.Received) },
	}
}

// meet binds two sockets, and trades their addresses with the other process.
func meet(in io.Reader, out io.Writer) []transport.Socket {
	sockets, lines := make([]transport.Socket, rasta.MaxChannels), bufio.NewScanner(in)
	for i := range sockets {
		sockets[i].Conn = must(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
		fmt.Fprintln(out, sockets[i].Conn.LocalAddr())
		lines.Scan()
		sockets[i].Remote = netip.MustParseAddrPort(lines.Text())
	}
	return sockets
}

func TestMain(m *testing.M) {
	newEndpoint, isEcho := endpoints[os.Getenv(echoVariable)]
	if !isEcho {
		os.Exit(m.Run())
	}
	sockets := meet(os.Stdin, os.Stdout)
	go func() {
		for e := newEndpoint(rasta.Server, sockets); ; {
			e.send(e.receive())
		}
	}()
	must(io.Copy(io.Discard, os.Stdin)) // ends with the benchmark
}

// BenchmarkRoundTrip echoes a telegram between two processes. RaSTA has two channels and 8 bytes of MD4.
func BenchmarkRoundTrip(b *testing.B) {
	var baseline time.Duration
	for _, name := range []string{"bare-udp", "bare-udp-two-channels", "rasta-portable", "rasta"} {
		b.Run(name, func(b *testing.B) {
			e := endpoints[name](rasta.Client, startEcho(b, name))
			telegram, times := make([]byte, 44), make([]time.Duration, 0, 1<<22)
			b.ReportAllocs()
			for b.Loop() {
				start := time.Now()
				if e.send(telegram); len(e.receive()) != len(telegram) {
					b.Fatal("the echo differs")
				}
				times = append(times, time.Since(start))
			}
			slices.Sort(times)
			median := times[len(times)/2]
			b.ReportMetric(float64(median), "p50-ns")
			b.ReportMetric(float64(times[len(times)*99/100]), "p99-ns")
			if name == "bare-udp" {
				baseline = median
			} else if baseline > 0 {
				b.ReportMetric(float64(median)/float64(baseline), "p50/bare")
			}
		})
	}
}

func startEcho(b *testing.B, name string) []transport.Socket {
	echo := exec.Command(must(os.Executable()))
	echo.Env, echo.Stderr = append(os.Environ(), echoVariable+"="+name), os.Stderr
	in, out := must(echo.StdinPipe()), must(echo.StdoutPipe())
	must(0, echo.Start())
	sockets := meet(out, in)
	b.Cleanup(func() {
		must(0, in.Close())
		must(0, echo.Wait())
		for _, s := range sockets {
			_ = s.Conn.Close() // a RaSTA endpoint has closed it already
		}
	})
	return sockets
}
