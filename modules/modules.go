// Package modules embeds the logic modules that ship with pointhost, built, and
// the conformance suite that any module is held to.
//
// After a change to modules/reference or abi, run "go generate ./modules".
//
// Other programs are meant to import this package.
package modules

import (
	"embed"
	"io/fs"
)

//go:generate go run ./internal/rebuild

// A string, so that no caller can alter the module that the next one gets.
//
//go:embed built/reference.wasm
var reference string

//go:embed conformance
var conformance embed.FS

// Reference returns the WebAssembly binary of the reference logic, which is written in Go.
func Reference() []byte { return []byte(reference) }

// Conformance returns the scenario files of the conformance suite, all in and
// below the folder "conformance".
func Conformance() fs.FS { return conformance }
