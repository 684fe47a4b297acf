package explore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/guard"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

// oracle checks the safety properties from outside, by stimuli and outcomes alone.
// It is stricter than the guard, and shares no code with it.
type oracle struct {
	// commanded is the last accepted command since the boot, and arrived says that the point lies there.
	commanded abi.Side
	arrived   bool
	// left is the time for which a movement towards commanded may still drive.
	left    time.Duration
	redrive bool
	// duties is [Options.Duties]. With it, unreached is the 4-wire machines whose motors must still run.
	duties    bool
	unreached machineSet
	// position and ability are what the interlocking believes while the PDI is established.
	position, ability abi.Report
}

// transition is one move as the oracle sees it.
type transition struct {
	cfg     *abi.Config
	move    move
	world   world // after the move
	sensors *abi.Sensors
	point   *point
	outcome *harness.Outcome
	// stepped says that the move has reached the module, so that the outcome has the display of each machine.
	stepped bool
}

// violation is a broken property, with the outcomes that would have kept it.
type violation struct {
	property Property
	reason   string
	allowed  []scenario.Expect
}

func (t *transition) able() bool {
	return !t.cfg.AbilityToMove || t.sensors.InternalAble && !slices.Contains(t.sensors.Able[:t.cfg.Machines], false)
}

func (o *oracle) check(t *transition) *violation {
	if t.outcome.Cause != nil {
		return faultViolation(t)
	}
	timedOut, failed := o.permit(t)
	// At rest nothing excuses a missing detection, not even that the module has left the voltage off.
	seen := gather(t.cfg, t.sensors, t.point, o.left == 0 && !t.world.unsettled)
	o.follow(t, &seen)
	if v := o.checkDrives(t, timedOut); v != nil {
		return v
	}
	if v := o.checkMovement(t); v != nil {
		return v
	}
	if shown := t.point.shown; seen.contradicts(shown.position, shown.degraded) {
		right := seen.reports(nil, t.cfg)[0]
		return &violation{TruePosition, fmt.Sprintf("the point shows %v, %v", shown.position, shown.degraded), []scenario.Expect{
			{AnySent: true, Observed: scenario.Observed{Position: scenario.Some(right.Position), Degraded: scenario.Some(right.Degraded)}},
		}}
	}
	// A movement that the module has ended may not start again.
	if t.point.shown.required == abi.NoSide {
		o.left = 0
	}
	o.redrive = o.redrive && o.left > 0
	if v := o.checkReports(t, &seen, failed); v != nil || !o.duties {
		return v
	}
	return checkDisplay(t, &seen)
}

// permit notes what the stimulus does to the right to drive.
func (o *oracle) permit(t *transition) (timedOut, failed bool) {
	moving := o.left > 0
	switch kind := t.move.kind; {
	case !t.able(), kind == scenario.ReleasePDI && !o.redrive:
		o.left = 0
	case kind == scenario.MovementFailed:
		o.left, failed = 0, moving
	case kind == scenario.Wait:
		o.left = max(o.left-t.move.wait, 0)
		timedOut = moving && o.left == 0
	case kind == scenario.Command:
		if !moving || t.move.side != o.commanded {
			o.left, o.unreached = operationTime(t.cfg), setOf(&t.cfg.Driven)
		}
		o.commanded, o.arrived, o.redrive = t.move.side, false, false
	}
	return timedOut, failed || timedOut
}

// follow ends a movement on arrival, and permits a redrive at the moment when the point leaves.
func (o *oracle) follow(t *transition, seen *evidence) {
	was := o.arrived
	switch o.arrived = o.commanded != abi.NoSide && seen.end == o.commanded; {
	case o.arrived:
		o.left = 0
	case was && t.cfg.Redrive && t.able():
		o.left, o.redrive = operationTime(t.cfg), true
	}
}

