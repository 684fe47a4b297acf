//go:build unix

package transport

import (
	"net"
	"net/netip"
	"strconv"
	"syscall"
)

// datagramWriter returns a write that fails when the socket's buffer is full,
// where that of package net would wait.
func datagramWriter(conn *net.UDPConn, remote netip.AddrPort) (func([]byte) error, error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	to, err := sockaddr(remote)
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

func sockaddr(a netip.AddrPort) (syscall.Sockaddr, error) {
	if a.Addr().Is4() {
		return &syscall.SockaddrInet4{Addr: a.Addr().As4(), Port: int(a.Port())}, nil
	}
	zone := a.Addr().Zone()
	index, err := strconv.Atoi(zone)
	if err != nil && zone != "" {
		device, err := net.InterfaceByName(zone)
		if err != nil {
			return nil, err
		}
		index = device.Index
	}
	return &syscall.SockaddrInet6{Addr: a.Addr().As16(), Port: int(a.Port()), ZoneId: uint32(index)}, nil
}
