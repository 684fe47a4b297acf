package transport

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"time"

	"example.org/pointhost/host/rasta"
)

// farewell is how long a closing channel may take over its last frames.
const farewell = 200 * time.Millisecond

var errFraming = errors.New("the peer sent a frame with an impossible length")

type outgoing struct {
	Packet
	queuedAt time.Time
}

// enqueue also works while the channel connects, so that the first ConnReq is not
// lost. When the queue is full the oldest frame goes, which RaSTA treats as any other loss.
func (c *tlsChannel) enqueue(frame []byte) {
	o := outgoing{queuedAt: time.Now()}
	o.size = copy(o.data[:], frame)
	for {
		select {
		case c.outbox <- o:
			return
		default:
		}
		select {
		case <-c.outbox:
			c.dropped.Add(1)
		default:
		}
	}
}

// stream reads and writes until either fails or ctx ends, and closes conn.
func (c *tlsChannel) stream(ctx context.Context, conn net.Conn) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	context.AfterFunc(ctx, func() { _ = conn.SetWriteDeadline(time.Now().Add(farewell)) }) // fails only once closed
	began, read := time.Now(), make(chan struct{})
	c.joined.Store(false)
	c.connected.Store(true)
	go func() {
		defer close(read)
		fail(c.readFrames(conn))
	}()
	fail(c.writeFrames(ctx, conn, began))
	_ = conn.Close() // the first fault is the one to report
	<-read
	return context.Cause(ctx)
}

func (c *tlsChannel) writeFrames(ctx context.Context, conn net.Conn, began time.Time) error {
	var o outgoing
	for {
		select {
		case o = <-c.outbox:
		case <-ctx.Done():
			if c.transport.ctx.Err() == nil {
				return nil // the next connection takes the rest
			}
			select {
			case o = <-c.outbox: // such as the DiscReq
			default:
				return nil
			}
		}
		if c.stale(&o, began) {
			c.dropped.Add(1)
		} else if _, err := conn.Write(o.Bytes()); err != nil {
			c.dropped.Add(1)
			return err
		}
	}
}

// stale reports whether a frame may belong to a RaSTA connection that the peer does not know. The peer on a
// new TLS connection may have restarted, and some stacks end at the first frame of their former life.
func (c *tlsChannel) stale(o *outgoing, began time.Time) bool {
	early := o.queuedAt.Before(began)
	switch kind := o.kind(); {
	case time.Since(o.queuedAt) > c.end.Tmax/2:
		return true
	case kind < rasta.ConnReq || kind > rasta.RetrData:
		return false
	case c.end.Role == rasta.Client:
		return early && kind != rasta.ConnReq
	default: // the client speaks first, and only the frame numbered 0 answers a ConnReq
		return early || !c.joined.Load() && binary.LittleEndian.Uint32(o.data[4:]) != 0
	}
}

// kind returns the message type of a frame, unchecked.
func (p *Packet) kind() rasta.Type { return rasta.Type(binary.LittleEndian.Uint16(p.data[10:])) }

// readFrames gives up on a silent channel long before TCP would. Even a client
// that cannot connect is heard within 3 Tmax.
func (c *tlsChannel) readFrames(conn net.Conn) error {
	p := Packet{Channel: c.index}
	for {
		if err := conn.SetReadDeadline(time.Now().Add(3 * c.end.Tmax)); err != nil {
			return err
		}
		if err := readFrame(conn, &p); err != nil {
			return err
		}
		c.joined.Store(p.kind() != rasta.ConnReq)
		c.transport.deliver(&p)
	}
}

// readFrame reads one frame from a stream, where only its length field delimits it.
func readFrame(r io.Reader, p *Packet) error {
	if _, err := io.ReadFull(r, p.data[:2]); err != nil {
		return err
	}
	size := int(binary.LittleEndian.Uint16(p.data[:]))
	if size < rasta.MinFrame || size > rasta.MaxFrame {
		return errFraming
	}
	p.size = size
	_, err := io.ReadFull(r, p.data[2:size])
	return err
}
