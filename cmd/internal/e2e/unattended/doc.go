// Package unattended tests that a point needs no visit: whole points on loopback,
// with damaged stores, wrong clocks and lapsing certificates, mended by an MDM alone.
package unattended
