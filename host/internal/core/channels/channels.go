// Package channels is the point's RaSTA channels. Each is bound by a goroutine of its own, which keeps
// trying, so a channel that cannot be bound holds up neither the other (Eu.PoS.1034) nor the owner.
package channels

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

// retryPeriod is the time between two attempts to bind a channel.
const retryPeriod = time.Second

// channel is one bound channel. The owner's goroutine calls its methods, and only close may wait.
type channel interface {
	transmit(frame []byte)
	// receive returns a frame that has arrived, which is valid until the next call.
	receive() (frame []byte, ok bool)
	// fault returns what is wrong with the channel at present, or nil.
	fault() error
	// stranger returns an address that it has refused since the last call, if any.
	stranger() netip.AddrPort
	// descriptor returns the socket that the owner must wait for, if the channel does not wake it.
	descriptor() (fd int, polled bool)
	close()
}

// attempt is the result of trying to bind a channel.
type attempt struct {
	index int
	bound channel
	err   error
}

// Set is the channels to the interlocking, and a [rasta.Link]. It belongs to one goroutine, and none of its methods waits.
type Set struct {
	config   transport.Config
	latest   []attempt // of each channel; the zero value before its first
	sockets  []int
	attempts chan attempt
	cancel   context.CancelFunc
	binders  sync.WaitGroup
}

// Open begins to bind the channels. If after is not nil it first waits until that is closed, as the
// result of an earlier set's Close will be. The owner's waiter is woken, or finds one of [Set.Sockets]
// readable, whenever [Set.Receive] has something to do.
func Open(config transport.Config, end rasta.Config, after <-chan struct{}, owner wait.Waiter) *Set {
	s := &Set{
		config: config, latest: make([]attempt, len(config.Channels)),
		attempts: make(chan attempt, len(config.Channels)),
	}
	var ctx context.Context
	ctx, s.cancel = context.WithCancel(context.Background())
	for i := range config.Channels {
		one := config
		one.Channels = config.Channels[i : i+1]
		open := func() (channel, error) { return openPortable(one, end, owner.Wake) }
		if config.Protocol == transport.UDP && owner.Polls() {
			open = func() (channel, error) { return openPolled(one.Channels[0], config.DSCP) }
		}
		s.binders.Go(func() {
			if after != nil {
				<-after
			}
			s.keepBinding(ctx, i, open, owner.Wake)
		})
	}
	return s
}

func (s *Set) keepBinding(ctx context.Context, index int, open func() (channel, error), wake func()) {
	for ctx.Err() == nil {
		a := attempt{index: index}
		a.bound, a.err = open()
		s.attempts <- a // Receive takes it, or else Close
		if wake(); a.err == nil {
			return
		}
		select {
		case <-time.After(retryPeriod):
		case <-ctx.Done():
		}
	}
}

// Serves reports whether the set can be kept for this configuration. TLS never is, so that a
// reboot reads renewed certificates.
func (s *Set) Serves(config transport.Config) bool {
	return config.Protocol == transport.UDP && s.config.Protocol == transport.UDP &&
		config.DSCP == s.config.DSCP && slices.Equal(config.Channels, s.config.Channels)
}

// Tried reports whether each channel has been bound, or has failed to be at least once.
func (s *Set) Tried() bool {
	return !slices.ContainsFunc(s.latest, func(a attempt) bool { return a.bound == nil && a.err == nil })
}

// Sockets returns the descriptors that the owner must wait for.
func (s *Set) Sockets() []int { return s.sockets }

// Receive returns a frame that has arrived on a channel, counted from 0. It is valid until the next call.
func (s *Set) Receive(index int) (frame []byte, ok bool) {
	for len(s.attempts) > 0 {
		a := <-s.attempts
		if s.latest[a.index] = a; a.bound == nil {
			continue
		}
		if fd, polled := a.bound.descriptor(); polled {
			s.sockets = append(s.sockets, fd)
		}
	}
	if index >= len(s.latest) || s.latest[index].bound == nil {
		return nil, false
	}
	return s.latest[index].bound.receive()
}

// Transmit sends a frame on every channel that is bound.
func (s *Set) Transmit(frame []byte) {
	for _, a := range s.latest {
		if a.bound != nil {
			a.bound.transmit(frame)
		}
	}
}

// Faults returns what is wrong with each channel at present.
func (s *Set) Faults() (faults [rasta.MaxChannels]error) {
	for i, a := range s.latest {
		if faults[i] = a.err; a.bound != nil {
			faults[i] = a.bound.fault()
		}
	}
	return faults
}

// Strangers returns an address that each channel has refused since the last call, if any.
func (s *Set) Strangers() (from [rasta.MaxChannels]netip.AddrPort) {
	for i, a := range s.latest {
		if a.bound != nil {
			from[i] = a.bound.stranger()
		}
	}
	return from
}

// Close gives the sockets up, after which no method may be called. The result is closed once their addresses are free.
func (s *Set) Close() <-chan struct{} {
	s.cancel()
	closed := make(chan struct{})
	go func() {
		s.binders.Wait()
		close(s.attempts)
	}()
	go func() {
		defer close(closed)
		for a := range s.attempts {
			s.latest[a.index] = a
		}
		for _, a := range s.latest {
			if a.bound != nil {
				a.bound.close()
			}
		}
	}()
	return closed
}
