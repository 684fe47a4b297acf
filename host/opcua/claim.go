package opcua

import (
	"context"
	"errors"
	"net"
)

// claim is the memory of one request, from its first byte to the last of its answer. One goroutine at a time has it.
type claim struct {
	account *account
	ended   context.Context // with the connection
	taken   int64           // from the account
	used    int64           // of that
}

func (c *connection) newClaim() *claim { return &claim{account: c.account, ended: c.ctx} }

// take waits for the bytes. It fails only if the connection ends meanwhile.
func (c *claim) take(bytes int) error {
	const step = 2 << 10 // so that decoding does not go to the pool for each value
	if lack := c.used + int64(bytes) - c.taken; lack > 0 {
		lack = max(lack, step)
		if err := c.account.take(c.ended, lack); err != nil {
			return err
		}
		c.taken += lack
	}
	c.used += int64(bytes)
	return nil
}

// keep gives back all but the bytes.
func (c *claim) keep(bytes int) {
	c.used = min(c.used, int64(bytes))
	c.account.give(c.taken - c.used)
	c.taken = c.used
}

func (c *claim) release() { c.keep(0) }

// move returns a claim, for another goroutine, that holds what this one did.
func (c *claim) move() *claim {
	moved := *c
	c.taken, c.used = 0, 0
	return &moved
}

// meteredSocket passes on what it has read only once there is memory for it. Until then, TCP holds the client back.
type meteredSocket struct {
	net.Conn
	arriving *claim // nil between messages
}

func (s *meteredSocket) Read(b []byte) (int, error) {
	n, err := s.Conn.Read(b)
	if s.arriving == nil {
		return n, err
	}
	// The channel keeps each chunk, and then joins them.
	if err := s.arriving.take(2 * n); err != nil {
		return 0, err
	}
	return n, err
}

// CloseWrite lets the client read why its connection ends.
func (s *meteredSocket) CloseWrite() error {
	if tcp, ok := s.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return errors.ErrUnsupported
}
