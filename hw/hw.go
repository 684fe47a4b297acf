// Package hw is the interface between the controller and the equipment at the
// track: point machines (P3) and the maintainer's display (P1). Packages gpio
// and sim implement it.
package hw

import (
	"time"

	"example.org/pointhost/abi"
)

// HeartbeatPeriod is the time between two calls of [Device.Heartbeat].
const HeartbeatPeriod = 100 * time.Millisecond

// Inputs is everything that the controller reads.
type Inputs struct {
	abi.Sensors
	// NoVoltage is true while the supply is outside its range for operation.
	NoVoltage bool
	// Reset is true while the local reset is pressed.
	Reset bool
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
