// Package signing reads packages and verifies them against a trust policy.
//
// A package is a tar file with a manifest, one payload and any number of
// Sigstore bundles, each a signature over the exact bytes of the manifest. [Read]
// takes the container apart, and [Policy.Verify] checks the signatures before it
// parses the manifest. Everything works offline and in memory.
//
// This package handles no private key. Package pack makes and signs packages.
// docs/packages.md is the manual, and docs/formats.md gives the layout.
//
// Other programs are meant to import this package.
package signing
