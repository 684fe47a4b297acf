// Package slowlink is a link of a given rate and delay for tests and benchmarks, which can be cut.
// It relays TCP on loopback, or joins in-memory connections, which work in virtual time.
//
// It counts the bytes of the TCP stream and no headers, loses nothing, and queues up to 4 MiB each way.
package slowlink

import (
	"net"
	"sync"
	"time"
)

const (
	packetSize = 1220 // what TCP over IPv6 carries at the MTU of 1,280
	maxQueued  = 4 << 20 / packetSize
)

// Profile describes a link. The rate holds for each direction, and is shared by all connections.
type Profile struct {
	BitsPerSecond int
	Delay         time.Duration // one way
}

// What Eu.Doc.100 guarantees (Eu.PoS.1073, 1074, 1094, 1097).
var (
	SMI       = Profile{45_000, 250 * time.Millisecond}
	SDI       = Profile{30_000, 250 * time.Millisecond}
	SlowRadio = Profile{4_000, 1300 * time.Millisecond}
)

// Floor returns the time that the rate alone needs for some bytes.
func (p Profile) Floor(bytes int64) time.Duration {
	return time.Duration(float64(bytes) * 8 / float64(p.BitsPerSecond) * float64(time.Second))
}

// Direction is one way of a link.
type Direction uint8

// The directions: from the end that dialled, and back.
const (
	Up Direction = iota
	Down
)

// Fault is a way to cut a connection.
type Fault uint8

// The faults.
const (
	Reset     Fault = iota // both ends learn of it at once
	BlackHole              // nothing arrives any more, not even the end of the connection
)

type cut struct {
	fault     Fault
	direction Direction
	at        int64
}

// Link is safe for concurrent use.
type Link struct {
	closed chan struct{}
	tasks  sync.WaitGroup

	mu      sync.Mutex
	profile Profile
	free    [2]time.Time // when each direction has sent what it has begun to
	bytes   [2]int64
	cuts    []cut
}

// New returns a link without connections.
func New(p Profile) *Link { return &Link{profile: p, closed: make(chan struct{})} }

// Close ends all connections and relays.
func (l *Link) Close() {
	close(l.closed)
	l.tasks.Wait()
}

// Change gives the link another rate and delay.
func (l *Link) Change(p Profile) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.profile = p
}

// Bytes returns how much the link has carried in a direction.
func (l *Link) Bytes(d Direction) int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.bytes[d]
}

// CutAfter cuts the connection whose packet takes a direction so many bytes past its present count.
// Cuts happen in the order of the calls.
func (l *Link) CutAfter(d Direction, bytes int64, f Fault) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cuts = append(l.cuts, cut{f, d, l.bytes[d] + bytes})
}

// book gives a packet its time on the link, and says whether it meets a cut.
func (l *Link) book(d Direction, size int, queued time.Time) (sent, arrives time.Time, hit *cut) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.free[d].Before(queued) {
		l.free[d] = queued
	}
	l.free[d] = l.free[d].Add(l.profile.Floor(int64(size)))
	l.bytes[d] += int64(size)
	if len(l.cuts) > 0 && l.cuts[0].direction == d && l.bytes[d] > l.cuts[0].at {
		hit, l.cuts = &l.cuts[0], l.cuts[1:]
	}
	return l.free[d], l.free[d].Add(l.profile.Delay), hit
}

// Relay listens on loopback, passes each connection on to the target, and returns the address to dial.
func (l *Link) Relay(target string) (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	l.tasks.Go(func() {
		<-l.closed
		_ = listener.Close()
	})
	l.tasks.Go(func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			if far, err := net.Dial("tcp", target); err != nil {
				_ = near.Close()
			} else {
				l.join(near, far)
			}
		}
	})
	return listener.Addr().String(), nil
}
