package sandbox

import (
	"slices"

	"example.org/pointhost/abi"
)

// For the tests, which are outside the package because sandboxtest imports it.

const (
	StepFuel  = stepFuel
	StartFuel = startFuel
)

func (i *Instance) FuelLeft() int { return int(i.fuel.Get()) }

// Memory returns a copy of the module's memory, with zeros for the frame.
func (i *Instance) Memory() []byte {
	b := slices.Clone(i.memory.own())
	clear(b[i.origin.frame:][:abi.FrameSize])
	return b
}
