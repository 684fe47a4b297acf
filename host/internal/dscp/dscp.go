// Package dscp marks a socket's packets with a Differentiated Services code point, by which a
// EULYNX network tells SCI, SMI and SDI apart (Eu.PoS.1164).
package dscp

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"syscall"
)

// Max is the highest code point.
const Max = 63

// Parse reads a number, or one of the names of RFC 2474 (CS0 to CS7), RFC 2597 (AF11 to AF43) and RFC 3246 (EF).
func Parse(text string) (uint8, error) {
	name := strings.ToLower(strings.TrimSpace(text))
	if name == "ef" {
		return 46, nil
	}
	for class := range uint8(8) {
		if name == fmt.Sprint("cs", class) {
			return class << 3, nil
		}
		for drop := uint8(1); drop <= 3 && class >= 1 && class <= 4; drop++ {
			if name == fmt.Sprintf("af%d%d", class, drop) {
				return class<<3 | drop<<1, nil
			}
		}
	}
	base := 10
	if digits, hex := strings.CutPrefix(name, "0x"); hex {
		name, base = digits, 16
	}
	number, err := strconv.ParseUint(name, base, 8)
	if err != nil || number > Max {
		return 0, fmt.Errorf("%q is not a DSCP: write 0 to %d, or a name such as EF, AF41 or CS5 (a TOS byte is four times its DSCP)", text, Max)
	}
	return uint8(number), nil
}

// Mark sets the code point of all that the socket sends from now on, over IPv4 and IPv6.
// The connections that a listening socket accepts inherit it.
func Mark(socket syscall.RawConn, point uint8) error {
	var failure error
	err := socket.Control(func(fd uintptr) { failure = setTrafficClass(fd, int(point)<<2) })
	if err = cmp.Or(err, failure); err != nil {
		return fmt.Errorf("setting DSCP %d: %w", point, err)
	}
	return nil
}

// Control returns the Control function of a dialer or listener that marks from the first packet on.
func Control(point uint8) func(network, address string, socket syscall.RawConn) error {
	return func(_, _ string, socket syscall.RawConn) error { return Mark(socket, point) }
}
