package config

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"

	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/signing"
)

// Checksum is the CSS or the CSNS: the first half of the SHA-256 of a canonical
// text, so it depends on the values and not on how a file spells them.
//
// Interlockings are configured with it, so the text must never change for a
// configuration that is valid today. A new key adds a line only where it differs
// from its default. docs/configuration.md gives the text.
type Checksum [16]byte

func (c Checksum) String() string { return hex.EncodeToString(c[:]) }

// MarshalText gives the hexadecimal digits.
func (c Checksum) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

func checksum(text string) Checksum {
	sum := sha256.Sum256([]byte(text))
	return Checksum(sum[:])
}

// CSS returns the checksum of the safety-relevant data.
func (s *Safety) CSS() Checksum {
	var b strings.Builder
	p, r := &s.Point, &s.RaSTA
	fmt.Fprintln(&b, "css 1")
	fmt.Fprintln(&b, "point", p.Interface, p.MaxOperationMillis, p.Redrive, p.CommonDrive, p.UnintendedPosition, p.AbilityToMove)
	for i := range p.Machines {
		fmt.Fprintln(&b, "machine", p.Driven[i], p.Crucial[i])
	}
	fmt.Fprintln(&b, "sci", s.SCI.Interlocking, s.SCI.Version, s.SCI.NoMaintenance.Milliseconds())
	fmt.Fprintln(&b, "rasta", r.Role, r.ID, r.PeerID, r.Profile, r.Tmax.Milliseconds(), r.Th.Milliseconds(), r.Tseq.Milliseconds())
	fmt.Fprintln(&b, "codes", r.SafetyCode, r.MD4[0], r.MD4[1], r.MD4[2], r.MD4[3], r.CheckCode)
	fmt.Fprintln(&b, "windows", r.NSendMax, r.MWA, r.DeferQueueSize, r.NDiagWindow, r.NDiagnose)
	if s.Wiring != (gpio.Digest{}) {
		fmt.Fprintln(&b, "wiring", s.Wiring)
	}
	return checksum(b.String())
}

// CSNS returns the checksum of the other configuration. The names of local files are no part of it.
func (o *Other) CSNS() Checksum {
	var b strings.Builder
	fmt.Fprintln(&b, "csns 1")
	fmt.Fprintf(&b, "network %v %q\n", o.Network.Protocol, o.Network.TLS.PeerName)
	for _, c := range o.Network.Channels {
		fmt.Fprintln(&b, "channel", c.Local, c.Remote)
	}
	if o.Network.DSCP != 0 || o.Marks != (Marks{}) {
		fmt.Fprintln(&b, "dscp", o.Network.DSCP, o.Marks.SMI, o.Marks.SDI)
	}
	t := &o.SMI.Timers
	fmt.Fprintf(&b, "smi %v %q %d %d\n", o.SMI.MDMUsed, o.SMI.ReverseConnect, t.SMIConnection.Milliseconds(), t.ResponseMDM.Milliseconds())
	if o.SMI.DialInService || o.SMI.ReverseConnectSDI != "" {
		fmt.Fprintf(&b, "dial %v %q\n", o.SMI.DialInService, o.SMI.ReverseConnectSDI)
	}
	for _, item := range []signing.Item{signing.Logic, signing.Safety, signing.Config, signing.Trust} {
		fmt.Fprintln(&b, "item", item, t.Items[item].DataTransmission.Milliseconds(), t.Items[item].DataInstallation.Milliseconds())
	}
	return checksum(b.String())
}
