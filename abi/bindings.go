//go:build !wasm

package abi

import "embed"

// Bindings holds the source that a module builds on: this package and guest for Go, c/pointhost.h and rust/pointhost.rs.
//
//go:embed config.go doc.go frame.go packages.go step.go values.go guest/*.go c/pointhost.h rust/pointhost.rs
var Bindings embed.FS
