package channels

import (
	"errors"
	"net"
	"net/netip"
	"syscall"
	"testing"
	"time"

	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// patient is a server that a loaded machine does not time out.
func patient() rasta.Config {
	c := rasta.DefaultConfig(rasta.Server, 0x61, 0x60, rasta.BackwardsCompatible)
	c.Tmax = time.Minute
	return c
}

func bind(t *testing.T, host string) (*net.UDPConn, netip.AddrPort) {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(host)})
	if err != nil {
		t.Skipf("this machine has no address %s: %v", host, err)
	}
	t.Cleanup(func() { _ = conn.Close() }) // the test may have closed it
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

// owner plays the core's loop.
type owner struct {
	*Set
	waiter wait.Waiter
}

// until returns the first frame that arrives, or none as soon as the condition holds. Only the set wakes it.
func (o owner) until(met func() bool) (index int, frame []byte) {
	for {
		for i := range rasta.MaxChannels {
			if frame, ok := o.Receive(i); ok {
				return i, frame
			}
		}
		if met() {
			return -1, nil
		}
		o.waiter.Wait(wait.Forever, o.Sockets())
	}
}

func never() bool { return false }

func eachWay(t *testing.T, test func(t *testing.T, host string, open func(...transport.Channel) owner)) {
	for _, host := range []string{"127.0.0.1", "::1"} {
		for name, waiter := range map[string]wait.Waiter{"native": must(wait.Native()), "portable": wait.Portable()} {
			t.Run(host+"/"+name, func(t *testing.T) {
				t.Parallel()
				test(t, host, func(ends ...transport.Channel) owner {
					o := owner{Open(transport.Config{Channels: ends}, patient(), nil, waiter), waiter}
					t.Cleanup(func() {
						<-o.Close()
						must(0, waiter.Close())
					})
					o.until(o.Tried)
					return o
				})
			})
		}
	}
}

func TestAChannelHearsOnlyItsPeerAndAnswersFromItsOwnPort(t *testing.T) {
	eachWay(t, func(t *testing.T, host string, open func(...transport.Channel) owner) {
		peer, atPeer := bind(t, host)
		stranger, _ := bind(t, host)
		free, local := bind(t, host)
		must(0, free.Close())
		o := open(transport.Channel{Local: local, Remote: atPeer})
		must(stranger.WriteToUDPAddrPort([]byte("forged"), local))
		must(peer.WriteToUDPAddrPort(make([]byte, 2*rasta.MaxFrame), local))
		if _, frame := o.until(never); len(frame) != rasta.MaxFrame+1 {
			t.Errorf("the first frame has %d bytes; a datagram that is too long must stay so", len(frame))
		}
		o.Transmit([]byte("answer"))
		if size, from, err := peer.ReadFromUDPAddrPort(make([]byte, 100)); size != len("answer") || from != local {
			t.Errorf("got %d bytes from %v, not from %v: %v", size, from, local, err)
		}
	})
}

func TestAChannelThatIsTakenJoinsOnceItIsFree(t *testing.T) {
	eachWay(t, func(t *testing.T, host string, open func(...transport.Channel) owner) {
		peer, atPeer := bind(t, host)
		squatter, taken := bind(t, host)
		free, local := bind(t, host)
		must(0, free.Close())
		o := open(transport.Channel{Local: taken, Remote: atPeer}, transport.Channel{Local: local, Remote: atPeer})
		if faults := o.Faults(); !errors.Is(faults[0], syscall.EADDRINUSE) || faults[1] != nil {
			t.Errorf("the faults are %v", faults)
		}
		hears := func(want int, address netip.AddrPort) {
			must(peer.WriteToUDPAddrPort([]byte("frame"), address))
			if got, _ := o.until(never); got != want {
				t.Errorf("a frame to %v arrives on channel %d", address, got+1)
			}
		}
		hears(1, local)
		must(0, squatter.Close())
		o.until(func() bool { return o.Faults()[0] == nil })
		hears(0, taken)
	})
}
