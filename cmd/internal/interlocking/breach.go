package interlocking

import (
	"fmt"
	"slices"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sci/primary"
)

// maxBreaches bounds those that wait for a script to take them.
const maxBreaches = 64

// Breach is something that a sound point on a sound link does not do. The zero value is none.
type Breach struct {
	Text    string
	Outcome Outcome
}

// Outcome is what became of the connection through a breach. It is the part that a script can expect.
type Outcome uint8

// The outcomes.
const (
	// NoOutcome leaves the connection as it is.
	NoOutcome Outcome = iota
	BecameImpermissible
	BecameSuspended
	LostRaSTA
	// LostRaSTAToCuts is a timeout that the interlocking has caused, by cutting all channels.
	LostRaSTAToCuts
)

func outcomeOf(state primary.State) Outcome {
	if state == primary.Suspended {
		return BecameSuspended
	}
	return BecameImpermissible
}

// judge holds a point to the rules of SCI-P that the PDI machine does not check.
type judge struct {
	tmax time.Duration
	// position and ability are the latest reports on this PDI connection.
	position, ability abi.Report
	failed            bool // a failure has been reported, and nothing has happened since
	// activeUntil is how long a report may still be on its way after the PDI has ended.
	activeUntil time.Duration
	// blindUntil is how long a timeout may still be due to cuts that have been restored.
	blindUntil time.Duration
	breaches   []Breach
}

// received judges a well-formed telegram that came in a state.
func (j *judge) received(now time.Duration, t sci.Telegram, state primary.State) Breach {
	switch {
	case t.Type == sci.MsgStartInitialisation && state.Active():
		j.position, j.ability, j.failed = abi.Report{}, abi.Report{}, false
	case t.Type == sci.MsgInitialisationCompleted && state.Active() && j.position.Kind == abi.NoReport:
		return Breach{Text: "the status report had no Msg_Point_Position"}
	case t.Type.Generic():
	case state >= primary.ReceivingStatus:
		return j.report(t, state)
	case now > j.activeUntil:
		return Breach{Text: fmt.Sprintf("%v came while the PDI was %v", t, state)}
	}
	return Breach{}
}

func (j *judge) report(t sci.Telegram, state primary.State) Breach {
	r, repeated := t.Report, false
	switch r.Kind {
	case abi.ReportPosition:
		repeated, j.position, j.failed = r == j.position, r, false
	case abi.ReportAbility:
		repeated, j.ability = r == j.ability, r
	case abi.ReportMovementFailed:
		repeated, j.failed = j.failed, true
	case abi.NoReport:
	}
	switch {
	case repeated: // Eu.SCI-XX.PDI.130
		return Breach{Text: fmt.Sprintf("%v was sent twice", t)}
	case r.Kind == abi.ReportMovementFailed && state != primary.Established:
		return Breach{Text: fmt.Sprintf("%v is no part of a status report", t)}
	case r.Position == abi.PositionLeft && r.Degraded == abi.DegradedRight, r.Position == abi.PositionRight && r.Degraded == abi.DegradedLeft:
		return Breach{Text: fmt.Sprintf("%v contradicts itself", t)}
	default:
		return Breach{}
	}
}

// disconnected passes our own request, and that of a point which has no active PDI, as before a reboot.
func (j *judge) disconnected(now time.Duration, cause rasta.Cause, state primary.State, allCut bool) Breach {
	b := Breach{Text: fmt.Sprintf("RaSTA disconnected while the PDI was %v: %v", state, cause), Outcome: LostRaSTA}
	switch {
	case cause.Reason == rasta.UserRequest && (!cause.ByPeer || !state.Active()), !allCut && now < j.blindUntil:
		return Breach{}
	case allCut:
		b.Outcome = LostRaSTAToCuts
	}
	return b
}

func (x *Interlocking) breach(b Breach) {
	if b == (Breach{}) {
		return
	}
	x.observe(Event{Kind: Breached, Text: b.Text})
	if len(x.judge.breaches) < maxBreaches {
		x.judge.breaches = append(x.judge.breaches, b)
	}
}

// Breaches forgets the breaches with the expected outcomes, and returns the others so far.
func (x *Interlocking) Breaches(expected ...Outcome) []Breach {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.judge.breaches = slices.DeleteFunc(x.judge.breaches, func(b Breach) bool { return slices.Contains(expected, b.Outcome) })
	return slices.Clone(x.judge.breaches)
}

func (x *Interlocking) allCut() bool { return !slices.Contains(x.cut[:len(x.ends)], false) }
