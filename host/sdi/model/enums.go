package model

import "strings"

// Enum is an enumeration of the EULYNX model.
type Enum interface {
	~int32
	Type() EnumType
}

// EnumType is the number and name of an enumeration in [Namespace], and its values counting from 0.
type EnumType struct {
	Number uint32
	Name   string
	Values []string
}

func enumType(number uint32, name, values string) EnumType {
	return EnumType{number, name, strings.Split(values, ", ")}
}

// The enumerations. In each of them but PDINotification and TurnFailure, 0 means unknown.
//
//nolint:revive // Type gives the name and the values of each
type (
	Ability           int32
	ActivationState   int32
	BasicDataReadable int32
	ChannelConnection int32
	Commanded         int32
	Connection        int32
	CutOff            int32
	Degraded          int32
	MachineKind       int32
	Movement          int32
	Operation         int32
	PDIConnection     int32
	PDIError          int32
	PDINotification   int32
	PointPosition     int32
	PreloadState      int32
	Replacement       int32
	SCPConnection     int32
	StatusTechnical   int32
	TransportLayer    int32
	TurnFailure       int32
)

// The values of Ability.
const (
	Able Ability = iota + 1
	NotAble
)

// The values of ActivationState.
const (
	NotYetActivatable ActivationState = iota + 1
	ReadyForActivation
	Activating
	ActivationAborted
)

// The values of BasicDataReadable that a point gives.
const (
	NotReadable     BasicDataReadable = 1
	FormallyCorrect BasicDataReadable = 3
)

// The values of ChannelConnection.
const (
	ChannelNotAvailable ChannelConnection = iota + 1
	ChannelAvailable
	ChannelConnected
	ChannelDisturbed
)

// The values of Commanded.
const (
	CommandedLeft Commanded = iota + 1
	CommandedRight
)

// The values of Connection.
const (
	NotAvailable Connection = iota + 1
	Available
	Connected
	Disturbed
)

// The values of CutOff.
const (
	Individual CutOff = iota + 1
	Common
)

// The values of Degraded.
const (
	DegradedLeft Degraded = iota + 1
	DegradedRight
	NotDegraded
	DegradedNotApplicable
)

// The values of MachineKind that a point gives.
const (
	Driven       MachineKind = 1
	DetectorOnly MachineKind = 3
)

// The values of Movement.
const (
	MovingToLeft Movement = iota + 1
	MovingToRight
	NotMoving
)

// The values of Operation.
const (
	Booting Operation = iota + 1
	WaitingForPDIOrMaintenance
	WaitingForPDI
	WaitingForDataUpdate
	WaitingForNoMaintenanceTimeout
	Operational
	FallbackMode
)

// The values of PDIConnection.
const (
	NotReadyForPDI PDIConnection = iota + 1
	ReadyForPDI
	Establishing
	VersionUnequal
	Established
	Suspended
)

// The values of PDIError that a point gives.
const (
	ImproperMessageSequence PDIError = 3
	DeviatingMessageType    PDIError = 6
	DeviatingProtocolType   PDIError = 7
	MessageLength           PDIError = 8
	UnknownSenderOrReceiver PDIError = 9
	ImproperValue           PDIError = 10
)

// The values of PDINotification. EIL is the interlocking, and EfeS the point.
const (
	NormalClose PDINotification = iota
	OtherPDIRequested
	PDITimeout
	EILProtocolError
	EILFormalError
	EILContentError
	EfeSProtocolError
	EfeSFormalError
	EfeSContentError
	ReleaseForMaintenance
	EstablishingError
)

// The values of PointPosition.
const (
	PositionLeft PointPosition = iota + 1
	PositionRight
	NoEndPosition
	UnintendedPosition
)

// The values of PreloadState.
const (
	NotYetPreloadable PreloadState = iota + 1
	ReadyForPreload
	Preloading
	PreloadingAborted
)

// The values of SCPConnection.
const (
	SCPNotAvailable SCPConnection = iota + 1
	SCPAvailable
	SCPConnected
	SCPDisturbed
)

// The values of StatusTechnical.
const (
	Ok StatusTechnical = iota + 1
	Warning
	FailureNonCritical
	FailureCritical
)

// The values of TransportLayer.
const (
	UDP TransportLayer = iota + 1
	TLS
)

// The values of TurnFailure that a point gives.
const (
	NoFailure    TurnFailure = 0
	Timeout      TurnFailure = 1
	NoDrivePower TurnFailure = 4
	OtherFailure TurnFailure = 5
)
