//go:build !linux

package wait

// Native returns the best waiter that this system has.
func Native() (Waiter, error) { return Portable(), nil }
