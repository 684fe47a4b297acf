//go:build unix

package dscp

import "syscall"

// setTrafficClass sets both options, because an IPv6 socket may also carry IPv4.
func setTrafficClass(fd uintptr, class int) error {
	err := syscall.SetsockoptInt(int(fd), syscall.IPPROTO_IP, syscall.IP_TOS, class)
	own, _ := syscall.Getsockname(int(fd)) // without it, the result of IPv4 stands
	if _, six := own.(*syscall.SockaddrInet6); six {
		return syscall.SetsockoptInt(int(fd), syscall.IPPROTO_IPV6, syscall.IPV6_TCLASS, class)
	}
	return err
}
