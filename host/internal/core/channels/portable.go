package channels

import (
	"errors"
	"net"
	"net/netip"

	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

// portable is a channel of package transport, whose own goroutines wait for the network.
type portable struct {
	transport *transport.Transport
	protocol  transport.Protocol
	arrived   chan transport.Packet
	packet    transport.Packet
	stop      chan struct{}
	strangers uint64 // at the last call of stranger
}

func openPortable(config transport.Config, end rasta.Config, wake func()) (channel, error) {
	t, err := transport.Open(config, end)
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		return nil, cause // without the transport's number for its only channel
	} else if err != nil {
		return nil, err
	}
	p := &portable{transport: t, protocol: config.Protocol, arrived: make(chan transport.Packet, 1), stop: make(chan struct{})}
	go p.forward(wake)
	return p, nil
}

// forward wakes the owner once for each frame, and only when the one before has been taken.
func (p *portable) forward(wake func()) {
	for {
		select {
		case packet := <-p.transport.Packets():
			select {
			case p.arrived <- packet:
				wake()
			case <-p.stop:
				return
			}
		case <-p.stop:
			return
		}
	}
}

func (p *portable) transmit(frame []byte) { p.transport.Transmit(frame) }

func (p *portable) receive() ([]byte, bool) {
	select {
	case p.packet = <-p.arrived:
		return p.packet.Bytes(), true
	default:
		return nil, false
	}
}

func (p *portable) fault() error {
	status := p.transport.Status()[0]
	if p.protocol == transport.TLS && status.Connected {
		return nil // whatever has failed was another caller's handshake
	}
	return status.LastError
}

func (p *portable) stranger() (from netip.AddrPort) {
	if status := p.transport.Status()[0]; status.Strangers != p.strangers {
		from, p.strangers = status.Stranger, status.Strangers
	}
	return from
}

func (p *portable) descriptor() (int, bool) { return 0, false }

func (p *portable) close() {
	close(p.stop)
	p.transport.Close()
}
