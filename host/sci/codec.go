package sci

import (
	"encoding/binary"
	"slices"

	"example.org/pointhost/abi"
)

const (
	protocolPoint = 0x40
	headerSize    = 3 + 2*idSize
	// MaxChecksum is the length in bytes of the longest checksum that a telegram can carry.
	MaxChecksum = 255
)

// The wire code of each value. The wire has right before left.
var (
	sideCodes     = []byte{abi.Right: 0x01, abi.Left: 0x02}
	positionCodes = []byte{abi.PositionRight: 0x01, abi.PositionLeft: 0x02, abi.NoEndPosition: 0x03, abi.UnintendedPosition: 0x04}
	degradedCodes = []byte{abi.DegradedRight: 0x01, abi.DegradedLeft: 0x02, abi.NotDegraded: 0x03, abi.DegradedNotApplicable: 0xFF}
)

const (
	codeAble, codeUnable   = 0x01, 0x02
	codeNoMatch, codeMatch = 0x01, 0x02
)

// Append appends the encoded telegram to b. An undefined value is sent as 0, which no receiver accepts.
func (t Telegram) Append(b []byte) []byte {
	b = binary.LittleEndian.AppendUint16(append(b, protocolPoint), uint16(t.Type))
	b = append(append(b, t.Sender[:]...), t.Receiver[:]...)
	switch t.Type {
	case CdMovePoint:
		return append(b, encode(sideCodes, t.Side))
	case MsgPointPosition:
		return append(b, encode(positionCodes, t.Report.Position), encode(degradedCodes, t.Report.Degraded))
	case MsgAbilityToMovePoint:
		return append(b, choose[byte](t.Report.Able, codeAble, codeUnable))
	case CdPDIVersionCheck:
		return append(b, t.Version)
	case MsgPDIVersionCheck:
		return append(append(b, choose[byte](t.Match, codeMatch, codeNoMatch), t.Version, byte(len(t.Checksum))), t.Checksum...)
	case CdClosePDI, MsgResetPDI:
		return append(b, byte(t.Reason))
	default:
		return b
	}
}

// Decode decodes one telegram. With a fault, it holds what was read up to there.
func Decode(b []byte) (Telegram, Fault) {
	if len(b) > 0 && b[0] != protocolPoint {
		return Telegram{}, DeviatingProtocolType
	}
	if len(b) < headerSize {
		return Telegram{}, MessageLength
	}
	t := Telegram{Type: Type(binary.LittleEndian.Uint16(b[1:])), Sender: ID(b[3:]), Receiver: ID(b[3+idSize:])}
	kind, known := kinds[t.Type]
	if !known {
		return t, DeviatingMessageType
	}
	payload, size := b[headerSize:], kind.payload
	if t.Type == MsgPDIVersionCheck && len(payload) >= size {
		size += int(payload[2])
	}
	if len(payload) != size {
		return t, MessageLength
	}
	if !t.decodePayload(payload) {
		return t, ImproperValue
	}
	return t, NoFault
}

func (t *Telegram) decodePayload(p []byte) (valid bool) {
	switch t.Type {
	case CdMovePoint:
		return decode(sideCodes, p[0], &t.Side)
	case MsgPointPosition:
		t.Report.Kind = abi.ReportPosition
		return decode(positionCodes, p[0], &t.Report.Position) && decode(degradedCodes, p[1], &t.Report.Degraded)
	case MsgAbilityToMovePoint:
		t.Report = abi.Report{Kind: abi.ReportAbility, Able: p[0] == codeAble}
		return p[0] == codeAble || p[0] == codeUnable
	case MsgMovementFailed:
		t.Report.Kind = abi.ReportMovementFailed
		return true
	case CdPDIVersionCheck:
		t.Version = p[0]
		return validVersion(t.Version)
	case MsgPDIVersionCheck:
		t.Match, t.Version, t.Checksum = p[0] == codeMatch, p[1], string(p[3:])
		// Eu.SCI-XX.PDI.92: without a match there is no checksum.
		return validVersion(t.Version) && (t.Match || p[0] == codeNoMatch && t.Checksum == "")
	case CdClosePDI, MsgResetPDI:
		t.Reason = Reason(p[0])
		return t.Reason >= ProtocolError && t.Reason <= choose(t.Type == CdClosePDI, ChecksumMismatch, ContentTelegramError)
	default:
		return true
	}
}

// The range of PDI version numbers.
const (
	MinVersion = 0x01
	MaxVersion = 0xFE
)

func validVersion(v uint8) bool { return v >= MinVersion && v <= MaxVersion }

func encode[T ~uint8](codes []byte, v T) byte {
	if int(v) >= len(codes) {
		return 0
	}
	return codes[v]
}

func decode[T ~uint8](codes []byte, code byte, v *T) bool {
	i := slices.Index(codes, code)
	*v = T(max(i, 0))
	return i > 0
}
