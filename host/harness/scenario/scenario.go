// Package scenario reads and writes scenario files. docs/testing.md describes the format.
//
// Other programs are meant to import this package.
// It is a tool, not trusted code: pointd does not link it.
package scenario

import (
	"time"

	"example.org/pointhost/abi"
)

// FormatVersion is the version of the file format.
const FormatVersion = 1

// MaxWait is the longest time that one step may wait.
const MaxWait = 24 * time.Hour

// Scenario is one run of a point: a situation, and stimuli with their expected outcomes.
type Scenario struct {
	Name        string
	Description string
	Covers      []string
	// File and Line say where the scenario starts, if it was read from a file.
	File string
	Line int
	// Pure asks that each step of the module is repeated on a new instance, with the same result.
	Pure  bool
	Point abi.Config
	Given Given
	Steps []Step
}

// Optional is a value that a file may leave out.
type Optional[T comparable] struct {
	Value T
	Set   bool
}

// Some returns an Optional that is set.
func Some[T comparable](v T) Optional[T] { return Optional[T]{v, true} }

// Or returns the value if it is set, and otherwise fallback.
func (o Optional[T]) Or(fallback T) T {
	if o.Set {
		return o.Value
	}
	return fallback
}

// PerMachine holds values for some or all machines of a point.
type PerMachine[T comparable] [abi.MaxMachines]Optional[T]

// Each returns a PerMachine that sets the first len(values) machines.
func Each[T comparable](values ...T) PerMachine[T] {
	var p PerMachine[T]
	for i, v := range values {
		p[i] = Some(v)
	}
	return p
}

// Given is the situation before the first step. The zero value is an operational
// point that lies right, is able to move and has never been commanded.
type Given struct {
	Detect        PerMachine[abi.Detection]
	Able          PerMachine[bool]
	InternalAble  Optional[bool]
	LastCommanded abi.Side
	PDIDown       bool
	PowerOff      bool
	// MDM makes each boot and each release lead to maintenance, in which a logic can be activated.
	MDM bool
}

// Kind says what a stimulus does.
type Kind uint8

// The kinds of stimulus. The zero Stimulus is a wait of no time.
const (
	Wait Kind = iota
	Command
	Detect
	Able
	InternalAble
	MovementFailed
	ClosePDI
	ConnectPDI
	ReleasePDI
	LosePDI
	Reset
	Fallback
	Power
	Settled
	Settle
	Activate
)

// Stimulus is what happens to the point in one step. The fields that its kind does not use are zero.
type Stimulus struct {
	Kind Kind
	// Side is the target of a Command.
	Side abi.Side
	// On is the new value of InternalAble, Power or Settled.
	On       bool
	Detect   PerMachine[abi.Detection]
	Able     PerMachine[bool]
	Duration time.Duration
	// Settle is true for the machines that settle.
	Settle [abi.MaxMachines]bool
}

// Step is one stimulus and what must follow from it.
type Step struct {
	Line int
	Stimulus
	Expect Expect
	// OneOf, if not empty, stands in place of Expect: the first alternative that matches counts.
	OneOf []Alternative
}

// Alternative is one of several outcomes that a step allows.
type Alternative struct {
	Expect
	// Then runs after this alternative, before the rest of the scenario.
	Then []Step
	// End ends the scenario after Then.
	End bool
}

// Expect is the outcome of a step. The zero value wants no telegram and no fault, and checks nothing else.
type Expect struct {
	Sent             []abi.Report
	AnySent          bool
	Drive            PerMachine[abi.Drive]
	DetectionVoltage PerMachine[bool]
	State            Optional[abi.Operation]
	LastCommanded    Optional[abi.Side]
	TimerRunning     Optional[bool]
	TimerLeft        Optional[time.Duration]
	Observed         Observed
	Fault            Fault
}

// Observed is what a step expects of [abi.Observed].
type Observed struct {
	Position Optional[abi.Position]
	Degraded Optional[abi.Degraded]
	Able     Optional[bool]
	Required Optional[abi.Side]
	Machines PerMachine[abi.Position]
}

// Fault is a way in which a module causes FALLBACK_MODE.
type Fault uint8

// The faults.
const (
	NoFault Fault = iota
	// Fatal is the module's own request.
	Fatal
	// Veto is an output that the guard refuses.
	Veto
	// Trap is a step that ends in an error, exhausted fuel included.
	Trap
)

func (f Fault) String() string { return [...]string{"none", "fatal", "veto", "trap"}[f] }
