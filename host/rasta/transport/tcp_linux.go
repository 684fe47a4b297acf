package transport

import (
	"net"
	"syscall"

	"golang.org/x/sys/unix"

	"example.org/pointhost/host/rasta"
)

// tcpRTOMinMicros is TCP_RTO_MIN_US, which Linux has from 6.15 on.
const tcpRTOMinMicros = 45

// tune sets the TCP options of Eu.Doc.92 and EUAR-751 that belong to a socket. They
// only shorten delays, so a kernel that lacks one is no reason to refuse the channel.
func tune(socket *net.TCPConn, profile rasta.Profile) net.Conn {
	raw, err := socket.SyscallConn()
	if err != nil {
		return socket
	}
	minRTO := 50_000
	if profile == rasta.FastTimeout {
		minRTO = 10_000
	}
	_ = raw.Control(func(fd uintptr) {
		setTCP(fd, unix.TCP_NODELAY, 1)
		setTCP(fd, unix.TCP_CORK, 0)
		setTCP(fd, unix.TCP_THIN_LINEAR_TIMEOUTS, 0)
		setTCP(fd, tcpRTOMinMicros, minRTO)
	})
	return quickAckConn{socket, raw}
}

// allowPortReuse lets a client bind its port again while the last connection is in TIME_WAIT.
func allowPortReuse(raw syscall.RawConn) {
	_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEADDR, 1) })
}

func setTCP(fd uintptr, option, value int) {
	_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, option, value)
}

// quickAckConn sets TCP_QUICKACK before each read, because the kernel keeps clearing it.
type quickAckConn struct {
	net.Conn
	raw syscall.RawConn
}

func (c quickAckConn) Read(b []byte) (int, error) {
	_ = c.raw.Control(func(fd uintptr) { setTCP(fd, unix.TCP_QUICKACK, 1) })
	return c.Conn.Read(b)
}
