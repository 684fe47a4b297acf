//go:build !linux

package transport

import (
	"net"

	"example.org/pointhost/host/rasta"
)

// tune has nothing to set: package net turns TCP_NODELAY on, and the other options are Linux's.
func tune(socket *net.TCPConn, _ rasta.Profile) net.Conn { return socket }
