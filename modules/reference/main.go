// Command reference is the reference point logic as a WebAssembly module.
// "go generate ./modules" builds it.
package main

import (
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/modules/reference/logic"
)

// The module is a reactor: the host initialises it and never runs main.
func init() { guest.Register(logic.Step) }

func main() {}
