// Package system holds only tests: those of a whole point with its peers, over loopback.
package system
