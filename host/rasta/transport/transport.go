// Package transport carries RaSTA frames over UDP, or over TLS on TCP.
//
// A [Transport] serves a [rasta.Machine] that lives in the caller's own loop.
// A [Conn] joins the two behind blocking calls.
package transport

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"example.org/pointhost/host/internal/dscp"
	"example.org/pointhost/host/internal/socket"
	"example.org/pointhost/host/rasta"
)

// queueLength bounds each queue of frames.
const queueLength = 128

// Protocol is one of the two transports of Eu.Doc.92.
type Protocol uint8

// The protocols.
const (
	UDP Protocol = iota
	TLS
)

func (p Protocol) String() string {
	if p == TLS {
		return "tls"
	}
	return "udp"
}

// Channel is the two ends of a transport channel. A local port of 0 picks a free
// one. A TLS server accepts its client from any port.
type Channel struct{ Local, Remote netip.AddrPort }

// Config describes the channels to one peer.
type Config struct {
	Protocol Protocol
	Channels []Channel
	TLS      Credentials
	// DSCP marks every packet that this end sends: 0 to 63.
	DSCP uint8
	// KeyLog, if set, gets the secrets of each TLS connection, with which anyone can read it. It is for test tools.
	KeyLog io.Writer
	// Keeper, if set, has the last word on the credentials of each TLS connection.
	Keeper Keeper
}

// Mirror returns the channels of the other end. The caller supplies its credentials.
func (c Config) Mirror() Config {
	mirror := Config{Protocol: c.Protocol, TLS: Credentials{CA: c.TLS.CA}, DSCP: c.DSCP}
	for _, channel := range c.Channels {
		mirror.Channels = append(mirror.Channels, Channel{Local: channel.Remote, Remote: channel.Local})
	}
	return mirror
}

// Validate checks the configuration without opening a file or a socket.
func (c Config) Validate() error {
	if len(c.Channels) == 0 || len(c.Channels) > rasta.MaxChannels {
		return fmt.Errorf("there must be 1 or %d channels, not %d", rasta.MaxChannels, len(c.Channels))
	}
	for i, channel := range c.Channels {
		err := channel.validate(c.Protocol)
		if i > 0 && channel.Local.Port() != 0 && channel.Local == c.Channels[0].Local {
			err = fmt.Errorf("the local address %v is also that of channel 1", channel.Local)
		}
		if err != nil {
			return fmt.Errorf("channel %d: %w", i+1, err)
		}
	}
	if c.DSCP > dscp.Max {
		return fmt.Errorf("the DSCP %d is above %d", c.DSCP, dscp.Max)
	}
	if c.Protocol == TLS && slices.Contains([]string{c.TLS.Certificate, c.TLS.Key, c.TLS.CA}, "") {
		return errors.New("TLS needs a certificate, a key and a CA file")
	}
	return nil
}

func (c Channel) validate(protocol Protocol) error {
	local, remote := c.Local.Addr().Unmap(), c.Remote.Addr().Unmap()
	switch {
	case !local.IsValid() || !remote.IsValid():
		return errors.New("it needs a local and a remote address")
	case remote.IsUnspecified() || remote.IsMulticast() || protocol == UDP && c.Remote.Port() == 0:
		return fmt.Errorf("the remote address %v does not name one peer", c.Remote)
	case local.Is4() != remote.Is4():
		return fmt.Errorf("%v and %v mix IPv4 and IPv6", c.Local, c.Remote)
	case c.Local == c.Remote && c.Local.Port() != 0:
		return fmt.Errorf("both ends are %v", c.Local)
	default:
		return nil
	}
}

// Packet is a frame that arrived. It is a value, so that nothing is allocated or shared.
type Packet struct {
	Channel int // counted from 0
	size    int
	data    [rasta.MaxFrame + 1]byte // a longer datagram stays too long
}

// Bytes returns the frame.
func (p *Packet) Bytes() []byte { return p.data[:p.size] }

// Status describes one channel.
type Status struct {
	Channel          // with the port that was bound
	Connected bool   // always true for UDP
	Refused   uint64 // datagrams and connections from others, and failed handshakes
	Dropped   uint64 // frames that could not be sent
	// Stranger is the latest address that was refused for not being the peer's, and Strangers how many have been.
	Stranger  netip.AddrPort
	Strangers uint64
	LastError error // the latest fault; a TLS channel clears it when it connects, a UDP one when it sends
}

