package rasta

import (
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/internal/enum"
)

// The limits of this implementation.
const (
	MaxChannels = 2
	MaxMessage  = 1055 // bytes in one application message
	MaxFrame    = 1113 // bytes in one redundancy PDU
	SendQueue   = 128  // messages that are waiting or not yet confirmed
)

// The ranges of the parameters that [Config.Validate] accepts.
const (
	MinTmax             = 100 * time.Millisecond
	MaxTmax             = time.Minute
	MinTh               = 10 * time.Millisecond
	MaxTh               = 10 * time.Second
	MinTseq             = time.Millisecond
	MaxTseq             = time.Second
	MinNSendMax         = 2
	MaxNSendMax         = 100
	MaxDeferQueueSize   = 20
	MaxDiagnosticWindow = 100_000
)

// Role says which end opens the connection. In EULYNX the interlocking is the client.
type Role uint8

// The roles.
const (
	Server Role = iota
	Client
)

func (r Role) String() string { return name(r, "server", "client") }

// Profile is one of the sets of timing values of Eu.Doc.92.
type Profile uint8

// The profiles. UDP has the values of BackwardsCompatible; the others are meant for TLS.
const (
	BackwardsCompatible Profile = iota
	ReducedHeartbeat
	FastTimeout
)

func (p Profile) String() string {
	return name(p, "backwards-compatible", "reduced-heartbeat", "fast-timeout")
}

func name[T ~uint8 | ~uint16](v T, names ...string) string {
	return enum.Name(v, "unknown-%d", names...)
}

// Config is the parameters of one end of a connection. Start from [DefaultConfig].
type Config struct {
	Role       Role
	ID, PeerID uint32
	Profile    Profile // where the times came from; a TLS transport tunes TCP by it
	Codec

	Tmax time.Duration // the age at which a message is too old
	Th   time.Duration // the heartbeat period
	Tseq time.Duration // how long to wait for a missing redundancy PDU

	NSendMax       int // how many PDUs the peer may send without a confirmation
	MWA            int // confirm after this many PDUs
	DeferQueueSize int // how many PDUs may wait for a missing one
	NDiagWindow    int // PDUs in one window of [Timing]
	NDiagnose      int // PDUs in one window of [Drift]
}

// DefaultConfig returns the EULYNX values of a profile, with the MD4 words of RFC 1320.
func DefaultConfig(role Role, id, peerID uint32, profile Profile) Config {
	c := Config{
		Role: role, ID: id, PeerID: peerID, Profile: profile,
		Codec: Codec{SafetyCode: 8, MD4: [4]uint32{0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476}},
		Tmax:  1800 * time.Millisecond, Th: 300 * time.Millisecond, Tseq: 100 * time.Millisecond,
		NSendMax: 20, MWA: 10, DeferQueueSize: 4, NDiagWindow: 5000, NDiagnose: 200,
	}
	switch profile {
	case BackwardsCompatible:
	case ReducedHeartbeat:
		c.Th, c.Tseq = 600*time.Millisecond, 50*time.Millisecond
	case FastTimeout:
		c.Tmax, c.Tseq = time.Second, 50*time.Millisecond
	}
	return c
}

// Mirror returns the configuration of the other end.
func (c Config) Mirror() Config {
	c.Role ^= Client
	c.ID, c.PeerID = c.PeerID, c.ID
	return c
}

// Validate returns the first parameter that is out of range or contradicts another.
func (c Config) Validate() error {
	for _, err := range []error{
		within("the role", c.Role, Server, Client),
		within("the profile", c.Profile, BackwardsCompatible, FastTimeout),
		within("the check code", c.CheckCode, CheckA, CheckE),
		within("Tmax", c.Tmax, MinTmax, MaxTmax),
		within("Th", c.Th, MinTh, MaxTh),
		within("Tseq", c.Tseq, MinTseq, MaxTseq),
		within("NsendMax", c.NSendMax, MinNSendMax, MaxNSendMax),
		within("MWA, which must not be above NsendMax,", c.MWA, 1, c.NSendMax),
		within("the defer queue size", c.DeferQueueSize, 1, MaxDeferQueueSize),
		within("NdiagWindow", c.NDiagWindow, 1, MaxDiagnosticWindow),
		within("Ndiagnose", c.NDiagnose, 1, MaxDiagnosticWindow),
	} {
		if err != nil {
			return err
		}
	}
	switch {
	case c.ID == c.PeerID:
		return errors.New("the two ends have the same RaSTA ID")
	case c.SafetyCode != 0 && c.SafetyCode != 8 && c.SafetyCode != 16:
		return fmt.Errorf("the safety code has 0, 8 or 16 bytes, not %d", c.SafetyCode)
	case c.Tmax <= 2*c.Th:
		return fmt.Errorf("an idle connection would time out: Tmax (%v) must be more than twice Th (%v)", c.Tmax, c.Th)
	case c.Tseq >= c.Tmax:
		return fmt.Errorf("no loss could be repaired: Tseq (%v) must be less than Tmax (%v)", c.Tseq, c.Tmax)
	default:
		return nil
	}
}

func within[T ~int | ~int64 | ~uint8](what string, v, least, most T) error {
	if v < least || v > most {
		return fmt.Errorf("%s is %v, outside the range of %v to %v", what, v, least, most)
	}
	return nil
}
