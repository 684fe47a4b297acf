// Package abi is the contract between the host and a point logic module.
//
// A module is a pure step. The host writes a [Config], an [Input] and the
// [State] block into one frame in the module's memory and calls it. The module
// updates the state block and fills in an [Output]. It has no clock, no
// randomness and no host calls, and keeps nothing outside the state block.
//
// The host steps a module only in BOOTING, INITIALISING and OPERATIONAL. On the
// way to any other state, and to BOOTING, it switches the outputs off, stops the
// timer and zeroes the state block itself.
//
// docs/abi.md gives the byte layout for other languages.
//
// Other programs are meant to import this package.
package abi

// Version is the ABI version that this package describes.
const Version = 1

// MaxMachines is the largest number of point machines on one point.
const MaxMachines = 8

// The names that a module exports, besides its memory.
const (
	// ExportVersion, () -> i32, returns the ABI version of the module.
	ExportVersion = "pointhost_abi_version"
	// ExportFrame, () -> i32, returns the address of the frame, which never moves.
	ExportFrame = "pointhost_frame"
	// ExportStep, () -> (), runs one step on the frame.
	ExportStep = "pointhost_step"
)

// Logic is a point logic that can be stepped: a sandboxed module, or native code in a test.
type Logic interface {
	// Step overwrites out and updates state. After an error the logic must not be used again.
	Step(cfg *Config, in *Input, state *State, out *Output) error
}
