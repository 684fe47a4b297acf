// Package socket binds sockets that mark their packets, and compares the addresses of peers.
package socket

import (
	"context"
	"net"
	"net/netip"

	"example.org/pointhost/host/internal/dscp"
)

// ReceiveBuffer lets the kernel hold a burst while the reader is not scheduled. The system may grant less.
const ReceiveBuffer = 1 << 20

// ListenUDP binds a socket that marks its packets with a DSCP.
func ListenUDP(local netip.AddrPort, mark uint8) (*net.UDPConn, error) {
	binder := net.ListenConfig{Control: dscp.Control(mark)}
	conn, err := binder.ListenPacket(context.Background(), Network("udp", local), local.String())
	if err != nil {
		return nil, err
	}
	return conn.(*net.UDPConn), nil
}

// ListenTCP binds a listener whose connections mark their packets with a DSCP. It is never multipath TCP,
// which lacks the options of Eu.Doc.92, and for which older kernels refuse a DSCP.
func ListenTCP(ctx context.Context, network, address string, mark uint8) (*net.TCPListener, error) {
	binder := net.ListenConfig{Control: dscp.Control(mark)}
	binder.SetMultipathTCP(false)
	listener, err := binder.Listen(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return listener.(*net.TCPListener), nil
}

// Network names the protocol with the address's version of IP, as package net does.
func Network(protocol string, a netip.AddrPort) string {
	if a.Addr().Is4() {
		return protocol + "4"
	}
	return protocol + "6"
}

// Unmap turns an IPv4 address that is written as IPv6 into a plain one.
func Unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

// SameHost compares two addresses without their ports. It ignores the zone, which has a name and a number.
func SameHost(a, b netip.AddrPort) bool {
	return a.Addr().Unmap().WithZone("") == b.Addr().Unmap().WithZone("")
}
