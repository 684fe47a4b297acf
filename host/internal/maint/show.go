package maint

import (
	"fmt"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// show takes one message of the vital process.
func (p *process) show(m *port.Message) {
	if m.View != nil {
		p.showView(m.View)
	}
	if m.Credentials != nil {
		p.server.Recheck()
	}
	p.sdi.SetSecurity(m.Sure, p.view.Expiry)
	before := p.state
	for _, e := range m.Events {
		if e.Line != "" {
			p.journal.Note(e.Kind, e.Line)
		} else {
			p.showNote(&e.Note)
		}
	}
	p.signalSMI(&before)
	p.sdi.SetWarnings(p.warnings.List(p.view.Warnings...))
	if m.Probe {
		p.vital.tell(&port.Request{Header: port.Header{Verb: port.Alive}})
	}
	if m.Stop {
		p.end(errStopping)
	}
}

func (p *process) showView(v *port.View) {
	first := p.view == nil
	booted := first || v.Boot.Number != p.view.Boot.Number
	p.view = v
	if booted {
		p.showBoot(v.Boot)
	}
	p.sdiLine.Dial(p.ctx, v.SMI.ReverseConnectSDI, p.spawn, p.server.ReverseConnectReadOnly)
	p.smi.Configure(v.SMI)
	p.smi.SetFailures(v.Failures)
	p.showConduct()
	p.smi.ItemsChanged()
	for _, r := range v.Records {
		if r.Number > p.heard && (first || !r.Echo) {
			p.audit.Record(r.Entry)
		}
		p.heard = max(p.heard, r.Number)
	}
}

func (p *process) showBoot(b *port.Boot) {
	p.endpoints.setMarks(b.Marks)
	p.smi.SetName(b.Name)
	p.sdi.Booted(&sdi.Config{
		Name: b.Name, Point: b.Point, RaSTA: b.RaSTA, Network: b.Network, PDIVersion: b.SCI.Version, CSS: b.CSS, CSNS: b.CSNS,
	}, (*store.Retained)(&p.state.Retained))
}

func (p *process) showConduct() {
	c := &p.state.Conduct
	p.smi.SetConduct(model.Conduct{
		BootID:    fmt.Sprint(p.start.Run, "-", p.state.Boots),
		GoodTurns: c.GoodTurns, FailedTurns: c.FailedTurns, Fallbacks: c.Fallbacks,
		Released: c.Released, ReleasedFromService: c.ReleasedFromService, OnTrial: p.view.OnTrial,
	})
}

func (p *process) showItem(item signing.Item, preload model.PreloadState, activation model.ActivationState) {
	p.activating[item] = activation == model.Activating
	p.sdi.SetItem(item, preload, activation)
}

func (p *process) showNote(n *core.Note) {
	p.journal.Lost(n.Lost)
	p.showState(&n.State)
	switch n.Kind {
	case core.NoteStep:
		p.journal.Step(&n.Step)
	case core.NoteTurn:
		p.journal.Turn(&n.Turn)
		p.sdi.Turned(&n.Turn)
		p.mismatches.commanded = true
	case core.NotePDIEnded:
		p.sdi.PDIEnded(n.Ending)
	case core.NoteFault:
		p.journal.Note(journal.KindFault, n.Err.Error())
		p.sdi.Failed(n.Err)
	case core.NoteLink:
		p.mismatches.hear(time.Now(), n.Link, &p.state, p.view.Boot, &p.warnings)
		p.sdi.SetLink(&n.Link.Diagnostics)
	case core.NoteState, core.NoteFailure:
	}
}

func (p *process) showState(now *core.State) {
	before := p.state
	p.state = *now
	p.showConduct() // first, so that a client that sees the new state finds that too
	if now.Logic != before.Logic || now.Point != before.Point {
		p.journal.SetLogic(journal.Logic{Digest: now.Logic.Digest, Version: now.Logic.Version, Point: now.Point})
	}
	if now.Retained != before.Retained {
		p.sdi.SetCounters((*store.Retained)(&now.Retained))
	}
	if now.Status != before.Status {
		p.sdi.SetStatus(&now.Status)
	}
	cause := ""
	if now.Fault != nil {
		cause = now.Fault.Error()
	}
	p.smi.SetElement(elementState(now.LifeCycle), cause)
}

// signalSMI gives SMI's machine the signals that the life cycle has sent since the message before.
// So a stay in maintenance that was over before this process began is never offered to an MDM.
func (p *process) signalSMI(before *core.State) {
	if p.state.Stops != before.Stops {
		p.smi.DataUpdateStop(p.now())
	}
	if p.state.Window != 0 && p.state.Window != before.Window {
		p.smi.ReadyForMaintenance(p.now())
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
