//go:build !unix

package dscp

// setTrafficClass has nothing to set: Windows marks packets by a QoS policy, not by a socket option.
func setTrafficClass(uintptr, int) error { return nil }
