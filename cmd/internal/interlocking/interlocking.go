// Package interlocking is the interlocking's end of SCI-P, for the demo, for tests
// and for people who want to try a point.
package interlocking

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sci/mismatch"
	"example.org/pointhost/host/sci/primary"
)

// Settings describes the interlocking's own end.
type Settings struct {
	RaSTA   rasta.Config
	Network transport.Config
	PDI     primary.Config
}

// Mirror returns the settings that suit a point. Over TLS the caller adds a certificate and key.
func Mirror(point rasta.Config, network transport.Config, pdi sci.Config) Settings {
	return Settings{point.Mirror(), network.Mirror(), primary.Config{Config: pdi}}
}

// Options is what a caller may add to the settings. The functions are called in
// order, one at a time; they must be quick and must not call the interlocking.
type Options struct {
	// Observe sees each telegram and each change of state.
	Observe func(Event)
	// Tap sees each frame that is sent or received.
	Tap func(Frame)
	// Transport replaces Settings.Network, for sockets on free ports. The interlocking closes it.
	Transport *transport.Transport
	// Diagnose looks for the reason while there is no connection, also by sending ConnReqs that are wrong on purpose.
	Diagnose bool
}

// Status is what the interlocking knows.
type Status struct {
	RaSTA rasta.State
	PDI   primary.State
	// Position and Degraded are unknown while the point has no PDI to report them on.
	Position abi.Position
	Degraded abi.Degraded
	Unable   bool
	// MovementFailed says that the point has reported a failure since the last command.
	MovementFailed bool
	// Unanswered says that the point has been told to leave its end position, and has said nothing since.
	Unanswered bool
	// Cause says why the last PDI or RaSTA connection ended, until the next is established.
	Cause string
	// Refused says that the PDI ended on a mismatch or an error.
	Refused bool
}

// Interlocking serves one point. It is safe for concurrent use.
type Interlocking struct {
	options Options
	config  rasta.Config
	network *transport.Transport
	ends    []transport.Status
	started time.Time
	timer   *time.Timer
	stop    chan struct{}
	stopped chan struct{}
	closing sync.Once

	mu      sync.Mutex
	scp     *rasta.Machine
	pdi     primary.Machine
	status  Status
	cut     [rasta.MaxChannels]bool
	waiters map[*waiter]struct{}
	judge   judge
	search  search
	// answerBy is when silence counts as the answer to a command that was taken back.
	answerBy   time.Duration
	heartbeats uint64 // of the point, if Diagnose is set
}

// Start opens the channels and returns at once. Until Close, the interlocking keeps
// trying to connect and to establish the PDI.
func Start(settings Settings, options Options) (*Interlocking, error) {
	x := &Interlocking{
		options: options, config: settings.RaSTA, network: options.Transport, started: time.Now(), timer: time.NewTimer(rasta.Never),
		stop: make(chan struct{}), stopped: make(chan struct{}),
		pdi: primary.Machine{Config: settings.PDI}, waiters: map[*waiter]struct{}{},
		judge: judge{tmax: settings.RaSTA.Tmax}, search: search{at: rasta.Never}, answerBy: rasta.Never,
	}
	var err error
	if x.scp, err = rasta.NewMachine(settings.RaSTA, link{x}); err == nil && x.network == nil {
		x.network, err = transport.Open(settings.Network, settings.RaSTA)
	}
	if err != nil {
		if x.network != nil {
			x.network.Close()
		}
		return nil, err
	}
	x.ends = x.network.Status()
	x.step(func(now time.Duration) {
		x.react(now, x.pdi.Enable(now))
		x.scp.Open(now)
	})
	go x.run()
	return x, nil
}

// Close closes the PDI, ends the RaSTA connection and frees the sockets.
func (x *Interlocking) Close() {
	x.closing.Do(func() {
		x.step(func(now time.Duration) {
			x.react(now, x.pdi.Disable())
			x.scp.Close(now, 0)
		})
		close(x.stop)
		<-x.stopped
		x.network.Close()
	})
}

func (x *Interlocking) run() {
	defer close(x.stopped)
	for {
		select {
		case p := <-x.network.Packets():
			x.step(func(now time.Duration) {
				if x.passes(p.Channel, false, p.Bytes()) {
					x.examine(p.Bytes())
					x.scp.Receive(now, p.Channel, p.Bytes())
				}
			})
		case <-x.timer.C:
			x.step(func(time.Duration) {})
		case <-x.stop:
			return
		}
	}
}

// step runs f as the owner of both machines, and then all that has become due.
func (x *Interlocking) step(f func(now time.Duration)) {
	x.mu.Lock()
	defer x.mu.Unlock()
	now := time.Since(x.started)
	f(now)
	for event := range x.scp.Events(now) {
		x.react(now, x.handle(now, event))
	}
	if now >= x.answerBy {
		x.status.Unanswered, x.answerBy = false, rasta.Never
	}
	if now >= x.search.at {
		x.probe()
	}
	was, r := x.pdi.State(), x.pdi.Tick(now)
	if r.Cause != "" {
		x.breach(Breach{Text: fmt.Sprintf("the point did not establish the PDI within Con_tmax_PDI_Connection; it was %v", was)})
	}
	x.react(now, r)
	x.timer.Reset(min(x.scp.Deadline(), x.pdi.Deadline(), x.answerBy, x.search.at) - now)
}

