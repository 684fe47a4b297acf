// Command allocating is the reference logic with 16 kB of garbage in each step.
package main

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/modules/reference/logic"
)

var garbage []byte

func init() {
	guest.Register(func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		garbage = make([]byte, 16_000)
		logic.Step(cfg, in, state, out)
	})
}

func main() {}
