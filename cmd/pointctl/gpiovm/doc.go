// Package gpiovm is empty, and keeps an import path that has been released.
//
// Deprecated: The tests of "make test-gpio" are in cmd/internal/e2e/gpiovm.
package gpiovm
