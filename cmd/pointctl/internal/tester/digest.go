package tester

import "example.org/pointhost/signing"

// Digest returns the SHA-256 of the module that [Open] would compile.
func Digest(name string) (signing.Digest, error) {
	wasm, _, err := read(name)
	return signing.Sum(wasm), err
}
