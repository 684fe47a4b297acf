package daemon

import (
	"errors"
	"slices"
	"time"

	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
)

// link is the SCP connection to the interlocking. Its sockets and diagnostic
// counters outlast a reboot that leaves its settings as they are.
type link struct {
	config    rasta.Config
	network   transport.Config
	transport *transport.Transport // nil while closed
	machine   *rasta.Machine

	packet      transport.Packet
	buffer      []byte
	lastFailure rasta.Cause
	lastErrors  [rasta.MaxChannels]string
}

// prepare binds the channels. The connection stays down until the machine is opened.
func (l *link) prepare(now time.Duration, config rasta.Config, network transport.Config) error {
	// TLS is opened anew, so that a reboot reads renewed certificates.
	if l.transport != nil && config == l.config && network.Protocol == transport.UDP &&
		l.network.Protocol == transport.UDP && slices.Equal(network.Channels, l.network.Channels) {
		return nil
	}
	l.close(now)
	t, err := transport.Open(network, config)
	if err != nil {
		return err
	}
	m, err := rasta.NewMachine(config, t)
	if err != nil {
		t.Close()
		return err
	}
	*l = link{config: config, network: network, transport: t, machine: m}
	return nil
}

func (l *link) disconnect(now time.Duration) {
	if l.machine != nil {
		l.machine.Close(now, 0)
	}
}

func (l *link) close(now time.Duration) {
	if l.transport != nil {
		l.disconnect(now)
		l.transport.Close()
		*l = link{}
	}
}

func (l *link) packets() <-chan transport.Packet {
	if l.transport == nil {
		return nil
	}
	return l.transport.Packets()
}

func (l *link) deadline() time.Duration {
	if l.machine == nil {
		return rasta.Never
	}
	return l.machine.Deadline()
}

func (d *Daemon) serveLink() {
	if d.link.machine == nil {
		return
	}
	for event := range d.link.machine.Events(d.now()) {
		switch event.Kind {
		case rasta.Connected:
			d.log.Info("RaSTA connected")
			d.link.lastFailure = rasta.Cause{}
			d.controller.Connected(d.now())
		case rasta.Received:
			d.controller.Receive(d.now(), event.Message)
		case rasta.Disconnected:
			d.log.Warn("RaSTA disconnected", "cause", event.Cause)
			d.controller.Disconnected(d.now())
		case rasta.Failed:
			if event.Cause != d.link.lastFailure {
				d.link.lastFailure = event.Cause
				d.log.Warn("RaSTA could not connect", "cause", event.Cause)
			}
		}
		d.act()
		if event.Kind != rasta.Received {
			d.showLink()
		}
	}
}

// linkPeriod is how often SDI gets the counters and the channels of RaSTA.
const linkPeriod = time.Second

func (d *Daemon) showLink() {
	d.linkShownAt = d.now()
	var diagnostics rasta.Diagnostics
	if d.link.machine != nil {
		diagnostics = d.link.machine.Diagnostics(d.linkShownAt)
		d.logChannels()
	}
	d.sdi.SetLink(&diagnostics)
}

// logChannels logs each fault of a channel once, such as a TLS handshake that keeps failing.
func (d *Daemon) logChannels() {
	for i, channel := range d.link.transport.Status() {
		fault := ""
		if channel.LastError != nil {
			fault = channel.LastError.Error()
		}
		if fault != "" && fault != d.link.lastErrors[i] {
			d.log.Warn("RaSTA channel fault", "channel", i+1, "error", fault)
		}
		d.link.lastErrors[i] = fault
	}
}

// send ends the connection rather than lose a telegram, since the interlocking
// would go on believing the position before it.
func (d *Daemon) send(t sci.Telegram) {
	l := &d.link
	if l.machine == nil || !l.machine.State().Connected() {
		return // the controller is about to hear of the disconnection
	}
	l.buffer = t.Append(l.buffer[:0])
	if err := l.machine.Send(d.now(), l.buffer); err != nil && !errors.Is(err, rasta.ErrNotConnected) {
		d.log.Error("ending the RaSTA connection", "telegram", t, "error", err)
		l.machine.Disconnect(d.now(), 0)
	}
}
