//go:build !unix

package transport

import (
	"net"
	"net/netip"
	"time"
)

// datagramWriter returns a write that gives up quickly, for systems without a write that never waits.
func datagramWriter(conn *net.UDPConn, remote netip.AddrPort) (func([]byte) error, error) {
	return func(frame []byte) error {
		if err := conn.SetWriteDeadline(time.Now().Add(20 * time.Millisecond)); err != nil {
			return err
		}
		_, err := conn.WriteToUDPAddrPort(frame, remote)
		return err
	}, nil
}
