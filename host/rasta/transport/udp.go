package transport

import (
	"errors"
	"net"
	"net/netip"

	"example.org/pointhost/host/internal/socket"
)

// Socket is a bound UDP socket and the peer that it serves.
type Socket struct {
	Conn   *net.UDPConn
	Remote netip.AddrPort
}

// FromSockets makes a transport of sockets that are already bound, as when both
// ends use free ports. It owns them from then on, even if it fails.
func FromSockets(sockets ...Socket) (*Transport, error) {
	t := newTransport()
	var config Config
	var err error
	for _, s := range sockets {
		err = errors.Join(err, t.adopt(s))
		config.Channels = append(config.Channels, t.channels[len(t.channels)-1].Channel)
	}
	if err = errors.Join(err, config.Validate()); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

func (t *Transport) openUDP(c Channel) error {
	conn, err := socket.ListenUDP(c.Local, t.dscp)
	if err != nil {
		return err
	}
	return t.adopt(Socket{conn, c.Remote})
}

func (t *Transport) adopt(s Socket) error {
	t.onClose(s.Conn.Close)
	c := t.add(Channel{socket.Unmap(s.Conn.LocalAddr().(*net.UDPAddr).AddrPort()), socket.Unmap(s.Remote)})
	_ = s.Conn.SetReadBuffer(socket.ReceiveBuffer) // the default works too
	write, err := datagramWriter(s.Conn, c.Remote)
	if err != nil {
		return err
	}
	c.send = func(frame []byte) {
		if err := write(frame); err != nil {
			c.dropped.Add(1)
			c.note(err)
		} else {
			c.lastError.Store(nil)
		}
	}
	c.connected.Store(true)
	t.running.Go(func() { t.readUDP(c, s.Conn) })
	return nil
}

func (t *Transport) readUDP(c *channel, conn *net.UDPConn) {
	p := Packet{Channel: c.index}
	for {
		size, from, err := conn.ReadFromUDPAddrPort(p.data[:])
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // concerns one datagram
			c.note(err)
		case from.Port() != c.Remote.Port() || !socket.SameHost(from, c.Remote):
			c.refuseStranger(from)
		default:
			p.size = size
			t.deliver(&p)
		}
	}
}
