package modules

import _ "embed"

// After a change to modules/c or abi/c, run modules/c/build.sh. It needs clang and
// lld, so "go generate" leaves it out.
//
//go:embed built/c.wasm
var c string

// C returns the WebAssembly binary of the second logic, which is written in freestanding C.
func C() []byte { return []byte(c) }
