//go:build unix

package socket

import (
	"net"
	"net/netip"
	"strconv"
	"syscall"
)

// Address returns an address as the system calls take it.
func Address(a netip.AddrPort) (syscall.Sockaddr, error) {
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
