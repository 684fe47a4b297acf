package guest

import (
	"unsafe"

	"example.org/pointhost/abi"
)

// The decoded parts are static because arguments of an indirect call would escape to the heap.
var (
	frame abi.Frame
	cfg   abi.Config
	in    abi.Input
	out   abi.Output
)

//go:wasmexport pointhost_abi_version
func abiVersion() uint32 { return abi.Version }

//go:wasmexport pointhost_frame
func frameAddress() unsafe.Pointer { return unsafe.Pointer(&frame) }

//go:wasmexport pointhost_step
func step() {
	decode(&frame, &cfg, &in)
	out = abi.Output{}
	registered(&cfg, &in, frame.State(), &out)
	encode(&frame, &out)
}
