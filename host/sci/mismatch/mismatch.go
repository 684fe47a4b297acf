// Package mismatch says how the settings of a peer differ from one's own, judging by what it sends.
//
// RaSTA and the PDI discard such frames and telegrams in silence. Nothing here decides anything, so it is no part of the core.
package mismatch

import (
	"fmt"
	"net/netip"
)

// Mismatch is one setting that the two ends do not share. The zero value is none.
// Its texts are safe to print, whatever the peer has sent.
type Mismatch struct {
	Setting            string
	Received, Expected string
	// Advice names the key to compare, or the likely cause.
	Advice string
}

// Found reports whether there is a mismatch.
func (m Mismatch) Found() bool { return m.Setting != "" }

func (m Mismatch) String() string {
	return fmt.Sprintf("wrong %s: received %s, expected %s (%s)", m.Setting, m.Received, m.Expected, m.Advice)
}

// Repeats reports whether the two have the same cause. A safety code differs in each frame, and so says nothing of that.
func (m Mismatch) Repeats(other Mismatch) bool {
	return m == other || m.Setting == md4Words && other.Setting == md4Words && m.Advice == other.Advice
}

// Source describes a datagram or connection that came from another address than the peer's, on a channel counted from 0.
func Source(channel int, from, peer netip.AddrPort) Mismatch {
	setting := "source address"
	if from.Addr().Unmap().WithZone("") == peer.Addr().Unmap().WithZone("") {
		setting = "source port"
	}
	return Mismatch{fmt.Sprintf("%s on channel %d", setting, channel+1), from.String(), peer.String(), "compare the channel's remote address"}
}
