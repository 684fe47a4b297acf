package gpio

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.org/pointhost/hw"
)

// Some parts keep one state for months, so nothing in service would show that they can still take the
// other: the safety relay, the supervisory contacts, the local reset and the lamps. They are operated after each movement.

const (
	// answerTime is how long the witnesses of a proof have to follow. Twice that, with the default
	// debounce, keeps within the 250 ms from a change to its telegram (Eu.Doc.36, 5.2.1).
	answerTime = 100 * time.Millisecond
	// holdTime is how long their answer must stand for the proof to go on sooner.
	holdTime = 20 * time.Millisecond
)

type proofPhase uint8

const (
	idle proofPhase = iota
	applied
	withdrawn
)

// proof applies each stimulus in turn and withdraws it. The witnesses must follow, and keep their values meanwhile.
type proof struct {
	stimuli, witnesses []*line

	phase proofPhase
	tried int // how many stimuli have been applied, the present one included
	// since is when the outputs were switched for this phase, or never until they are.
	since    time.Duration
	answered stopwatch
}

// The proofs of a device. They run side by side, and only the first keeps the motors waiting.
const (
	contactProof = iota // the contact supply goes off, and each tested input takes its safe level
	resetProof          // reset_test bridges the button
	lampProof           // each lamp is lit alone, and draws current
	proofCount
)

// enlist gives a line its part in a proof, if it has one.
func (d *device) enlist(l *line) {
	var p *proof
	switch {
	case l.Tested || l.Role == ContactSupply:
		p = &d.proofs[contactProof]
	case l.Role == Reset || l.Role == ResetTest:
		p = &d.proofs[resetProof]
	case l.Role == LampCurrent || l.Role.is(lamp):
		p = &d.proofs[lampProof]
	default:
		return
	}
	if l.Role.IsInput() {
		l.proof, p.witnesses = p, append(p.witnesses, l)
	} else {
		p.stimuli = append(p.stimuli, l)
	}
}

func (p *proof) wired() bool { return len(p.stimuli) > 0 && len(p.witnesses) > 0 }

func (p *proof) applies(s Signal) bool { return p.phase == applied && p.stimuli[p.tried-1].Signal == s }

func (p *proof) enter(phase proofPhase) {
	if p.phase, p.since, p.answered = phase, never, (stopwatch{}); phase == applied {
		p.tried++
	}
}

// switched notes that the outputs show the present phase.
func (p *proof) switched(now time.Duration) { p.since = min(p.since, now) }

// blinded reports whether an input keeps its value because it is the witness of a proof.
func (l *line) blinded() bool { return l.proof != nil && l.proof.phase != idle }

// stimulated reports whether a witness has the level that a stimulus gives it.
func (l *line) stimulated() bool { return l.level == (!l.Tested || l.Role.is(safeActive)) }

// lags reports whether a witness is yet to follow. A tested input need not come back if it was in its safe state before.
func (p *proof) lags(l *line) bool {
	if p.phase == applied {
		return !l.stimulated()
	}
	return l.stimulated() && (!l.Tested || l.level != l.value)
}

func (d *device) beginProofs() {
	d.relay.proving = d.line(RelayClosed, 0) != nil
	for i := range d.proofs {
		p := &d.proofs[i]
		if !p.wired() || p.phase != idle || i == resetProof && p.witnesses[0].level { // a finger is on it
			continue
		}
		if p.tried = 0; i == lampProof {
			p.enter(withdrawn) // those that are lit go dark first
		} else {
			p.enter(applied)
		}
	}
}

// continueProofs takes the proofs on after a reading.
func (d *device) continueProofs(at reading) (err error) {
	if d.line(RelayClosed, 0).shows(false) {
		d.relay.proving = false
	}
	for i := range d.proofs {
		if p := &d.proofs[i]; p.phase != idle && at.began >= p.since {
			err = cmp.Or(err, d.continueProof(p, at))
		}
	}
	return err
}

func (d *device) continueProof(p *proof, at reading) error {
	late := slices.IndexFunc(p.witnesses, p.lags)
	if p.answered.run(late < 0, at.ended); at.began < p.deadline() {
		return nil
	}
	if late >= 0 {
		switch l := p.witnesses[late]; {
		case l.Tested && p.phase == applied:
			return fmt.Errorf("%v (%v) stays %s without the contact supply; its contact may be welded", l.Signal, l.Address, activity[l.level])
		case l.Tested || !d.powered(): // what it watches has changed, or nothing can answer
		case p.phase == applied:
			stimulus := p.stimuli[p.tried-1]
			d.warn(at.began, fmt.Errorf("%w: %v (%v) is on, but %v stays inactive", hw.ErrPanel, stimulus.Signal, stimulus.Address, l.Signal))
		case l.Role == LampCurrent || d.mayRemind(at.began):
			d.warn(at.began, fmt.Errorf("%w: %v (%v) stays active", hw.ErrPanel, l.Signal, l.Address))
		}
	}
	switch {
	case p.phase == applied:
		p.enter(withdrawn)
	case p.tried < len(p.stimuli):
		p.enter(applied)
	case late < 0 || p != &d.proofs[resetProof]: // a bridge that stays closed must not pass for a press
		p.end(at)
	}
	return nil
}

func (p *proof) end(at reading) {
	for _, l := range p.witnesses {
		if l.Tested && p.lags(l) { // it has waited long enough, and a motor may be about to start
			l.value = l.level
		}
		l.debounce(l.level != l.value || l.restless, at)
	}
	p.phase = idle
}

// deadline returns when the present phase is over.
func (p *proof) deadline() time.Duration {
	if p.phase == idle || p.since == never {
		return never
	}
	return min(p.since+answerTime, p.answered.reaches(holdTime))
}
