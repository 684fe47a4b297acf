// Package model names what SDI shows, for the point and for its clients.
//
// The names, types and numbers in [Namespace] are those of the EULYNX diagnostic
// model, odd spellings included. What that model has no place for is in [OwnNamespace].
package model

// The namespaces.
const (
	Namespace    = "http://twin.eulynx.eu/generic"
	OwnNamespace = "urn:pointhost:sdi:1"
)

// Name is the browse name of a node in [Namespace].
type Name string

// OwnName is the browse name of a node in [OwnNamespace].
type OwnName string

// The objects below Objects.
const (
	Point     Name = "Point"
	SCP       Name = "SCP"
	Server    Name = "OpcUaServer"
	Equipment Name = "Equipment"
)

// The objects that are numbered from 1, below Point and SCP.
const (
	Machine Name = "PointMachine"
	Channel Name = "TransportChannelRasta"
)

// PDI is the object below SCP.
const PDI Name = "SCI_PDI"

// The variables that change, of Point and of its machines.
const (
	Identification        Name = "SubsystemIdentification"
	Technical             Name = "StatusTechnical"
	BasicData             Name = "BasicDataReadable"
	OperationStatus       Name = "OperationStatus"
	Position              Name = "Position"
	PositionDegraded      Name = "PositionDegraded"
	LastCommandedPosition Name = "LastCommandedPosition"
	MovementStatus        Name = "MovementStatus"
	AggregateAbleToMove   Name = "AggregateAbleToMoveStatus"
	PointAbleToMove       Name = "PointAbleToMoveStatus"
	OperationTimer        Name = "PointOperationTimer"
	TurnCounter           Name = "TurnCounter"
	AbleToMove            Name = "AbleToMoveStatus"
	IsCrucial             Name = "IsCrucial"
	MachineType           Name = "MachineType"
)

// The variables that change, of SCP, its PDI and its channels.
const (
	SCPStatus        Name = "ScpConnectionStatus"
	ConnectionStatus Name = "ConnectionStatus"
	PDIStatus        Name = "Connectionstatus"
	ChannelStatus    Name = "Status"
	ErrorsAddress    Name = "EC_address"
	ErrorsCS         Name = "EC_CS"
	ErrorsSafety     Name = "EC_safety"
	ErrorsSN         Name = "EC_SN"
	ErrorsType       Name = "EC_type"
	Missed           Name = "N_missed"
)

// The fields of a turn event and of a PDI event.
const (
	CommandedPosition    Name = "CommandedPosition"
	FailureReason        Name = "FailureReason"
	IsEndPositionReached Name = "IsEndPositionReached"
	TurnTime             Name = "TurnTime"
	EventNotification    Name = "EventNotification"
	Error                Name = "Error"
)

// The members of Point that are this project's own.
const (
	// ControllerTime is set by the controller loop once a second. If it stands still, so does everything else.
	ControllerTime OwnName = "ControllerTime"
	// Boots counts the boots since the process started. Nodes come and go only before it changes.
	Boots   OwnName = "Boots"
	CSS     OwnName = "CSS"
	CSNS    OwnName = "CSNS"
	Journal OwnName = "Journal"
	// Warnings lists, one sentence each, what is wrong without taking the point out of service.
	Warnings OwnName = "Warnings"
	// ClockSynchronised says whether the point is sure of its time.
	ClockSynchronised OwnName = "ClockSynchronised"
	// CertificateExpiry is the earliest end of a certificate or revocation list that the point depends on.
	CertificateExpiry OwnName = "CertificateExpiry"
)

// Drive is the motor output of a machine, as a [Movement]: the indication P3_Moving_N.
const Drive OwnName = "Drive"
