package opcua

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// handshake is the time that a connection gets to reach an active session. It grows with the bytes that
// move, so that a slow link gets through and a peer that only trickles does not.
type handshake struct {
	start time.Time
	bytes int64 // that had moved by then
}

func (c *connection) startHandshake() {
	c.handshake = handshake{time.Now(), c.conn.Activity().Bytes}
}

// limitWait ends the connection if the client makes no progress before stop is called.
func (c *connection) limitWait() (stop func()) {
	if !c.active() {
		h := c.handshake
		return wire.Watch(func() time.Time {
			moved := (c.conn.Activity().Bytes - h.bytes) >> 10
			return h.start.Add(min(handshakeTimeout+time.Duration(moved)*handshakePerKiB, maxHandshake))
		}, func() {
			c.stop(Refuse(ua.StatusBadTimeout, "no session was activated within %v", time.Since(h.start).Round(time.Second)))
		})
	}
	start, timeout := time.Now(), c.session.timeout
	return wire.Watch(func() time.Time { return wire.Latest(start, c.lastSign()).Add(timeout) }, func() {
		c.stop(Refuse(ua.StatusBadTimeout, "the client was silent for %v", timeout))
	})
}

// lastSign returns when the client was last heard, may last have been busy receiving, or was last kept waiting for memory.
func (c *connection) lastSign() time.Time {
	a := c.conn.Activity()
	return wire.Latest(a.Heard, a.Delivered, c.account.waited())
}

// heldUp returns until when a long message, in either direction, may have kept the client's Publish requests away.
// So do a wait for memory and the loss of the connection.
func (c *connection) heldUp() time.Time {
	if c.ctx.Err() != nil {
		return time.Now()
	}
	a := c.conn.Activity()
	return wire.Latest(a.Busy, a.Delivered, c.account.waited())
}
