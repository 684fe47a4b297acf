//go:build !linux

package transport

import (
	"net"
	"syscall"

	"example.org/pointhost/host/rasta"
)

// tune has nothing to set: package net turns TCP_NODELAY on, and the other options are Linux's.
func tune(socket *net.TCPConn, _ rasta.Profile) net.Conn { return socket }

// allowPortReuse does nothing, since on Windows the option would let others take the port.
func allowPortReuse(syscall.RawConn) {}
