// Package guest turns a Go function into a point logic module. Other programs are meant to import it.
//
// Register the function in an init function of package main, and build with
//
//	GOOS=wasip1 GOARCH=wasm go build -trimpath -ldflags='-s -w -buildid=' -buildmode=c-shared
//
// The sandbox undoes all that a step does outside the state block, so a step may allocate a little.
// It must not allocate so much that a garbage collection begins, which needs more fuel than it has.
package guest

import "example.org/pointhost/abi"

// StepFunc is the whole logic of a module. It gets out as zero.
type StepFunc func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output)

// Step runs the function natively, so that it can be tested as an [abi.Logic] without WebAssembly.
func (f StepFunc) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	*out = abi.Output{}
	f(cfg, in, state, out)
	return nil
}

var registered StepFunc //nolint:unused,nolintlint // the exports read it, and they exist only in WebAssembly

// Register makes step the logic of this module.
func Register(step StepFunc) { registered = step }
