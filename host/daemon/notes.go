package daemon

import (
	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/smi/model"
)

// note passes on what the controller tells, to those who only listen. None of them may block.
func (d *Daemon) note(a *host.Action) {
	switch a.Kind {
	case host.NoteStatus:
		d.noteStatus(a.Status)
	case host.NoteTurn:
		d.keeper.count(a.Turn)
		d.log.Info("turn", "to", a.Turn.Side, "outcome", a.Turn.Outcome, "took", a.Turn.End-a.Turn.Start)
	case host.NotePDIEnded:
		d.notePDIEnded(a.Ending)
	case host.NoteFault:
		d.noteFault(a.Fault)
	default:
	}
}

func (d *Daemon) noteStatus(s host.Status) {
	if s.LifeCycle != d.noted.LifeCycle {
		d.log.Info("life cycle", "state", s.LifeCycle)
		d.publishElement(s.LifeCycle)
	}
	if s.Running && (s.Position != d.noted.Position || s.Degraded != d.noted.Degraded || s.Able != d.noted.Able) {
		d.log.Info("observed", "position", s.Position, "degraded", s.Degraded, "able", s.Able)
	}
	d.noted = s
}

func (d *Daemon) notePDIEnded(e sci.Ending) {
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
