package modules

import _ "embed"

// After a change to modules/rust or abi/rust, run modules/rust/build.sh.
//
//go:embed built/rust.wasm
var rust string

// Rust returns the WebAssembly binary of the third logic, which is written in no_std Rust.
func Rust() []byte { return []byte(rust) }
