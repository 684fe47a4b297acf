package vital

import (
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

// loop is the one goroutine that takes the core's notes.
func (p *Point) loop() {
	defer close(p.loopEnded)
	for p.ctx.Err() == nil {
		select {
		case note := <-p.core.Notes():
			p.hear(note)
			p.hearAll()
		case work := <-p.work:
			p.hearAll()
			work()
		case <-p.ctx.Done():
		}
		p.doDuties()
	}
	p.hearAll()
}

func (p *Point) hearAll() {
	for range len(p.core.Notes()) {
		p.hear(<-p.core.Notes())
	}
}

// onLoop runs work once the loop has heard all that the core has told so far. It does nothing after the loop's end.
func (p *Point) onLoop(work func()) {
	done := make(chan struct{})
	select {
	case p.work <- func() { work(); close(done) }:
		<-done
	case <-p.loopEnded:
	}
}

// settle returns once all that the core has told is in the outbox. The loop then looks at its duties.
func (p *Point) settle() { p.onLoop(func() {}) }

// doDuties may ask too late, by a state that is over. The core then refuses, and a later note shows what is left to do.
func (p *Point) doDuties() {
	state := &p.state
	idle := state.LifeCycle == host.WaitingForPDIOrMaintenance || state.LifeCycle == host.WaitingForPDI
	switch {
	case p.ctx.Err() != nil:
	case state.Boot != 0 && !p.loading:
		p.beginBoot(state.Boot)
	case state.Window != 0 && p.unattended.Load() && !p.activating.Load():
		_ = p.ask(core.Request{Kind: core.FinishUpdate, Number: state.Window})
	case idle && state.Required == abi.NoSide && p.bootDue.Load(): // only an interlocking may take a point out of service
		_ = p.ask(core.Request{Kind: core.Reboot})
	}
}

func (p *Point) hear(n core.Note) {
	before := p.state
	p.state = n.State
	if n.Lost > 0 {
		p.log.Warn("notes of the core are lost", "lost_notes", n.Lost)
	}
	p.logChanges(&before)
	switch n.Kind {
	case core.NoteTurn:
		p.logTurn(n.Turn)
	case core.NotePDIEnded:
		p.logPDIEnded(n.Ending)
	case core.NoteFault:
		p.log.Error("outputs off", "cause", n.Err)
		p.record(audit.Entry{Action: "fallback", Reason: n.Err.Error()})
		if before.Running {
			p.suspect(n.Err)
		}
	case core.NoteFailure:
		p.log.Error("the core has met an error", "error", n.Err)
	case core.NoteLink:
		p.hearLink(n.Link)
	case core.NoteState, core.NoteStep:
	}
	p.outbox.addNote(&n)
}

func (p *Point) logChanges(before *core.State) {
	now := &p.state
	if now.LifeCycle != before.LifeCycle {
		p.log.Info("life cycle", "state", now.LifeCycle)
	}
	if now.Running && (now.Position != before.Position || now.Degraded != before.Degraded || now.Able != before.Able) {
		p.log.Info("observed", "position", now.Position, "degraded", now.Degraded, "able", now.Able)
	}
}

func (p *Point) logTurn(turn host.Turn) {
	if turn.Hindrance != hw.NoHindrance {
		p.log.Warn("the movement has failed", "cause", turn.Hindrance)
	}
	p.log.Info("turn", "to", turn.Side, "outcome", turn.Outcome, "took", turn.End-turn.Start)
}

func (p *Point) logPDIEnded(e sci.Ending) {
	switch {
	case e.Released:
		p.log.Info("PDI released for maintenance")
	case e.Fault != sci.NoFault:
		p.log.Warn("PDI reset", "reason", e.Reason, "fault", e.Fault)
	default:
		p.log.Info("PDI closed", "reason", e.Reason)
	}
}

func (p *Point) hearLink(link *core.Link) {
	switch event := link.Event; event.Kind {
	case rasta.Connected:
		p.log.Info("RaSTA connected")
		p.lastFailure = rasta.Cause{}
	case rasta.Disconnected:
		p.log.Warn("RaSTA disconnected", "cause", event.Cause)
	case rasta.Failed:
		if event.Cause != p.lastFailure {
			p.lastFailure = event.Cause
			p.log.Warn("RaSTA could not connect", "cause", event.Cause)
		}
	case rasta.Received:
	}
	for i, fault := range link.Faults {
		p.Warnings.Set(fmt.Sprint("RaSTA channel ", i+1), fault)
	}
	p.Warnings.Set("the wiring", p.state.Warning)
}
