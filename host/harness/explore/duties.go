package explore

import (
	"fmt"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// This file is what the oracle demands under [Options.Duties]. A module that does nothing wrong must also do its work.

// checkMovement demands the movement that there is a right to, and of each motor its part in it:
// STD 6 and STD 7 of Eu.Doc.36.
func (o *oracle) checkMovement(t *transition) *violation {
	fourWire, unreached := t.cfg.Interface == abi.FourWire, o.unreached
	if o.unreached = 0; !o.duties || o.left == 0 {
		return nil
	}
	var want [abi.MaxMachines]abi.Drive
	end := scenario.Detection(t.cfg, o.commanded.Position())
	for i, detection := range t.sensors.Detect[:t.cfg.Machines] {
		if !t.cfg.Driven[i] || detection == end && !t.cfg.CommonDrive || fourWire && !unreached.has(i) {
			continue
		}
		if want[i] = o.commanded.Drive(); fourWire {
			o.unreached |= 1 << i
		}
	}
	if t.point.shown.required == o.commanded && t.point.Drive == want {
		return nil
	}
	v := &violation{MovementDone, fmt.Sprintf("the point must move %v for another %v, but does not", o.commanded, o.left), []scenario.Expect{
		{AnySent: true, Drive: scenario.Each(want[:t.cfg.Machines]...), Observed: scenario.Observed{Required: scenario.Some(o.commanded)}},
	}}
	for i, drive := range t.point.Drive {
		switch {
		case t.point.shown.required != o.commanded || drive == want[i]:
		case drive == abi.Stop:
			v.property, v.reason = MovementDone, fmt.Sprintf("machine %d stands, although it must drive %v", i+1, o.commanded)
		default:
			v.property, v.reason = DriveHasCause, fmt.Sprintf("machine %d drives %v, although it has arrived", i+1, drive)
		}
	}
	return v
}

// checkDisplay holds what the local display and the diagnosis show to the inputs, under the reading R6.
func checkDisplay(t *transition, seen *evidence) *violation {
	wrong := func(reason string, right scenario.Observed) *violation {
		return &violation{TrueDisplay, reason, []scenario.Expect{{AnySent: true, Observed: right}}}
	}
	var buffer [4]abi.Report
	shown, positions := t.point.shown, seen.reports(buffer[:0], t.cfg)
	if !slices.Contains(positions, abi.Report{Kind: abi.ReportPosition, Position: shown.position, Degraded: shown.degraded}) {
		v := &violation{property: TrueDisplay, reason: fmt.Sprintf("the inputs show %q, but the point shows %v, %v", positions[0], shown.position, shown.degraded)}
		for _, right := range positions {
			observed := scenario.Observed{Position: scenario.Some(right.Position), Degraded: scenario.Some(right.Degraded)}
			v.allowed = append(v.allowed, scenario.Expect{AnySent: true, Observed: observed})
		}
		return v
	}
	if shown.able != t.able() {
		return wrong(fmt.Sprintf("the point shows its ability to move as %t", shown.able), scenario.Observed{Able: scenario.Some(t.able())})
	}
	if !t.stepped {
		return nil
	}
	for i, shown := range t.outcome.Observed.Machine[:t.cfg.Machines] {
		if right := t.machine(i); right != supplierSpecific && shown != right {
			var observed scenario.Observed
			observed.Machines[i] = scenario.Some(right)
			return wrong(fmt.Sprintf("machine %d is at %v, but the point shows %v", i+1, right, shown), observed)
		}
	}
	return nil
}

func (t *transition) machine(i int) abi.Position {
	switch {
	case t.cfg.Interface != abi.FourWire:
		return abi.Position(t.sensors.Detect[i])
	case slices.Contains(t.point.settled[:t.cfg.Machines], false):
		return abi.NoEndPosition
	default:
		return patternAtRest(t.sensors.Detect[i], t.point.lastCommanded)
	}
}
