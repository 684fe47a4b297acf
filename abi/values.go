package abi

import "strconv"

// Side is one of the two end positions, as the target of a command.
type Side uint8

// The sides.
const (
	NoSide Side = iota
	Left
	Right
)

func (s Side) String() string { return name(uint8(s), "none", "left", "right") }

// The methods below have no branch, which is dear in Go's WebAssembly. They rely on left
// being 1 and right 2 in every enumeration.

// Opposite returns the other side. NoSide has none.
func (s Side) Opposite() Side { return (s>>1 | s<<1) & (Left | Right) }

// Position returns the end position on this side.
func (s Side) Position() Position { return Position(s) }

// Degraded returns the degraded position on this side.
func (s Side) Degraded() Degraded { return Degraded(s) }

// Drive returns the drive towards this side.
func (s Side) Drive() Drive { return Drive(s) }

// Pattern returns the 4-wire pattern of the end position on this side.
func (s Side) Pattern() Detection {
	return Detection(s&Left)*PatternLeft | Detection(s>>1)*PatternRight
}

// Position is where a point, or one of its machines, lies.
type Position uint8

// The positions. PositionUnknown is never reported to the interlocking.
const (
	PositionUnknown Position = iota
	PositionLeft
	PositionRight
	NoEndPosition
	UnintendedPosition
)

func (p Position) String() string {
	return name(uint8(p), "unknown", "left", "right", "no-end", "unintended")
}

// Degraded says whether only non-crucial machines keep a point from an end position.
type Degraded uint8

// The degraded positions. DegradedUnknown is never reported to the interlocking.
const (
	DegradedUnknown Degraded = iota
	DegradedLeft
	DegradedRight
	NotDegraded
	DegradedNotApplicable
)

func (d Degraded) String() string {
	return name(uint8(d), "unknown", "degraded-left", "degraded-right", "not-degraded", "not-applicable")
}

// Detection is the raw detection input of one machine. On a non-4-wire machine it
// holds a [Position]. On a 4-wire machine it holds the pattern ABCD, A in bit 3.
type Detection uint8

// The 4-wire patterns of the end positions.
const (
	PatternLeft  Detection = 0b1010
	PatternRight Detection = 0b0101
)

// Drive is the motor output of one machine, one bit for each direction.
type Drive uint8

// The drives. The guard vetoes DriveLeft|DriveRight.
const (
	Stop Drive = iota
	DriveLeft
	DriveRight
)

func (d Drive) String() string { return name(uint8(d), "stop", "left", "right", "both") }

// Event is the reason for a step. Every step carries the present inputs too.
type Event uint8

// The events.
const (
	// EventStart is the first step after a boot or an activation. The state block
	// is zero and Operation is Booting.
	EventStart Event = iota
	// EventInputs follows any change of the sensors, Operation or PDI.
	EventInputs
	// EventMove is a Cd_Move_Point towards Input.Command.
	EventMove
	// EventTimer is the expiry of the timer that the module started.
	EventTimer
	// EventMovementFailed is a failure of the movement that the host has detected.
	EventMovementFailed
	// EventStatusReport asks for the status report while the PDI is being
	// established. PDI is still PDIReady; an EventInputs with PDIEstablished follows.
	EventStatusReport
)

func (e Event) String() string {
	return name(uint8(e), "start", "inputs", "move", "timer", "movement-failed", "status-report")
}

// Operation is the state of the field element's life cycle, EST_EfeS_State.
type Operation uint8

// The operation states.
const (
	NoOperatingVoltage Operation = iota
	Booting
	Initialising
	Operational
	FallbackMode
)

func (o Operation) String() string {
	return name(uint8(o), "NO_OPERATING_VOLTAGE", "BOOTING", "INITIALISING", "OPERATIONAL", "FALLBACK_MODE")
}

// PDI is what the point logic needs to know of the connection to the interlocking.
type PDI uint8

// The PDI states.
const (
	// PDINotReady stands for SUSPENDED and both NOT_READY_FOR_PDI states.
	PDINotReady PDI = iota
	// PDIReady stands for both READY_FOR_PDI states and ESTABLISHING.
	PDIReady
	// PDIEstablished stands for ESTABLISHED.
	PDIEstablished
)

func (p PDI) String() string { return name(uint8(p), "not-ready", "ready", "established") }

// TimerRequest is what a step asks of its one timer.
type TimerRequest uint8

// The timer requests. TimerStart restarts a running timer.
const (
	TimerKeep TimerRequest = iota
	TimerStart
	TimerStop
)

func (t TimerRequest) String() string { return name(uint8(t), "keep", "start", "stop") }

// ReportKind names an SCI-P message from the point.
type ReportKind uint8

// The kinds of report.
const (
	NoReport ReportKind = iota
	ReportPosition
	ReportAbility
	ReportMovementFailed
)

func (k ReportKind) String() string {
	return name(uint8(k), "none", "position", "ability", "movement-failed")
}

func name(v uint8, names ...string) string {
	if int(v) < len(names) {
		return names[v]
	}
	return "invalid(" + strconv.Itoa(int(v)) + ")"
}
