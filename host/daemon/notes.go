package daemon

import (
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/update"
	"example.org/pointhost/host/version"
	"example.org/pointhost/signing"
)

// note passes on what the controller tells, to those who only listen. None of them may block.
func (d *Daemon) note(a *host.Action) {
	switch a.Kind {
	case host.NoteStep:
		d.journal.Step(&a.Step)
	case host.NoteStatus:
		d.noteStatus(&a.Status)
	case host.NoteTurn:
		d.noteTurn(&a.Turn)
	case host.NotePDIEnded:
		d.notePDIEnded(a.Ending)
	case host.NoteFault:
		d.noteFault(a.Fault)
	default:
	}
}

func (d *Daemon) noteBoot(l *loaded) {
	name := l.identity.Name()
	d.log.Info("booting", "point", name, "logic", l.logic.Version, "css", l.CSS, "csns", l.CSNS)
	d.journal.Note(journal.KindBoot, fmt.Sprintf("pointd %s boots %q with logic %v and CSS %v", version.String(), name, l.logic.Version, l.CSS))
	d.noteLogic(l.logic, l.Safety.Point)
	end, _ := l.identity.Link(&l.Safety) // shown even if it is not valid
	counters := d.keeper.counters()
	d.sdi.Booted(&sdi.Config{
		Name: name, Point: l.Safety.Point, RaSTA: end, Network: l.Other.Network,
		PDIVersion: l.Safety.SCI.Version, CSS: l.CSS.String(), CSNS: l.CSNS.String(),
	}, &counters)
}

// noteLogic says whose steps follow.
func (d *Daemon) noteLogic(p update.Package, point abi.Config) {
	d.journal.SetLogic(journal.Logic{Digest: p.Payload, Version: p.Version.String(), Point: point})
}

// noteUpdate passes on the outcome of a preload or an activation. Any goroutine may call it.
func (d *Daemon) noteUpdate(item signing.Item, done string, p update.Package, err error) {
	message := fmt.Sprintf("%v %v %s", item, p.Version, done)
	if err != nil {
		message = fmt.Sprintf("%v not %s: %v", item, done, err)
	}
	d.journal.Note(journal.KindUpdate, message)
	d.sdi.Updated(message, err == nil)
}

func (d *Daemon) noteTurn(t *host.Turn) {
	d.log.Info("turn", "to", t.Side, "outcome", t.Outcome, "took", t.End-t.Start)
	d.keeper.count(t)
	counters := d.keeper.counters()
	d.sdi.SetCounters(&counters)
	d.sdi.Turned(t)
	d.journal.Turn(t)
}

func (d *Daemon) noteStatus(s *host.Status) {
	d.sdi.SetStatus(s)
	if s.LifeCycle != d.noted.LifeCycle {
		d.log.Info("life cycle", "state", s.LifeCycle)
		d.publishElement(s.LifeCycle)
	}
	if s.Running && (s.Position != d.noted.Position || s.Degraded != d.noted.Degraded || s.Able != d.noted.Able) {
		d.log.Info("observed", "position", s.Position, "degraded", s.Degraded, "able", s.Able)
	}
	d.noted = *s
}

func (d *Daemon) notePDIEnded(e sci.Ending) {
	d.sdi.PDIEnded(e)
	switch {
	case e.Released:
		d.log.Info("PDI released for maintenance")
	case e.Fault != sci.NoFault:
		d.log.Warn("PDI reset", "reason", e.Reason, "fault", e.Fault)
	default:
		d.log.Info("PDI closed", "reason", e.Reason)
	}
}

func (d *Daemon) noteFault(fault error) {
	d.log.Error("outputs off", "cause", fault)
	d.audit.Record(audit.Entry{Outcome: audit.Done, Action: "fallback", Reason: fault.Error()})
	d.journal.Note(journal.KindFault, fault.Error())
	d.sdi.Failed(fault)
	d.publishElement(d.controller.Status().LifeCycle)
	if !d.controller.Status().Running {
		d.discardLogic()
	}
}

func (d *Daemon) publishElement(life host.LifeCycle) {
	state, cause := model.ElementState(life), ""
	if life == host.NoOperatingVoltage {
		state = model.NoOperatingVoltage
	}
	if fault := d.controller.Fault(); fault != nil {
		cause = fault.Error()
	}
	d.smi.SetElement(state, cause)
}
