// Package tester is the work of pointctl test, explore and diff: loading modules,
// running many scenarios or configurations, and the reports.
package tester

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// The names that stand for the embedded modules.
const (
	Reference = "builtin:reference"
	C         = "builtin:c"
	Rust      = "builtin:rust"
)

// Module is a module that is ready for the interpreter.
type Module struct {
	Name string
	New  harness.Module
	// Packages is what the module is held to.
	Packages abi.Packages
	// Unchecked is what its manifest declares besides.
	Unchecked abi.Packages
	// Digest is the SHA-256 of the WebAssembly binary.
	Digest   signing.Digest
	compiled *sandbox.Module
	wasm     []byte
	notes    notes
}

// Open compiles a .wasm file, the logic in a package or an embedded module. It does
// not check signatures. The named functional packages, if any, narrow those of a manifest.
func Open(ctx context.Context, name string, packages []string) (*Module, error) {
	wanted, err := ParsePackages(packages)
	if err != nil {
		return nil, err
	}
	if wanted = cmp.Or(wanted, abi.AllPackages); wanted&abi.BasicPackages == 0 {
		return nil, fmt.Errorf("--packages: name at least one of: %v", abi.BasicPackages)
	}
	wasm, declared, err := read(name)
	if err != nil {
		return nil, err
	}
	compiled, err := sandbox.Compile(ctx, wasm)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	m := &Module{Name: name, Packages: wanted & cmp.Or(declared, abi.AllPackages), Unchecked: declared &^ wanted, Digest: signing.Sum(wasm), compiled: compiled, wasm: wasm}
	m.New = m.watch(harness.Sandboxed(ctx, compiled))
	// A module that cannot start is one error, not a failure of every scenario.
	trial, err := m.New()
	if err != nil {
		defer m.Close()
		return nil, fmt.Errorf("%s: %w", name, m.explainStart(ctx, err))
	}
	harness.Discard(trial)
	return m, nil
}

// Close frees the module.
func (m *Module) Close() {
	_ = m.compiled.Close()
	if m.notes.tracer != nil {
		m.notes.tracer.Close()
	}
}

// Size returns the size of the WebAssembly binary.
func (m *Module) Size() int { return len(m.wasm) }

// Load returns an embedded module, or else the file of that name.
func Load(name string) ([]byte, error) {
	switch name {
	case Reference:
		return modules.Reference(), nil
	case C:
		return modules.C(), nil
	case Rust:
		return modules.Rust(), nil
	default:
		return yamlfile.Load(name, signing.MaxSize)
	}
}

// read returns no functional packages for a bare module, which has no manifest to declare any.
func read(name string) ([]byte, abi.Packages, error) {
	data, err := Load(name)
	if err != nil || !signing.IsPackage(data) {
		return data, 0, err
	}
	contents, err := unpack(data)
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", name, err)
	}
	return contents.Payload, contents.Manifest.Packages, nil
}

func unpack(data []byte) (signing.Contents, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return signing.Contents{}, err
	}
	if pkg.Item() != signing.Logic {
		return signing.Contents{}, fmt.Errorf("the package holds the item %v, not %v", pkg.Item(), signing.Logic)
	}
	return pkg.Unverified()
}

// ParsePackages reads the values of --packages. No names give the empty set.
func ParsePackages(names []string) (abi.Packages, error) {
	var set abi.Packages
	for _, name := range names {
		p, known := abi.PackageNamed(strings.ToLower(strings.TrimSpace(name)))
		if !known {
			return 0, fmt.Errorf("--packages: %q is not one of: %v", name, abi.AllPackages)
		}
		set |= p
	}
	return set, nil
}
