package logic

import "example.org/pointhost/abi"

// This file is F_SCI_P_Receive (interface STD 1).

// receive treats each Cd_Move_Point as an event. One that cannot be acted on
// leaves no trace, so it never starts a movement later (P SD 2.3.5).
func (p *point) receive() {
	if p.in.Event != abi.EventMove || p.in.PDI != abi.PDIEstablished || !p.out.Able {
		return
	}
	p.out.LastCommanded = p.in.Command
	p.move(p.in.Command)
}

// withdrawn reports whether the command behind the movement has lapsed. A PDI
// that is merely closed or lost leaves it standing (P SD 2.3.2).
func (p *point) withdrawn() bool { return p.commanded && p.in.PDI == abi.PDINotReady }
