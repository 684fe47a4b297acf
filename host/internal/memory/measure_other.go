//go:build !linux

package memory

func measure() (room, heap) { return unlimited, readHeap() }
