package maint

import (
	"fmt"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
	"example.org/pointhost/hw"
)

// hear takes one note of the core.
func (s *side) hear(n *core.Note) {
	// The journal comes first. It never waits, so a side that hangs cannot be writing to it when its successor does.
	s.record(n)
	s.passes.Add(1)
	if n.Lost > 0 {
		s.log.Warn("the maintenance side has fallen behind the core", "lost_notes", n.Lost)
	}
	before := s.state
	s.state = n.State
	s.show(&before)
	s.signalSMI(&before)

	switch n.Kind {
	case core.NoteTurn:
		if n.Turn.Hindrance != hw.NoHindrance {
			s.log.Warn("the movement has failed", "cause", n.Turn.Hindrance)
		}
		s.log.Info("turn", "to", n.Turn.Side, "outcome", n.Turn.Outcome, "took", n.Turn.End-n.Turn.Start)
		s.sdi.Turned(&n.Turn)
		s.mismatches.commanded = true
	case core.NotePDIEnded:
		s.hearPDIEnded(n.Ending)
	case core.NoteFault:
		s.log.Error("outputs off", "cause", n.Err)
		s.sdi.Failed(n.Err)
	case core.NoteFailure:
		s.log.Error("the core has met an error", "error", n.Err)
	case core.NoteLink:
		s.hearLink(n.Link)
	case core.NoteState, core.NoteStep:
	}
}

func (s *side) record(n *core.Note) {
	s.journal.Lost(n.Lost)
	if now := &n.State; now.Logic != s.state.Logic || now.Point != s.state.Point {
		s.journal.SetLogic(journal.Logic{Digest: now.Logic.Digest, Version: now.Logic.Version, Point: now.Point})
	}
	switch n.Kind {
	case core.NoteStep:
		s.journal.Step(&n.Step)
	case core.NoteTurn:
		s.journal.Turn(&n.Turn)
	case core.NoteFault:
		s.journal.Note(journal.KindFault, n.Err.Error())
		s.audit.Record(audit.Entry{Outcome: audit.Done, Action: "fallback", Reason: n.Err.Error()})
	case core.NoteState, core.NotePDIEnded, core.NoteFailure, core.NoteLink:
	}
}

// show logs and publishes what has changed.
func (s *side) show(before *core.State) {
	now := &s.state
	if now.Retained != before.Retained {
		s.sdi.SetCounters((*store.Retained)(&now.Retained))
	}
	if now.Status != before.Status {
		s.sdi.SetStatus(&now.Status)
	}
	cause := ""
	if now.Fault != nil {
		cause = now.Fault.Error()
	}
	s.smi.SetElement(elementState(now.LifeCycle), cause)
	if now.LifeCycle != before.LifeCycle {
		s.log.Info("life cycle", "state", now.LifeCycle)
	}
	if now.Running && (now.Position != before.Position || now.Degraded != before.Degraded || now.Able != before.Able) {
		s.log.Info("observed", "position", now.Position, "degraded", now.Degraded, "able", now.Able)
	}
}

// signalSMI gives SMI's machine the signals that the life cycle has sent since the note before.
func (s *side) signalSMI(before *core.State) {
	now := &s.state
	if now.Stops != before.Stops {
		s.smi.DataUpdateStop(s.now())
	}
	if now.Window != 0 && now.Window != before.Window {
		s.smi.ReadyForMaintenance(s.now())
	}
	if s.successor {
		s.successor = false
		s.abandonActivation()
	}
}

// abandonActivation boots a point whose activation a failed side has left open. The notes may be old, so it asks.
func (s *side) abandonActivation() {
	if reply, err := s.port.Call(s.ctx, core.Request{Kind: core.Describe}); err == nil && reply.State.Activating {
		_ = s.ask(core.Request{Kind: core.Reboot}) // if the core refuses, it is on its way to a boot already
	}
}

func (s *side) hearPDIEnded(e sci.Ending) {
	s.sdi.PDIEnded(e)
	switch {
	case e.Released:
		s.log.Info("PDI released for maintenance")
	case e.Fault != sci.NoFault:
		s.log.Warn("PDI reset", "reason", e.Reason, "fault", e.Fault)
	default:
		s.log.Info("PDI closed", "reason", e.Reason)
	}
}

// hearLink runs once a second, so it also does what needs doing now and then.
func (s *side) hearLink(link *core.Link) {
	switch event := link.Event; event.Kind {
	case rasta.Connected:
		s.log.Info("RaSTA connected")
		s.lastFailure = rasta.Cause{}
	case rasta.Disconnected:
		s.log.Warn("RaSTA disconnected", "cause", event.Cause)
	case rasta.Failed:
		if event.Cause != s.lastFailure {
			s.lastFailure = event.Cause
			s.log.Warn("RaSTA could not connect", "cause", event.Cause)
		}
	case rasta.Received:
	}
	for i, fault := range link.Faults {
		s.Warnings.Set(fmt.Sprint("RaSTA channel ", i+1), fault)
	}
	s.Warnings.Set("OPC UA trust list", s.server.Skipped())
	s.Warnings.Set("the wiring", s.state.Warning)
	s.mismatches.hear(time.Now(), link, &s.state, s.lastBoot.Load(), &s.Warnings)
	s.sdi.SetWarnings(s.Warnings.List())
	s.sdi.SetLink(&link.Diagnostics)
	if s.state.Window != 0 {
		_ = s.ask(core.Request{Kind: core.HoldWindow, Number: s.state.Window}) // a later note says so if it is over
	}
}

func elementState(life host.LifeCycle) model.ElementState {
	switch life {
	case host.NoOperatingVoltage:
		return model.NoOperatingVoltage
	case host.Booting:
		return model.Booting
	case host.WaitingForPDIOrMaintenance:
		return model.WaitingForPDIOrMaintenance
	case host.WaitingForPDI:
		return model.WaitingForPDI
	case host.WaitingForDataUpdate:
		return model.WaitingForDataUpdate
	case host.WaitingForNoMaintenanceTimeout:
		return model.WaitingForNoMaintenanceTimeout
	case host.Operational:
		return model.Operational
	case host.FallbackMode:
		return model.FallbackMode
	}
	return 0
}
