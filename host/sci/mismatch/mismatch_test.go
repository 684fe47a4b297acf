package mismatch

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"unicode"

	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
)

var point = rasta.DefaultConfig(rasta.Server, 0x61, 0x60, rasta.BackwardsCompatible)

func connReq(c rasta.Config, sn uint32) []byte {
	return c.Append(nil, rasta.PDU{Type: rasta.ConnReq, Receiver: c.PeerID, Sender: c.ID, SN: sn, Body: append([]byte("0303"), make([]byte, 10)...)})
}

func says(t *testing.T, m Mismatch, want string) {
	t.Helper()
	if m.Found() != (want != "") || !strings.Contains(m.String(), want) {
		t.Errorf("got %q, want %q", m, want)
	}
}

func TestFrame(t *testing.T) {
	for want, change := range map[string]func(own, peer *rasta.Config){
		"": func(_, _ *rasta.Config) {},
		"safety code length: received 16 bytes, expected 8 bytes":                        func(_, peer *rasta.Config) { peer.SafetyCode = 16 },
		"safety code length: received 0 bytes, expected 16 bytes":                        func(own, peer *rasta.Config) { own.SafetyCode, peer.SafetyCode = 16, 0 },
		"safety code length: received 8 bytes, expected 0 bytes":                         func(own, _ *rasta.Config) { own.SafetyCode = 0 },
		"wrong MD4 words: received safety code ":                                         func(_, peer *rasta.Config) { peer.MD4[2]++ },
		"the standard words":                                                             func(own, _ *rasta.Config) { own.MD4[0]++ },
		"bytes reversed":                                                                 func(_, peer *rasta.Config) { peer.MD4 = [4]uint32{0x01234567, 0x89ABCDEF, 0xFEDCBA98, 0x76543210} },
		"check code: received option c, expected option a":                               func(_, peer *rasta.Config) { peer.CheckCode = rasta.CheckC },
		"check code: received option a, expected option b":                               func(own, _ *rasta.Config) { own.CheckCode = rasta.CheckB },
		"check code: received option e, expected option d":                               func(own, peer *rasta.Config) { own.CheckCode, peer.CheckCode = rasta.CheckD, rasta.CheckE },
		"received sender 0x62 and receiver 0x61, expected sender 0x60 and receiver 0x61": func(_, peer *rasta.Config) { peer.ID = 0x62 },
		"both ends are clients":                                                          func(own, _ *rasta.Config) { own.Role = rasta.Client },
	} {
		own, peer := point, point.Mirror()
		change(&own, &peer)
		first := Frame(own, connReq(peer, 1))
		if says(t, first, want); !first.Repeats(Frame(own, connReq(peer, 2))) {
			t.Errorf("the next attempt is taken for another fault than %q", first)
		}
	}
	swapped := connReq(point.Mirror(), 1)
	for _, at := range []int{0, 8, 10} {
		slices.Reverse(swapped[at : at+2])
	}
	says(t, Frame(point, swapped), "RaSTA byte order: received message type 0x3818, expected message type 0x1838")
	says(t, Frame(point, bytes.Repeat([]byte{7}, 58)), "")
}

func TestExpectedSafetyCodeIsTheOneThatWouldPass(t *testing.T) {
	peer := point.Mirror()
	good := connReq(peer, 1)
	peer.MD4[0]++
	says(t, Frame(point, connReq(peer, 1)), fmt.Sprintf("expected safety code %x ", good[len(good)-8:]))
}

func padded(name, with string) string { return name + strings.Repeat(with, 20-len(name)) }

var w1, w1a, eil = padded("W1", "_"), padded("W1a", "_"), padded("EIL", "_")

var pdi = sci.Config{Technical: sci.ID([]byte(w1)), Operational: sci.ID([]byte(w1a)), Interlocking: sci.ID([]byte(eil)), Version: 1}

func TestTelegram(t *testing.T) {
	const check = "\x40\x24\x00"
	for message, want := range map[string]string{
		check + eil + w1 + "\x01":                   "",
		check + eil + w1 + "\x03":                   "PDI version: received 3, expected 1",
		"\x40\x00\x24" + eil + w1 + "\x01":          "SCI byte order: received message type 0x2400, expected message type 0x0024",
		check + padded("IXL", "_") + w1 + "\x01":    `received sender "IXL" and receiver "W1", expected sender "EIL" and receiver "W1"`,
		check + padded("EIL", " ") + w1 + "\x01":    `padding of the SCI names: received "EIL                 ", expected "EIL_________________"`,
		check + eil + padded("W1", "\x00") + "\x01": `padding of the SCI names: received "W1\x00\x00`,
		"\x40\x01\x00" + eil + w1 + "\x01":          `expected sender "EIL" and receiver "W1a" (compare sci.interlocking and identity.operational_id)`,
		"\x30\x24\x00" + eil + w1 + "\x01":          "protocol type: received 0x30, expected 0x40",
		check + eil + w1:                            "length of Cd_PDI_Version_Check: received 43 bytes, expected 44 bytes",
		check:                                       "received 3 bytes, expected at least 43 bytes",
		"\x40\x01\x00" + eil + w1a + "\x09":         "value in Cd_Move_Point: received 0x09",
		"\x40\x0c\x00" + eil + w1:                   "received Msg_Movement_Failed, expected a command",
	} {
		says(t, Telegram(pdi, []byte(message), true), want)
	}
}

func TestSource(t *testing.T) {
	peer := netip.MustParseAddrPort("192.0.2.1:9998")
	says(t, Source(0, netip.MustParseAddrPort("192.0.2.1:40000"), peer), "source port on channel 1: received 192.0.2.1:40000, expected 192.0.2.1:9998")
	says(t, Source(1, netip.MustParseAddrPort("192.0.2.9:9998"), peer), "source address on channel 2")
}

// FuzzMismatch holds that whatever a peer sends gives one short, printable line.
func FuzzMismatch(f *testing.F) {
	peer := point.Mirror()
	peer.MD4[0]++
	f.Add(connReq(peer, 1))
	f.Add([]byte("\x40\x24\x00" + padded("\x1b[2J\n\x9b", "_") + w1 + "\x01"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, m := range []Mismatch{Frame(point, data), Telegram(pdi, data, true), Telegram(pdi, data, false)} {
			if text := m.String(); len(text) > 500 || strings.ContainsFunc(text, unicode.IsControl) {
				t.Errorf("%q", text)
			}
		}
	})
}
