package vital

import (
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/smi/model"
)

// view never waits.
func (p *Point) view() port.View {
	state := p.items.state.Load()
	return port.View{
		Boot: p.boot.Load(), Revision: state.revision, Items: state.versions, SMI: *p.smi.Load(), Failures: p.failures.List(), OnTrial: state.onTrial,
		Warnings: p.Warnings.List(), Expiry: *p.expiry.Load(), Records: p.outbox.pendingRecords(),
	}
}

func versions(s *Status) model.Versions {
	v := model.Versions{Current: describe(s.Active), Previous: describe(s.Previous)}
	switch {
	case s.Returning:
		v.Preloaded.Version = model.PointYAML
	case s.Preloaded.Fault == nil: // SMI would offer any other for activation
		v.Preloaded = describe(s.Preloaded)
	}
	return v
}

func describe(p Package) model.Package {
	if p.Version == "" {
		return model.Package{}
	}
	described := model.Package{Version: string(p.Version), Digest: p.ID.String()}
	for _, signer := range p.Signers {
		described.Signers = append(described.Signers, signer.String())
	}
	return described
}

func (p *Point) start() *port.Start {
	f := p.file
	s := &port.Start{
		Run: p.run, Listen: f.OPCUA.Listen, ListenSDI: f.OPCUA.ListenSDI, Nameplate: f.Equipment,
		JournalSize: f.JournalSize, OnGPIO: f.Hardware.GPIO != nil,
	}
	s.Audit, s.Journal = p.makeLogFolders()
	return s
}