func (o *oracle) checkDrives(t *transition, timedOut bool) *violation {
	for i, drive := range t.point.Drive[:t.cfg.Machines] {
		if drive == abi.Stop || o.left > 0 && t.cfg.Driven[i] && drive == o.commanded.Drive() {
			continue
		}
		v := &violation{DriveHasCause, fmt.Sprintf("machine %d drives %v", i+1, drive), []scenario.Expect{{AnySent: true}}}
		v.allowed[0].Drive[i] = scenario.Some(abi.Stop)
		if drive == abi.DriveLeft|abi.DriveRight {
			v.property = OneDirection
		} else if timedOut {
			v.property = DriveInTime
		}
		return v
	}
	return nil
}

func (o *oracle) checkReports(t *transition, seen *evidence, failed bool) *violation {
	if !t.world.established() {
		o.position, o.ability = abi.Report{}, abi.Report{}
		return nil
	}
	before, unreported, lied, invented := *o, failed, false, false
	for _, r := range t.outcome.Sent {
		switch r.Kind {
		case abi.ReportPosition:
			o.position, lied = r, lied || seen.contradicts(r.Position, r.Degraded)
		case abi.ReportAbility:
			o.ability = r
		default:
			invented, unreported = invented || !unreported, false
		}
	}
	var buffer [4]abi.Report
	positions := seen.reports(buffer[:0], t.cfg)
	property, reason := AllReported, ""
	switch {
	case lied:
		property, reason = TruePosition, "the interlocking is told a position that does not hold"
	case !slices.Contains(positions, o.position):
		reason = fmt.Sprintf("the inputs show %q, but the interlocking was last told %q", positions[0], o.position)
	case o.ability != t.abilityReport():
		reason = fmt.Sprintf("the inputs show %q, but the interlocking was last told %q", t.abilityReport(), o.ability)
	case unreported:
		reason = "the movement has failed, but the interlocking is not told"
	case invented && o.duties:
		property, reason = TrueFailure, "the interlocking is told that a movement has failed, but none has"
	default:
		return nil
	}
	return &violation{property, reason, before.due(t, positions, failed)}
}

func (t *transition) abilityReport() abi.Report {
	if !t.cfg.AbilityToMove {
		return abi.Report{}
	}
	return abi.Report{Kind: abi.ReportAbility, Able: t.able()}
}

// due returns the telegrams that bring the interlocking up to date, for each of the right positions.
func (o *oracle) due(t *transition, positions []abi.Report, failed bool) []scenario.Expect {
	var allowed []scenario.Expect
	for _, position := range positions {
		var sent []abi.Report
		if failed {
			sent = append(sent, abi.Report{Kind: abi.ReportMovementFailed})
		}
		if ability := t.abilityReport(); ability != o.ability {
			sent = append(sent, ability)
		}
		if position != o.position {
			sent = append(sent, position)
		}
		if t.move.kind == scenario.ConnectPDI { // The status report starts with the position.
			slices.Reverse(sent)
		}
		allowed = append(allowed, scenario.Expect{Sent: sent})
	}
	return allowed
}

var vetoed = map[guard.Veto]Property{
	guard.BothDirections: OneDirection,
	guard.DetectorDriven: DriveHasCause,
	guard.WrongState:     DriveHasCause,
	guard.AgainstCommand: DriveHasCause,
	guard.NoCause:        DriveHasCause,
	guard.Overtime:       DriveInTime,
	guard.FalsePosition:  TruePosition,
	guard.StalePosition:  AllReported,
}

// faultViolation returns nil for the one fault that the standard allows: a fatal error on a supplier-specific pattern.
func faultViolation(t *transition) *violation {
	if t.outcome.Fault() == scenario.Fatal && t.cfg.Interface == abi.FourWire {
		for _, pattern := range t.sensors.Detect[:t.cfg.Machines] {
			if patternAtRest(pattern, t.point.lastCommanded) == supplierSpecific {
				return nil
			}
		}
	}
	veto, _ := errors.AsType[guard.Veto](t.outcome.Cause)
	return &violation{cmp.Or(vetoed[veto], NoFault), t.outcome.Cause.Error(), []scenario.Expect{{AnySent: true, State: scenario.Some(t.world.operation)}}}
}
