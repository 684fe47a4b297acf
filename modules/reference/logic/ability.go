package logic

// This file is F_Observe_Ability_To_Move (subsystem STD 5).

// observeAbility needs every driven machine, crucial or not, and the subsystem
// itself to be able (P SD 1.3.1.2.3).
func (p *point) observeAbility() {
	able := p.in.InternalAble
	for i := range p.machines() {
		if p.cfg.Driven[i] && !p.in.Able[i] {
			able = false
		}
	}
	p.out.Able = able || !p.cfg.AbilityToMove
}
