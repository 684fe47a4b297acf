//go:build unix

package transport

import (
	"net"
	"net/netip"
	"syscall"

	"example.org/pointhost/host/internal/socket"
)

// datagramWriter returns a write that fails when the socket's buffer is full,
// where that of package net would wait.
func datagramWriter(conn *net.UDPConn, remote netip.AddrPort) (func([]byte) error, error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	to, err := socket.Address(remote)
	if err != nil {
		return nil, err
	}
	var pending []byte
	var result error
	once := func(fd uintptr) bool {
		result = syscall.Sendto(int(fd), pending, 0, to)
		return true
	}
	return func(frame []byte) error {
		pending = frame
		if err := raw.Write(once); err != nil {
			return err
		}
		return result
	}, nil
}
