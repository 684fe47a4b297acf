package mismatch

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"example.org/pointhost/host/rasta"
)

const md4Words = "MD4 words"

// The offsets in a frame.
const (
	atSafetyLayer = 8
	atType        = 10
	atBody        = rasta.MinFrame
)

var le, be = binary.LittleEndian, binary.BigEndian

// SafetyCodes lists the lengths that a safety code can have.
var SafetyCodes = []int{0, 8, 16}

// setUpBodies gives the size of the body for the types that an end sends before it is connected.
var setUpBodies = map[rasta.Type]int{rasta.ConnReq: 14, rasta.ConnResp: 14, rasta.DiscReq: 4, rasta.Heartbeat: 0}

// Frame examines a frame that an end has received while it was not connected. Bytes that are no RaSTA at all give no mismatch.
func Frame(own rasta.Config, frame []byte) Mismatch {
	if len(frame) < rasta.MinFrame {
		return Mismatch{}
	}
	kind := rasta.Type(le.Uint16(frame[atType:]))
	body, known := setUpBodies[kind]
	if _, swapped := setUpBodies[rasta.Type(be.Uint16(frame[atType:]))]; swapped && (int(le.Uint16(frame)) == len(frame) || int(be.Uint16(frame)) == len(frame)) {
		return byteOrder("RaSTA", uint16(kind))
	}
	end := atSafetyLayer + int(le.Uint16(frame[atSafetyLayer:]))
	peer := own.Codec
	peer.SafetyCode = end - atBody - body
	if !known || int(le.Uint16(frame)) != len(frame) || end > len(frame) || !slices.Contains(SafetyCodes, peer.SafetyCode) {
		return Mismatch{}
	}
	if peer.SafetyCode != own.SafetyCode {
		return Mismatch{"safety code length", fmt.Sprint(peer.SafetyCode, " bytes"), fmt.Sprint(own.SafetyCode, " bytes"), "compare rasta.safety_code"}
	}
	p, err := own.Decode(frame)
	switch {
	case errors.Is(err, rasta.ErrSafetyCode):
		return wrongWords(own.Codec, frame, atBody+body)
	case err != nil:
		return wrongCheckCode(own.Codec, frame)
	case p.Receiver != own.ID || p.Sender != own.PeerID:
		const pair = "sender 0x%X and receiver 0x%X"
		return Mismatch{"RaSTA ID", fmt.Sprintf(pair, p.Sender, p.Receiver), fmt.Sprintf(pair, own.PeerID, own.ID), "compare rasta.id and rasta.peer_id"}
	case p.Type == rasta.ConnReq && own.Role == rasta.Client:
		return Mismatch{"RaSTA role", "a ConnReq", "a ConnResp", "both ends are clients; compare rasta.role"}
	default:
		return Mismatch{}
	}
}

func byteOrder(layer string, kind uint16) Mismatch {
	const format = "message type 0x%04X"
	return Mismatch{layer + " byte order", fmt.Sprintf(format, kind), fmt.Sprintf(format, bits.ReverseBytes16(kind)), "the peer writes big-endian, and EULYNX is little-endian"}
}

func wrongCheckCode(own rasta.Codec, frame []byte) Mismatch {
	for peer := (rasta.Codec{SafetyCode: own.SafetyCode, MD4: own.MD4}); peer.CheckCode <= rasta.CheckE; peer.CheckCode++ {
		if _, err := peer.Decode(frame); err == nil || errors.Is(err, rasta.ErrSafetyCode) {
			return Mismatch{"check code", "option " + peer.CheckCode.String(), "option " + own.CheckCode.String(), "compare rasta.check_code"}
		}
	}
	return Mismatch{}
}

// wrongWords gives the codes, since the words cannot be worked out from them. It knows the two usual slips.
func wrongWords(own rasta.Codec, frame []byte, atCode int) Mismatch {
	field := func(i int) uint32 { return le.Uint32(frame[atType+2+4*i:]) }
	expected := own.Append(nil, rasta.PDU{
		Type: rasta.Type(le.Uint16(frame[atType:])), Receiver: field(0), Sender: field(1),
		SN: field(2), CS: field(3), TS: field(4), CTS: field(5), Body: frame[atBody:atCode],
	})
	code := func(frame []byte) string { return fmt.Sprintf("safety code %x", frame[atCode:atCode+own.SafetyCode]) }
	m := Mismatch{md4Words, code(frame), code(expected), "compare rasta.md4"}
	standard, swapped := own, own
	standard.MD4 = rasta.DefaultConfig(rasta.Server, 0, 0, rasta.BackwardsCompatible).MD4
	for i, word := range own.MD4 {
		swapped.MD4[i] = bits.ReverseBytes32(word)
	}
	if _, err := standard.Decode(frame); err == nil {
		m.Advice += "; the peer has the standard words of RFC 1320"
	} else if _, err := swapped.Decode(frame); err == nil {
		m.Advice += "; the peer has the same words with their bytes reversed"
	}
	return m
}
