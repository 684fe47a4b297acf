package gpiovm

import (
	"net"
	"slices"
	"testing"
	"time"

	"github.com/warthog618/go-gpiocdev"

	"example.org/pointhost/abi"
)

// timeTo returns how long after the command a line is seen at a level.
func timeTo(c *chip, line string, high bool, command func()) time.Duration {
	began := time.Now()
	for command(); c.isHigh(line) != high; time.Sleep(200 * time.Microsecond) {
		if time.Since(began) > patience {
			c.t.Fatalf("%s does not change", line)
		}
	}
	return time.Since(began)
}

func sample(b *testing.B, one func(side abi.Side) time.Duration) {
	var times []time.Duration
	for side := abi.Left; b.Loop(); side = side.Opposite() {
		times = append(times, one(side))
	}
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "p50-ms")
	b.ReportMetric(times[len(times)*99/100].Seconds()*1000, "p99-ms")
}

// BenchmarkLatency times Cd_Move_Point until the drive output is on, with the default dead time.
func BenchmarkLatency(b *testing.B) {
	drives := [...]string{abi.Left: "GO_L", abi.Right: "GO_R"}
	throws := func(kind abi.Interface, lines string, contacts [3][]string) func(*testing.B) {
		return func(b *testing.B) {
			s := newStation(b, kind, lines, contacts[abi.Right]...)
			s.reports(abi.PositionRight)
			sample(b, func(side abi.Side) time.Duration {
				time.Sleep(150 * time.Millisecond) // at rest for longer than the dead time
				activeLow := kind == abi.Non4Wire && side == abi.Right
				took := timeTo(s.motor, drives[side], !activeLow, func() { must(b, s.Move(side)) })
				s.contacts.lower(contacts[side.Opposite()]...)
				s.contacts.raise(contacts[side]...)
				s.reports(side.Position())
				return took
			})
		}
	}
	b.Run("non-4-wire", throws(abi.Non4Wire, non4WireLines, [3][]string{abi.Left: {"A"}, abi.Right: {"B"}}))
	b.Run("4-wire", throws(abi.FourWire, fourWireLines, [3][]string{abi.Left: {"A", "C"}, abi.Right: {"B", "D"}}))
	b.Run("reversal", func(b *testing.B) {
		s := newStation(b, abi.Non4Wire, non4WireLines)
		must(b, s.Move(abi.Right))
		s.motor.await("")
		sample(b, func(side abi.Side) time.Duration {
			return timeTo(s.motor, drives[side], side == abi.Left, func() { must(b, s.Move(side)) })
		})
	})
	b.Run("bare", bareLatency)
}

// bareLatency is the baseline: a datagram sets a line, with no protocol and no second process.
func bareLatency(b *testing.B) {
	motor := newChip(b, "motor", "GO")
	line, err := gpiocdev.RequestLine(read(b, motor.config+"/bank/chip_name"), 0, gpiocdev.AsOutput(0))
	must(b, err)
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(b, err)
	b.Cleanup(func() { must(b, socket.Close()); must(b, line.Close()) })
	go func() {
		for level := make([]byte, 1); ; {
			if _, err := socket.Read(level); err != nil || line.SetValue(int(level[0])) != nil {
				return
			}
		}
	}()
	sample(b, func(side abi.Side) time.Duration {
		time.Sleep(20 * time.Millisecond)
		return timeTo(motor, "GO", side == abi.Left, func() {
			_, err := socket.WriteTo([]byte{byte(side & abi.Left)}, socket.LocalAddr())
			must(b, err)
		})
	})
}
