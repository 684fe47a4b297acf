package logic

import "example.org/pointhost/abi"

// This file is F_SCI_P_Report (interface STD 2).

// told is what the interlocking has last been told on the present PDI connection.
type told struct {
	// established is false between the status report and Msg_Initialisation_Completed.
	established bool
	position    abi.Position
	degraded    abi.Degraded
	unable      bool
}

func (p *point) report() {
	switch {
	case p.in.Event == abi.EventStatusReport:
		p.reportStatus()
	case p.in.PDI == abi.PDIEstablished:
		p.reportChanges()
	case p.in.PDI == abi.PDINotReady || p.told.established:
		p.told = told{}
	}
}

// reportStatus is P SD 1.3.1.
func (p *point) reportStatus() {
	p.told = told{}
	p.sendPosition()
	if p.cfg.AbilityToMove {
		p.sendAbility()
	}
}

// reportChanges sends a cause before its effect on the position. Comparing with
// what was told also catches a change since the status report (P SD 1.3.1.1.1).
func (p *point) reportChanges() {
	p.told.established = true
	if p.failed {
		p.out.Send(abi.Report{Kind: abi.ReportMovementFailed})
	}
	if p.out.Able == p.told.unable {
		p.sendAbility()
	}
	if p.out.Position != p.told.position || p.out.Degraded != p.told.degraded {
		p.sendPosition()
	}
}

func (p *point) sendPosition() {
	p.told.position, p.told.degraded = p.out.Position, p.out.Degraded
	p.out.Send(abi.Report{Kind: abi.ReportPosition, Position: p.out.Position, Degraded: p.out.Degraded})
}

func (p *point) sendAbility() {
	p.told.unable = !p.out.Able
	p.out.Send(abi.Report{Kind: abi.ReportAbility, Able: p.out.Able})
}
