// Package gpiovm tests pointd and package gpio against a real kernel. The test binary
// is the first process of the virtual machine that "make test-gpio" boots. Anywhere
// else its tests skip.
package gpiovm
