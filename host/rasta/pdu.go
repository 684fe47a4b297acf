package rasta

import (
	"bytes"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
)

var le = binary.LittleEndian

const (
	redundancyHeader = 8
	safetyHeader     = 28
	connectBody      = 14
	disconnectBody   = 4
	maxBody          = 2 + MaxMessage
	version          = "0303"
)

// MinFrame is the length of the shortest redundancy PDU.
const MinFrame = redundancyHeader + safetyHeader

// Type is the message type of a PDU.
type Type uint16

// The message types.
const (
	ConnReq   Type = 6200
	ConnResp  Type = 6201
	RetrReq   Type = 6212
	RetrResp  Type = 6213
	DiscReq   Type = 6216
	Heartbeat Type = 6220
	Data      Type = 6240
	RetrData  Type = 6241
)

var typeNames = map[Type]string{
	ConnReq: "ConnReq", ConnResp: "ConnResp", RetrReq: "RetrReq", RetrResp: "RetrResp",
	DiscReq: "DiscReq", Heartbeat: "HB", Data: "Data", RetrData: "RetrData",
}

func (t Type) String() string {
	if text, ok := typeNames[t]; ok {
		return text
	}
	return fmt.Sprintf("unknown-%d", uint16(t))
}

// timed reports whether the timestamps of the type are supervised.
func (t Type) timed() bool { return t == Heartbeat || t == Data || t == RetrData }

// Reason is the reason in a DiscReq.
type Reason uint16

// The reasons.
const (
	UserRequest          Reason = 0
	UnexpectedType       Reason = 2
	SequenceErrorAtSetUp Reason = 3
	Timeout              Reason = 4
	ServiceNotAllowed    Reason = 5
	WrongVersion         Reason = 6
	RetransmissionFailed Reason = 7
	SequenceError        Reason = 8
)

func (r Reason) String() string {
	return name(r, "user request", "undefined", "unexpected message type", "sequence error during set-up", "timeout",
		"service not allowed", "protocol version", "retransmission failed", "protocol sequence error")
}

// PDU is a PDU of the safety and retransmission layer, with the number that the
// redundancy layer puts before it.
type PDU struct {
	Sequence         uint32 // of the redundancy layer
	Type             Type
	Receiver, Sender uint32
	SN, CS           uint32 // sequence number, and the last one accepted from the peer
	TS, CTS          uint32 // timestamp in ms, and the last one accepted from the peer
	Body             []byte
}

// Messages returns the application messages of a decoded PDU.
func (p PDU) Messages() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if p.Type != Data && p.Type != RetrData {
			return
		}
		for message, rest := cutMessage(p.Body); message != nil && yield(message); {
			message, rest = cutMessage(rest)
		}
	}
}

// Disconnection returns the content of a decoded DiscReq.
func (p PDU) Disconnection() (reason Reason, detail uint16) {
	return Reason(le.Uint16(p.Body[2:])), le.Uint16(p.Body)
}

// cutMessage returns nil if body does not start with a whole message.
func cutMessage(body []byte) (message, rest []byte) {
	if len(body) < 2 {
		return nil, nil
	}
	end := 2 + int(le.Uint16(body))
	if end == 2 || end > len(body) {
		return nil, nil
	}
	return body[2:end:end], body[end:]
}

// The errors of [Codec.Decode].
var (
	ErrLength     = errors.New("rasta: inconsistent length")
	ErrCheckCode  = errors.New("rasta: wrong check code")
	ErrSafetyCode = errors.New("rasta: wrong safety code")
	ErrType       = errors.New("rasta: unknown message type")
)

// Codec is the parameters that decide the bytes of a frame, that is of a redundancy PDU.
type Codec struct {
	SafetyCode int       // bytes of MD4: 0, 8 or 16
	MD4        [4]uint32 // the starting words A, B, C and D
	CheckCode  CheckCode
}

// Append appends the frame that carries p.
func (c Codec) Append(dst []byte, p PDU) []byte {
	start, length := len(dst), safetyHeader+len(p.Body)+c.SafetyCode
	dst = le.AppendUint16(dst, uint16(redundancyHeader+length+c.CheckCode.Size()))
	dst = le.AppendUint16(dst, 0)
	dst = le.AppendUint32(dst, p.Sequence)
	dst = le.AppendUint16(dst, uint16(length))
	dst = le.AppendUint16(dst, uint16(p.Type))
	for _, field := range [...]uint32{p.Receiver, p.Sender, p.SN, p.CS, p.TS, p.CTS} {
		dst = le.AppendUint32(dst, field)
	}
	dst = append(dst, p.Body...)
	if c.SafetyCode > 0 {
		digest := md4(c.MD4, dst[start+redundancyHeader:])
		dst = append(dst, digest[:c.SafetyCode]...)
	}
	code := c.CheckCode.sum(dst[start:])
	return append(dst, code[:c.CheckCode.Size()]...)
}

// Decode checks the lengths, both codes and the type of one frame. The body of the
// result is part of frame.
func (c Codec) Decode(frame []byte) (PDU, error) {
	end := len(frame) - c.CheckCode.Size()
	signed := end - c.SafetyCode
	if signed < MinFrame || signed > MinFrame+maxBody || int(le.Uint16(frame)) != len(frame) {
		return PDU{}, ErrLength
	}
	if code := c.CheckCode.sum(frame[:end]); !bytes.Equal(code[:len(frame)-end], frame[end:]) {
		return PDU{}, ErrCheckCode
	}
	b := frame[redundancyHeader:signed]
	if int(le.Uint16(b)) != end-redundancyHeader {
		return PDU{}, ErrLength
	}
	if c.SafetyCode > 0 {
		if digest := md4(c.MD4, b); subtle.ConstantTimeCompare(digest[:c.SafetyCode], frame[signed:end]) != 1 {
			return PDU{}, ErrSafetyCode
		}
	}
	p := PDU{
		Sequence: le.Uint32(frame[4:]), Type: Type(le.Uint16(b[2:])),
		Receiver: le.Uint32(b[4:]), Sender: le.Uint32(b[8:]),
		SN: le.Uint32(b[12:]), CS: le.Uint32(b[16:]),
		TS: le.Uint32(b[20:]), CTS: le.Uint32(b[24:]),
		Body: b[safetyHeader:],
	}
	if err := checkBody(p.Type, p.Body); err != nil {
		return PDU{}, err
	}
	return p, nil
}

func checkBody(t Type, body []byte) error {
	var ok bool
	switch t {
	case ConnReq, ConnResp:
		ok = len(body) == connectBody
	case DiscReq:
		ok = len(body) == disconnectBody
	case RetrReq, RetrResp, Heartbeat:
		ok = len(body) == 0
	case Data, RetrData:
		message, rest := cutMessage(body)
		for len(rest) > 0 {
			message, rest = cutMessage(rest)
		}
		ok = message != nil
	default:
		return ErrType
	}
	if !ok {
		return ErrLength
	}
	return nil
}
