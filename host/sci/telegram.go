// Package sci holds the SCI-P telegrams and the point's end of the process data
// interface (PDI), after Eu.Doc.93 and Eu.Doc.119.
package sci

import (
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/internal/enum"
)

// Type is the message type of a telegram.
type Type uint16

// The SCI-P and the generic message types. Commands come from the interlocking.
const (
	CdMovePoint                Type = 0x0001
	MsgPointPosition           Type = 0x000B
	MsgMovementFailed          Type = 0x000C
	MsgAbilityToMovePoint      Type = 0x000D
	CdInitialisationRequest    Type = 0x0021
	MsgStartInitialisation     Type = 0x0022
	MsgInitialisationCompleted Type = 0x0023
	CdPDIVersionCheck          Type = 0x0024
	MsgPDIVersionCheck         Type = 0x0025
	MsgStatusReportCompleted   Type = 0x0026 // never sent by a point (EUAR-679)
	CdClosePDI                 Type = 0x0027
	CdReleasePDIForMaintenance Type = 0x0028
	MsgPDIAvailable            Type = 0x0029
	MsgPDINotAvailable         Type = 0x002A
	MsgResetPDI                Type = 0x002B
)

// kinds gives the name and the fixed payload size of each known type.
var kinds = map[Type]struct {
	name    string
	payload int
}{
	CdMovePoint:                {"Cd_Move_Point", 1},
	MsgPointPosition:           {"Msg_Point_Position", 2},
	MsgMovementFailed:          {"Msg_Movement_Failed", 0},
	MsgAbilityToMovePoint:      {"Msg_Ability_To_Move_Point", 1},
	CdInitialisationRequest:    {"Cd_Initialisation_Request", 0},
	MsgStartInitialisation:     {"Msg_Start_Initialisation", 0},
	MsgInitialisationCompleted: {"Msg_Initialisation_Completed", 0},
	CdPDIVersionCheck:          {"Cd_PDI_Version_Check", 1},
	MsgPDIVersionCheck:         {"Msg_PDI_Version_Check", 3},
	MsgStatusReportCompleted:   {"Msg_Status_Report_Completed", 0},
	CdClosePDI:                 {"Cd_Close_PDI", 1},
	CdReleasePDIForMaintenance: {"Cd_Release_PDI_for_Maintenance", 0},
	MsgPDIAvailable:            {"Msg_PDI_Available", 0},
	MsgPDINotAvailable:         {"Msg_PDI_Not_Available", 0},
	MsgResetPDI:                {"Msg_Reset_PDI", 1},
}

func (t Type) String() string {
	if k, known := kinds[t]; known {
		return k.name
	}
	return fmt.Sprintf("type 0x%04X", uint16(t))
}

// Generic reports whether the type belongs to the PDI rather than to SCI-P.
func (t Type) Generic() bool { return t >= CdInitialisationRequest }

// Command reports whether the type is one that the interlocking sends.
func (t Type) Command() bool {
	switch t {
	case CdMovePoint, CdInitialisationRequest, CdPDIVersionCheck, CdClosePDI, CdReleasePDIForMaintenance:
		return true
	default:
		return false
	}
}

// Reason is why a PDI connection is closed or reset. A reset has only the first three.
type Reason uint8

// The reasons.
const (
	ProtocolError Reason = iota + 1
	FormalTelegramError
	ContentTelegramError
	NormalClose
	OtherVersionRequired
	Timeout
	ChecksumMismatch
)

func (r Reason) String() string {
	return name(r, "none", "protocol error", "formal telegram error", "content telegram error",
		"normal close", "other version required", "timeout", "checksum mismatch")
}

func name[T ~uint8](v T, names ...string) string {
	return enum.Name(v, "invalid(%d)", names...)
}

// Telegram is one SCI-P or generic telegram. The fields that its type does not use are zero.
type Telegram struct {
	Type             Type
	Sender, Receiver ID
	// Version belongs to both version checks, Match and Checksum (raw bytes) to the answer.
	Version  uint8
	Match    bool
	Checksum string
	// Reason belongs to Cd_Close_PDI and Msg_Reset_PDI.
	Reason Reason
	// Side belongs to Cd_Move_Point.
	Side abi.Side
	// Report is the content of the three SCI-P messages.
	Report abi.Report
}

// String gives the type and the payload.
func (t Telegram) String() string {
	switch t.Type {
	case CdMovePoint:
		return fmt.Sprintf("%v(%v)", t.Type, t.Side)
	case MsgPointPosition:
		return fmt.Sprintf("%v(%v, %v)", t.Type, t.Report.Position, t.Report.Degraded)
	case MsgAbilityToMovePoint:
		return fmt.Sprintf("%v(%s)", t.Type, choose(t.Report.Able, "able", "unable"))
	case CdPDIVersionCheck:
		return fmt.Sprintf("%v(version %d)", t.Type, t.Version)
	case MsgPDIVersionCheck:
		return fmt.Sprintf("%v(version %d, %s)", t.Type, t.Version, choose(t.Match, fmt.Sprintf("match, checksum %x", t.Checksum), "no match"))
	case CdClosePDI, MsgResetPDI:
		return fmt.Sprintf("%v(%v)", t.Type, t.Reason)
	default:
		return t.Type.String()
	}
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
