package transport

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

	"example.org/pointhost/host/rasta"
)

// echoVariable makes the test binary the far end of a benchmark.
const echoVariable = "RASTA_BENCHMARK_ECHO"

// endpoint is one end of a round trip. Its receive returns the next message.
type endpoint struct {
	send    func([]byte)
	receive func() []byte
}

var endpoints = map[string]func(role rasta.Role, sockets []Socket) endpoint{
	"bare-udp":              func(_ rasta.Role, sockets []Socket) endpoint { return bareEndpoint(sockets[:1]) },
	"bare-udp-two-channels": func(_ rasta.Role, sockets []Socket) endpoint { return bareEndpoint(sockets) },
	"rasta":                 rastaEndpoint,
}

// bareEndpoint sends on every socket, and goes on when the first has answered. It
// reads the other copy afterwards, which is the least that two channels can cost.
func bareEndpoint(sockets []Socket) endpoint {
	buffer := make([]byte, rasta.MaxFrame)
	var unread []Socket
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

// rastaEndpoint has the loop of pointd: one goroutine owns the machine and selects.
func rastaEndpoint(role rasta.Role, sockets []Socket) endpoint {
	config := patient()
	if role == rasta.Client {
		config = config.Mirror()
	}
	network := must(FromSockets(sockets...))
	m := must(rasta.NewMachine(config, network))
	start, timer, armed := time.Now(), time.NewTimer(0), time.Duration(0)
	var p Packet
	next := func(kind rasta.EventKind) []byte {
		for {
			now := time.Since(start)
			for event := range m.Events(now) {
				if event.Kind != kind {
					panic(fmt.Sprint(event.Kind, ": ", event.Cause))
				}
				return event.Message
			}
			if deadline := m.Deadline(); deadline < armed {
				armed = deadline
				timer.Reset(deadline - now)
			}
			select {
			case p = <-network.Packets():
				m.Receive(time.Since(start), p.Channel, p.Bytes())
			case <-timer.C:
				armed = rasta.Never
			}
		}
	}
	m.Open(0)
	next(rasta.Connected)
	return endpoint{
		send:    func(message []byte) { must(0, m.Send(time.Since(start), message)) },
		receive: func() []byte { return next(rasta.Received) },
	}
}

// meet binds two sockets, and trades their addresses with the other process.
func meet(in io.Reader, out io.Writer) []Socket {
	sockets, lines := make([]Socket, rasta.MaxChannels), bufio.NewScanner(in)
	for i := range sockets {
		sockets[i].Conn = must(net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(loopback)}))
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
	for _, name := range []string{"bare-udp", "bare-udp-two-channels", "rasta"} {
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

func startEcho(b *testing.B, name string) []Socket {
	echo := exec.Command(must(os.Executable()))
	echo.Env, echo.Stderr = append(os.Environ(), echoVariable+"="+name), os.Stderr
	in, out := must(echo.StdinPipe()), must(echo.StdoutPipe())
	check(b, echo.Start())
	sockets := meet(out, in)
	b.Cleanup(func() {
		check(b, in.Close())
		check(b, echo.Wait())
		for _, s := range sockets {
			check(b, s.Conn.Close())
		}
	})
	return sockets
}