func (x *Interlocking) handle(now time.Duration, event rasta.Event) primary.Reaction {
	switch event.Kind {
	case rasta.Received:
		x.observeMessage(Received, event.Message)
		return x.receive(now, event.Message)
	case rasta.Connected:
		x.observe(Event{Kind: RaSTAChanged, Text: event.Kind.String()})
		x.search, x.judge.activeUntil = search{at: rasta.Never, over: true}, 0
		return x.pdi.Connected(now)
	default:
		x.observe(Event{Kind: RaSTAChanged, Text: event.Kind.String() + ": " + event.Cause.String()})
		if event.Kind == rasta.Disconnected {
			x.breach(x.judge.disconnected(now, event.Cause, x.pdi.State(), x.allCut()))
		}
		r := x.pdi.Disconnected()
		if x.pdi.State() != primary.ImpermissibleNoSCP { // which outlasts the connection, as its cause must
			r.Cause = "RaSTA " + event.Kind.String() + ": " + event.Cause.String()
		}
		if x.search.found.Found() {
			r.Cause, r.Refused = x.search.found.String(), true
		}
		return r
	}
}

func (x *Interlocking) receive(now time.Duration, message []byte) primary.Reaction {
	was, r := x.pdi.State(), x.pdi.Receive(now, message)
	t, _ := x.pdi.Config.Accept(message, false)
	wrong := mismatch.Telegram(x.pdi.Config.Config, message, false)
	switch {
	case !was.Active() && wrong.Found():
		x.breach(Breach{Text: wrong.String()})
	case r.Refused:
		if wrong.Found() {
			r.Cause += "; " + wrong.String()
		} else if t.Type != sci.MsgResetPDI && x.pdi.State() == primary.Impermissible {
			r.Cause += fmt.Sprintf("; %v came while the PDI was %v", t, was)
		}
		x.breach(Breach{Text: fmt.Sprintf("the PDI became %v: %s", x.pdi.State(), r.Cause), Outcome: outcomeOf(x.pdi.State())})
	default:
		x.breach(x.judge.received(now, t, was))
	}
	return r
}

func (x *Interlocking) react(now time.Duration, r primary.Reaction) {
	for _, t := range r.Send {
		if err := x.send(now, t.Append(nil)); err != nil {
			x.scp.Disconnect(now, 0) // the two PDI machines would no longer agree
		}
	}
	was := x.status.PDI
	if was >= primary.ReceivingStatus {
		x.judge.activeUntil = now + 2*x.config.Tmax
	}
	x.status.update(x.scp.State(), x.pdi.State(), r)
	if x.status.PDI != was {
		x.observe(Event{Kind: PDIChanged, State: x.status.PDI, Text: r.Cause})
	}
	x.wake()
}

func (x *Interlocking) send(now time.Duration, message []byte) error {
	if !x.scp.State().Connected() {
		return errors.New("RaSTA is not connected")
	}
	err := x.scp.Send(now, message)
	if err == nil {
		x.observeMessage(Sent, message)
	}
	return err
}

func (s *Status) update(scp rasta.State, pdi primary.State, r primary.Reaction) {
	if pdi < primary.ReceivingStatus {
		*s = Status{Cause: s.Cause, Refused: s.Refused}
	}
	s.RaSTA, s.PDI = scp, pdi
	switch {
	case r.Cause != "":
		s.Cause, s.Refused = r.Cause, r.Refused
	case pdi == primary.Established:
		s.Cause, s.Refused = "", false
	case pdi.Active() || pdi == primary.RequestedNoSCP:
		s.Refused = false
	}
	switch r.Report.Kind {
	case abi.ReportPosition:
		s.Unanswered = s.Unanswered && s.Position == r.Report.Position
		s.Position, s.Degraded = r.Report.Position, r.Report.Degraded
	case abi.ReportAbility:
		s.Unable, s.Unanswered = !r.Report.Able, s.Unanswered && r.Report.Able
	case abi.ReportMovementFailed:
		s.MovementFailed, s.Unanswered = true, false
	case abi.NoReport:
	}
}

// link puts the tap and the cuts between the machine and the network.
type link struct{ *Interlocking }

func (l link) Transmit(frame []byte) {
	l.noteAttempt(frame)
	l.transmit(frame)
}

func (l link) transmit(frame []byte) {
	for channel := range l.ends {
		if l.passes(channel, true, frame) {
			l.network.TransmitOn(channel, frame)
		}
	}
}

func (x *Interlocking) passes(channel int, sent bool, frame []byte) bool {
	if x.options.Tap != nil && !x.cut[channel] {
		x.options.Tap(Frame{Time: time.Now(), Channel: channel + 1, Ends: x.ends[channel].Channel, Sent: sent, Bytes: frame})
	}
	return !x.cut[channel]
}
