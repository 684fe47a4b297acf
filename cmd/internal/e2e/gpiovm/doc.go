// Package gpiovm tests pointd and package gpio against a real kernel. The test binary
// is the first process of the virtual machine that "make test-gpio" boots. In that of
// "make test-board" it hands over to Debian's systemd, which runs it again for the tests
// whose names begin with TestBoard. Anywhere else its tests skip.
package gpiovm
