package transport

import (
	"net"
	"testing"

	"golang.org/x/sys/unix"

	"example.org/pointhost/host/rasta"
)

func TestTuneSetsTheSocketOptions(t *testing.T) {
	listener := must(net.Listen("tcp", loopback+":0"))
	defer func() { _ = listener.Close() }()
	socket := must(net.Dial("tcp", listener.Addr().String())).(*net.TCPConn)
	defer func() { _ = socket.Close() }()
	want := map[int]int{unix.TCP_NODELAY: 1, unix.TCP_CORK: 0, unix.TCP_THIN_LINEAR_TIMEOUTS: 0, unix.TCP_QUICKACK: 1}
	raw := must(socket.SyscallConn())
	check(t, raw.Control(func(fd uintptr) {
		for option, value := range want {
			setTCP(fd, option, 1-value)
		}
	}))
	must(tune(socket, rasta.FastTimeout).Read(nil))
	check(t, raw.Control(func(fd uintptr) {
		for option, value := range want {
			// A sandbox may lack an option.
			if got, err := unix.GetsockoptInt(int(fd), unix.IPPROTO_TCP, option); got != value && (err == nil || option == unix.TCP_NODELAY) {
				t.Errorf("option %d is %d, want %d", option, got, value)
			}
		}
		// The kernel rounds up to its tick.
		if got, err := unix.GetsockoptInt(int(fd), unix.IPPROTO_TCP, tcpRTOMinMicros); err == nil && (got < 10_000 || got > 20_000) {
			t.Errorf("the least RTO is %d us", got)
		}
	}))
}