// Transport is the open channels to one peer. It is a [rasta.Link]. One goroutine
// at a time may send; the other methods are safe for concurrent use.
type Transport struct {
	keeper   Keeper // may be nil
	packets  chan Packet
	channels []*channel
	dscp     uint8
	ctx      context.Context // ends with Close
	cancel   context.CancelFunc
	running  sync.WaitGroup
}

type channel struct {
	Channel
	index            int
	send             func(frame []byte)
	connected        atomic.Bool
	refused, dropped atomic.Uint64
	lastError        atomic.Pointer[error]

	mu        sync.Mutex
	stranger  netip.AddrPort
	strangers uint64
}

func (c *channel) refuseStranger(from netip.AddrPort) {
	c.refused.Add(1)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stranger, c.strangers = socket.Unmap(from), c.strangers+1
}

func (c *channel) note(err error) { c.lastError.Store(&err) }

// Open binds the channels for the end that end describes. A TLS client connects in
// the background, and again whenever a channel fails.
func Open(config Config, end rasta.Config) (*Transport, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	open := (*Transport).openUDP
	if config.Protocol == TLS {
		secure, err := config.TLS.load()
		if err != nil && config.Keeper != nil { // which may have replaced the files; without that, nobody is trusted
			secure = config.TLS.config(x509.NewCertPool())
		} else if err != nil {
			return nil, err
		}
		secure.KeyLogWriter = config.KeyLog
		open = func(t *Transport, c Channel) error { return t.openTLS(c, secure, end) }
	}
	t := newTransport()
	t.dscp, t.keeper = config.DSCP, config.Keeper
	for i, c := range config.Channels {
		if err := open(t, Channel{socket.Unmap(c.Local), socket.Unmap(c.Remote)}); err != nil {
			t.Close()
			return nil, fmt.Errorf("RaSTA channel %d: %w", i+1, err)
		}
	}
	return t, nil
}

func newTransport() *Transport {
	t := &Transport{packets: make(chan Packet, queueLength)}
	t.ctx, t.cancel = context.WithCancel(context.Background())
	return t
}

func (t *Transport) add(ends Channel) *channel {
	c := &channel{Channel: ends, index: len(t.channels)}
	t.channels = append(t.channels, c)
	return c
}

// onClose runs f when the transport is closed.
func (t *Transport) onClose(f func() error) {
	t.running.Add(1)
	context.AfterFunc(t.ctx, func() {
		defer t.running.Done()
		_ = f() // closing a socket loses nothing
	})
}

// deliver waits for room, which leaves the surplus of a flood to the kernel to drop.
func (t *Transport) deliver(p *Packet) {
	select {
	case t.packets <- *p:
	default:
		select {
		case t.packets <- *p:
		case <-t.ctx.Done():
		}
	}
}

// Packets returns the frames that arrive. The channel is never closed.
func (t *Transport) Packets() <-chan Packet { return t.packets }

// Transmit sends a frame on every channel. It never blocks.
func (t *Transport) Transmit(frame []byte) {
	for _, c := range t.channels {
		c.send(frame)
	}
}

// TransmitOn sends a frame on one channel, counted from 0. It never blocks.
func (t *Transport) TransmitOn(channel int, frame []byte) { t.channels[channel].send(frame) }

// Status returns the state of each channel.
func (t *Transport) Status() []Status {
	all := make([]Status, len(t.channels))
	for i, c := range t.channels {
		all[i] = Status{Channel: c.Channel, Connected: c.connected.Load(), Refused: c.refused.Load(), Dropped: c.dropped.Load()}
		c.mu.Lock()
		all[i].Stranger, all[i].Strangers = c.stranger, c.strangers
		c.mu.Unlock()
		if err := c.lastError.Load(); err != nil {
			all[i].LastError = *err
		}
	}
	return all
}

// Close gives queued frames a moment to leave, closes the sockets and waits for the goroutines.
func (t *Transport) Close() {
	t.cancel()
	t.running.Wait()
}
