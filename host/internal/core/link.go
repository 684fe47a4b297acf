package core

import (
	"errors"
	"time"

	"example.org/pointhost/host/internal/core/channels"
	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
)

// linkPeriod is how often the port's owner hears the counters and the channels of RaSTA.
const linkPeriod = time.Second

// link is the SCP connection to the interlocking. Its sockets and diagnostic
// counters outlast a reboot that leaves its settings as they are.
type link struct {
	waiter wait.Waiter
	config rasta.Config
	// Both are nil while the link is closed.
	channels *channels.Set
	machine  *rasta.Machine
	// freed is closed once the channels before these have let go of their addresses.
	freed  <-chan struct{}
	buffer []byte
	// pdi is only for telling which telegrams are evidence.
	pdi      sci.Config
	evidence Evidence
}

// prepare has the channels bound. The connection stays down until open.
func (l *link) prepare(now time.Duration, config rasta.Config, network transport.Config) error {
	if l.channels != nil && config == l.config && l.channels.Serves(network) {
		return nil
	}
	l.close(now)
	if err := network.Validate(); err != nil {
		return err
	}
	machine, err := rasta.NewMachine(config, l)
	if err == nil {
		l.config, l.machine, l.channels = config, machine, channels.Open(network, config, l.freed, l.waiter)
	}
	return err
}

// Transmit implements [rasta.Link].
func (l *link) Transmit(frame []byte) { l.channels.Transmit(frame) }

func (l *link) tried() bool { return l.channels == nil || l.channels.Tried() }

func (l *link) open(now time.Duration) {
	if l.machine != nil {
		l.machine.Open(now)
	}
}

func (l *link) disconnect(now time.Duration) {
	if l.machine != nil {
		l.machine.Close(now, 0)
	}
}

func (l *link) close(now time.Duration) {
	if l.channels != nil {
		l.disconnect(now)
		l.freed, l.channels, l.machine = l.channels.Close(), nil, nil
	}
}

func (l *link) sockets() []int {
	if l.channels == nil {
		return nil
	}
	return l.channels.Sockets()
}

func (l *link) deadline() time.Duration {
	if l.machine == nil {
		return rasta.Never
	}
	return l.machine.Deadline()
}

// send ends the connection rather than lose a telegram, since the interlocking
// would go on believing the position before it.
func (l *link) send(now time.Duration, t sci.Telegram) error {
	if l.machine == nil || !l.machine.State().Connected() {
		return nil // the controller is about to hear of the disconnection
	}
	l.buffer = t.Append(l.buffer[:0])
	err := l.machine.Send(now, l.buffer)
	if err == nil || errors.Is(err, rasta.ErrNotConnected) {
		return nil
	}
	l.machine.Disconnect(now, 0)
	return err
}

// receiveFrames takes one frame at most from each channel, so that a flood on one cannot hide the other.
func (c *Core) receiveFrames() {
	for i := 0; i < rasta.MaxChannels && c.link.channels != nil; i++ {
		if frame, ok := c.link.channels.Receive(i); ok {
			c.link.keepFrame(frame)
			c.link.machine.Receive(c.now(), i, frame)
			c.serveLink()
		}
	}
}

func (c *Core) serveLink() {
	if c.link.machine == nil {
		return
	}
	for event := range c.link.machine.Events(c.now()) {
		switch event.Kind {
		case rasta.Received:
			c.link.keepTelegram(event.Message)
			c.controller.Receive(c.now(), event.Message)
		case rasta.Connected:
			c.controller.Connected(c.now())
		case rasta.Disconnected:
			c.controller.Disconnected(c.now())
		case rasta.Failed:
		}
		if event.Kind != rasta.Received {
			c.noteLink(&event)
		}
		c.act()
	}
}

func (c *Core) noteLink(event *rasta.Event) {
	now, snapshot := c.now(), new(Link)
	if event != nil {
		snapshot.Event = *event
	}
	if c.link.machine != nil {
		snapshot.Diagnostics, snapshot.Faults = c.link.machine.Diagnostics(now), c.link.channels.Faults()
		snapshot.Evidence = c.link.takeEvidence()
	}
	if channels := &snapshot.Diagnostics.Channels; c.equipment.panel != nil {
		c.equipment.panel.ShowChannels([2]bool{channels[0].Up, channels[1].Up})
	}
	c.linkNoteAt = now + linkPeriod
	c.note(Note{Kind: NoteLink, Link: snapshot})
}
