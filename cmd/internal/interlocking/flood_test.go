package interlocking_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"math/rand/v2"
	"net"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

var floodSize = flag.Int("datagrams", 30_000, "datagrams that TestJunkFlood sends")

// forger makes junk from the last frame that the real interlocking sent.
type forger struct {
	random   *rand.Rand
	settings interlocking.Settings
	last     atomic.Pointer[[]byte]
	recorded atomic.Pointer[[]byte] // a real Cd_Move_Point(left)
}

func (f *forger) tap(frame interlocking.Frame) {
	if data := bytes.Clone(frame.Bytes); frame.Sent {
		f.last.Store(&data)
		if bytes.Contains(data, f.command()) {
			f.recorded.Store(&data)
		}
	}
}

func (f *forger) command() []byte {
	return f.settings.PDI.Address(sci.Telegram{Type: sci.CdMovePoint, Side: abi.Left}).Append(nil)
}

// move returns the frame that would move the point left if it were sent next.
func (f *forger) move(codec rasta.Codec) []byte {
	p := must(f.settings.RaSTA.Decode(*f.last.Load()))
	p.Sequence, p.SN, p.Type = p.Sequence+1, p.SN+1, rasta.Data
	p.Body = append([]byte{byte(len(f.command())), 0}, f.command()...)
	return codec.Append(nil, p)
}

func (f *forger) junk() []byte {
	codec := f.settings.RaSTA.Codec
	frame := f.move(codec)
	switch f.random.IntN(5) {
	case 0:
		frame = make([]byte, f.random.IntN(1400))
		for i := range frame {
			frame[i] = byte(f.random.Uint32())
		}
	case 1:
		frame = frame[:f.random.IntN(len(frame))]
	case 2:
		frame[8+f.random.IntN(len(frame)-8)] ^= 1 << f.random.IntN(8)
	case 3:
		codec.MD4[0]++
		frame = f.move(codec)
	default: // a replay under a redundancy number that is due
		next := binary.LittleEndian.Uint32(frame[4:])
		frame = bytes.Clone(*f.recorded.Load())
		binary.LittleEndian.PutUint32(frame[4:], next+f.random.Uint32N(3))
	}
	return frame
}

func liveMemory() (heap int64, goroutines int) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc + stats.StackInuse), runtime.NumGoroutine()
}

// TestJunkFlood sends junk from the interlocking's own sockets, and perfect commands
// from another port. It is not parallel, since it measures the memory of the process.
func TestJunkFlood(t *testing.T) {
	s, ctx := newSite(t), sitetest.Context(t)
	point := sitetest.Point(t, s)
	f := &forger{random: rand.New(rand.NewPCG(1, 2)), settings: must(interlocking.Flags{Config: s.Config()}.Settings())}
	var sockets []transport.Socket
	for _, c := range f.settings.Network.Channels {
		sockets = append(sockets, transport.Socket{Conn: must(net.ListenUDP("udp", net.UDPAddrFromAddrPort(c.Local))), Remote: c.Remote})
	}
	stranger := must(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	defer func() { check(t, stranger.Close()) }()
	x := sitetest.Interlocking(t, s, interlocking.Options{Tap: f.tap, Transport: must(transport.FromSockets(sockets...))})
	check(t, errors.Join(x.WaitEstablished(ctx), x.Throw(ctx, abi.Left), x.Throw(ctx, abi.Right)))

	var driven atomic.Bool
	point.Track().OnWrite(func(o hw.Outputs) { driven.CompareAndSwap(false, o.Drive[0] == abi.DriveLeft) })
	heap, goroutines := liveMemory()
	for i := range *floodSize {
		if to := sockets[i%2]; i%5 == 0 {
			must(stranger.WriteToUDPAddrPort(f.move(f.settings.RaSTA.Codec), to.Remote))
		} else {
			must(to.Conn.WriteToUDPAddrPort(f.junk(), to.Remote))
		}
		if i%100 == 0 { // so that the junk reaches the point, and is not just dropped by the kernel
			time.Sleep(time.Millisecond)
			check(t, point.Ping())
		}
	}
	heapAfter, goroutinesAfter := liveMemory()
	t.Logf("%d datagrams: memory %+d bytes, goroutines %+d, connections %d", *floodSize, heapAfter-heap, goroutinesAfter-goroutines, x.Diagnostics().Connections)
	if driven.Load() || heapAfter-heap > 256<<10 || goroutinesAfter > goroutines+2 {
		t.Fatalf("the flood had an effect; driven: %t", driven.Load())
	}

	check(t, errors.Join(x.WaitEstablished(ctx), x.Throw(ctx, abi.Left)))
	if !driven.Load() {
		t.Error("the test would not have seen a movement")
	}
}
