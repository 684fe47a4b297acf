// Package hw is the interface between the controller and the equipment at the
// track: point machines (P3) and the maintainer's display (P1). Packages gpio
// and sim implement it.
package hw

import (
	"errors"
	"time"

	"example.org/pointhost/abi"
)

// HeartbeatPeriod is the time between two calls of [Device.Heartbeat].
const HeartbeatPeriod = 100 * time.Millisecond

// ErrContradiction is the error of a device whose detection has shown what no position of the blades
// can explain. A welded contact hides again after the next throw, so only a reset may clear this fault.
var ErrContradiction = errors.New("the detection contradicts itself")

// ErrPanel is the warning of a device whose test has found a lamp or the local reset faulty.
var ErrPanel = errors.New("the test of the lamps and the local reset has failed")

// Hindrance is why no motor may run. A movement that meets one has failed.
type Hindrance uint8

// The hindrances.
const (
	NoHindrance Hindrance = iota
	// CutOut is a crank handle in a machine.
	CutOut
	Overload
	// Stall is a gap in the heartbeat that was long enough for the safety relay to drop.
	Stall
	// SlowDisk is the controller's own: a 4-wire motor has waited too long for its command to be stored.
	SlowDisk
)

func (h Hindrance) String() string {
	return [...]string{"none", "cut-out", "overload", "stall", "slow disk"}[h]
}

// Inputs is everything that the controller reads.
type Inputs struct {
	abi.Sensors
	// NoVoltage is true while the supply is outside its range for operation.
	NoVoltage bool
	// Reset is true while the local reset is pressed.
	Reset     bool
	Hindrance Hindrance
	// Warning is a fault that the device can work with.
	Warning error
}

// Outputs is everything that the controller sets. The zero value is all off.
type Outputs struct {
	abi.Actuators
	// Observed and Operation feed the local display.
	Observed  abi.Observed
	Operation abi.Operation
}

// Device is the equipment of one point. One goroutine calls its methods, and none
// of them waits. After an error from any of them the device has switched its
// outputs off as far as it can, and keeps failing until it is opened anew.
type Device interface {
	// Read returns the present inputs, which take account of every earlier Write:
	// a machine whose detection voltage was just switched off is no longer settled.
	Read() (Inputs, error)
	// Changed signals that Read may now return something else, or fail.
	Changed() <-chan struct{}
	// Write sets all outputs. It switches off before it switches on.
	Write(Outputs) error
	// Heartbeat toggles the output that holds the external safety relay. The
	// controller loop calls it every HeartbeatPeriod, and nothing else does.
	Heartbeat() error
	// Close switches all outputs off and releases the equipment.
	Close() error
}

// Panel is the maintainer's display and local reset of a [Device] that has them. As far as their
// own lines work, they go on working after the device has failed, until it is closed.
type Panel interface {
	// ShowChannels shows which network channels are up.
	ShowChannels(up [2]bool)
	// ShowOperation takes the place of Write once the device has failed.
	ShowOperation(abi.Operation)
	// ResetPressed takes the place of Read once the device has failed. Changed signals its changes.
	ResetPressed() bool
}
