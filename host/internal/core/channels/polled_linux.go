package channels

import (
	"errors"
	"fmt"
	"net/netip"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"example.org/pointhost/host/internal/socket"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

// polled is a UDP socket that Go's runtime knows nothing of. Its owner waits for it, and reads it on its own thread.
type polled struct {
	fd      int
	remote  netip.AddrPort
	to      syscall.Sockaddr
	failed  error // why the latest frame could not be sent
	refused netip.AddrPort

	frame [rasta.MaxFrame + 1]byte // a longer datagram stays too long
	from  unix.RawSockaddrInet6    // has room for IPv4 too
}

func openPolled(ends transport.Channel, mark uint8) (channel, error) {
	p := &polled{remote: socket.Unmap(ends.Remote)}
	var err error
	if p.to, err = socket.Address(p.remote); err != nil {
		return nil, fmt.Errorf("%v: %w", p.remote, err)
	}
	conn, err := socket.ListenUDP(socket.Unmap(ends.Local), mark)
	if err != nil {
		return nil, err
	}
	// Only a copy of the descriptor is kept, or each datagram would also wake the runtime's poller.
	defer conn.Close()                           //nolint:errcheck // the copy keeps the socket open
	_ = conn.SetReadBuffer(socket.ReceiveBuffer) // the default works too
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	var copyErr error
	err = raw.Control(func(fd uintptr) { p.fd, copyErr = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err = errors.Join(err, copyErr); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *polled) descriptor() (int, bool) { return p.fd, true }

func (p *polled) transmit(frame []byte) { p.failed = syscall.Sendto(p.fd, frame, 0, p.to) }

// receive makes the system call itself, because the library's allocates the sender's address.
func (p *polled) receive() ([]byte, bool) {
	length := uint32(unix.SizeofSockaddrInet6)
	size, _, errno := unix.RawSyscall6(unix.SYS_RECVFROM, uintptr(p.fd), uintptr(unsafe.Pointer(&p.frame)), uintptr(len(p.frame)),
		0, uintptr(unsafe.Pointer(&p.from)), uintptr(unsafe.Pointer(&length)))
	if errno != 0 { // there is no datagram, or the error concerns only one
		return nil, false
	}
	if from := p.sender(); from.Port() != p.remote.Port() || !socket.SameHost(from, p.remote) {
		p.refused = from
		return nil, false
	}
	return p.frame[:size], true
}

func (p *polled) stranger() (from netip.AddrPort) {
	from, p.refused = p.refused, from
	return from
}

func (p *polled) sender() netip.AddrPort {
	address := netip.AddrFrom16(p.from.Addr)
	if p.from.Family == unix.AF_INET {
		address = netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(&p.from)).Addr)
	}
	port := (*[2]byte)(unsafe.Pointer(&p.from.Port)) // in network byte order
	return netip.AddrPortFrom(address, uint16(port[0])<<8|uint16(port[1]))
}

func (p *polled) fault() error {
	if p.failed == nil {
		return nil
	}
	return fmt.Errorf("sending to %v: %w", p.remote, p.failed)
}

func (p *polled) close() { _ = unix.Close(p.fd) } // closing a socket loses nothing
