package site

import (
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"strconv"
)

// Free ports are sought below the range from which the system hands them out.
const (
	firstFreePort = 20000
	freeBlocks    = 2000
	// lockOffset is the port of a block that a site does not use.
	lockOffset = 3
)

// ReservePorts finds a base port whose ports are all free. Until the result is
// closed, no other call finds the same one, in this process or another.
func ReservePorts() (int, io.Closer, error) {
	for range 100 {
		base := firstFreePort + Ports*rand.N(freeBlocks)
		lock, err := net.Listen("tcp", loopback(base+lockOffset))
		if err != nil {
			continue
		}
		if free(base) {
			return base, lock, nil
		}
		if err := lock.Close(); err != nil {
			return 0, nil, err
		}
	}
	return 0, nil, errors.New("found no free ports on 127.0.0.1")
}

func free(base int) bool {
	for _, offset := range []int{0, 1, 4, 5} {
		socket, err := net.ListenPacket("udp", loopback(base+offset))
		if err != nil || socket.Close() != nil {
			return false
		}
	}
	listener, err := net.Listen("tcp", loopback(base+2))
	return err == nil && listener.Close() == nil
}

func loopback(port int) string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(port)) }
