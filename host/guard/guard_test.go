package guard_test

import (
	"errors"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/guard"
)

// The expected values are those of docs/safety.md, and of Eu.Doc.36 for patterns and degraded positions.

const (
	operationTime = 6 * time.Second

	atLeft  = abi.Detection(abi.PositionLeft)
	atRight = abi.Detection(abi.PositionRight)
	between = abi.Detection(abi.NoEndPosition)

	patternLeft, patternRight abi.Detection = 0b1010, 0b0101
)

// step is a guard with a history, and the step that it is to check next.
type step struct {
	t     *testing.T
	guard guard.Guard
	now   time.Duration
	cfg   abi.Config
	in    abi.Input
	out   abi.Output
}

// resting lies in its right end position, with a PDI. Its second machine is a detector, and not crucial.
func resting(t *testing.T) step {
	s := step{t: t, now: time.Minute}
	s.cfg = abi.Config{Machines: 2, MaxOperationMillis: uint32(operationTime.Milliseconds())}
	s.cfg.Driven[0], s.cfg.Crucial[0] = true, true
	s.in = abi.Input{Event: abi.EventInputs, Operation: abi.Operational, PDI: abi.PDIEstablished}
	s.in.Able[0], s.in.Able[1], s.in.InternalAble = true, true, true
	s.detect(atRight, atRight)
	return s
}

func (s *step) check() error { return s.guard.Check(s.now, &s.cfg, &s.in, &s.out) }

// pass makes the step history. The next one restates its outputs.
func (s *step) pass() {
	s.t.Helper()
	if err := s.check(); err != nil {
		s.t.Fatalf("on the way to the step: %v", err)
	}
	s.in.Event, s.in.Command, s.in.LastCommanded = abi.EventInputs, abi.NoSide, s.out.LastCommanded
	clear(s.out.Reports[:])
}

func (s *step) detect(first, second abi.Detection) { s.in.Detect[0], s.in.Detect[1] = first, second }
func (s *step) drive(side abi.Side)                { s.out.Drive[0], s.out.Required = side.Drive(), side }

func (s *step) command(side abi.Side) {
	s.in.Event, s.in.Command, s.out.LastCommanded = abi.EventMove, side, side
	s.drive(side)
}

func (s *step) report(p abi.Position, d abi.Degraded) {
	s.out.Reports[0] = abi.Report{Kind: abi.ReportPosition, Position: p, Degraded: d}
}

type change func(*step)

func all(changes ...change) change {
	return func(s *step) {
		for _, c := range changes {
			c(s)
		}
	}
}

func after(d time.Duration) change          { return func(s *step) { s.now += d } }
func in(state abi.Operation) change         { return func(s *step) { s.in.Operation = state } }
func detects(a, b abi.Detection) change     { return func(s *step) { s.detect(a, b) } }
func drives(side abi.Side) change           { return func(s *step) { s.drive(side) } }
func commanded(side abi.Side) change        { return func(s *step) { s.command(side) } }
func shows(p abi.Position) change           { return func(s *step) { s.out.Position = p } }
func showsDegraded(d abi.Degraded) change   { return func(s *step) { s.out.Degraded = d } }
func sends(reports ...abi.Report) change    { return func(s *step) { copy(s.out.Reports[:], reports) } }
func retains(side abi.Side) change          { return func(s *step) { s.out.LastCommanded = side } }
func reports(p abi.Position) change         { return func(s *step) { s.report(p, abi.NotDegraded) } }
func reportsDegraded(d abi.Degraded) change { return func(s *step) { s.report(abi.NoEndPosition, d) } }
func bootedAfter(last abi.Side) change {
	return func(s *step) { s.in.LastCommanded, s.out.LastCommanded = last, last }
}

func nothing(*step)           {}
func passed(s *step)          { s.pass() }
func noPDI(s *step)           { s.in.PDI = abi.PDIReady }
func statusReport(s *step)    { s.in.Event, s.in.PDI = abi.EventStatusReport, abi.PDIReady }
func withRedrive(s *step)     { s.cfg.Redrive = true }
func withAbility(s *step)     { s.cfg.AbilityToMove = true }
func bothCrucial(s *step)     { s.cfg.Crucial[1] = true }
func machineUnable(s *step)   { s.in.Able[0] = false }
func movementFailed(s *step)  { s.in.Event = abi.EventMovementFailed }
func secondIsDriven(s *step)  { s.cfg.Driven[1] = true }
func firstVoltageOff(s *step) { s.out.DetectionVoltage[0] = false }

func fourWire(s *step) {
	s.cfg.Interface = abi.FourWire
	s.detect(patternRight, patternRight)
	s.in.Settled[0], s.in.Settled[1] = true, true
	s.out.DetectionVoltage[0], s.out.DetectionVoltage[1] = true, true
}

var (
	starting   = commanded(abi.Left)
	moving     = all(starting, passed, detects(between, between))
	stopped    = drives(abi.NoSide)
	arrived    = all(moving, detects(atLeft, atLeft), stopped, passed)
	displaced  = all(detects(between, atLeft), drives(abi.Left))
	toldRight  = all(reports(abi.PositionRight), passed)
	showsRight = shows(abi.PositionRight)

	ability = abi.Report{Kind: abi.ReportAbility, Able: true}
	failure = abi.Report{Kind: abi.ReportMovementFailed}
)

// neighbours is a step that the guard permits, and the least change that gets it vetoed.
type neighbours struct {
	name                      string
	given, permitted, refused change
}

func wantVeto(t *testing.T, veto guard.Veto, cases []neighbours) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			check := func(last change) error {
				s := resting(t)
				all(c.given, last)(&s)
				return s.check()
			}
			if err := check(c.permitted); err != nil {
				t.Errorf("the permitted step: %v", err)
			}
			if err := check(c.refused); !errors.Is(err, veto) {
				t.Errorf("got %v, want %v", err, veto)
			}
		})
	}
}

func TestUndefinedValuesAreMalformed(t *testing.T) {
	timer := func(request abi.TimerRequest, millis uint32) change {
		return func(s *step) { s.out.Timer, s.out.TimerMillis = request, millis }
	}
	machine := func(i int, p abi.Position) change { return func(s *step) { s.out.Machine[i] = p } }
	voltage := func(i int) change { return func(s *step) { s.out.DetectionVoltage[i] = true } }
	wantVeto(t, guard.Malformed, []neighbours{
		{"position", nothing, shows(4), shows(5)},
		{"degraded position", nothing, showsDegraded(4), showsDegraded(5)},
		{"machine position", nothing, machine(0, 4), machine(0, 5)},
		{"required side", commanded(abi.Right), nothing, func(s *step) { s.out.Required = 3 }},
		{"last commanded side", bootedAfter(abi.Right), nothing, retains(3)},
		{"drive", starting, nothing, func(s *step) { s.out.Drive[0] = 4 }},
		{"timer request", nothing, timer(2, 0), timer(3, 0)},
		{"timer without a time", nothing, timer(abi.TimerStart, 1), timer(abi.TimerStart, 0)},
		{"time without a timer", nothing, timer(abi.TimerKeep, 0), timer(abi.TimerKeep, 1)},
		{"position of an absent machine", nothing, machine(1, abi.NoEndPosition), machine(2, abi.NoEndPosition)},
		{"drive of an absent machine", starting, nothing, func(s *step) { s.out.Drive[2] = abi.DriveLeft }},
		{"voltage on an absent machine", fourWire, voltage(1), voltage(2)},
		{"voltage on a non-4-wire machine", voltage(0), fourWire, nothing},
		{"voltage with a drive", all(fourWire, starting), firstVoltageOff, nothing},
	})
}

func TestMalformedReports(t *testing.T) {
	wantVeto(t, guard.Malformed, []neighbours{
		{"without a PDI", reports(abi.NoEndPosition), nothing, noPDI},
		{"status without a position", statusReport, reports(abi.NoEndPosition), nothing},
		{"status that begins otherwise", all(statusReport, withAbility), all(sends(ability, ability), reports(abi.NoEndPosition)),
			all(reports(abi.NoEndPosition), func(s *step) { s.out.Reports[0], s.out.Reports[1] = ability, s.out.Reports[0] })},
		{"unknown position", nothing, reports(abi.NoEndPosition), reports(abi.PositionUnknown)},
		{"undefined position", nothing, reports(4), reports(5)},
		{"unknown degraded position", nothing, reportsDegraded(abi.NotDegraded), reportsDegraded(abi.DegradedUnknown)},
		{"undefined degraded position", nothing, reportsDegraded(4), reportsDegraded(5)},
		{"position with an ability", reports(abi.NoEndPosition), nothing, func(s *step) { s.out.Reports[0].Able = true }},
		{"ability that is not configured", sends(ability), withAbility, nothing},
		{"ability with a position", withAbility, sends(ability), sends(abi.Report{Kind: abi.ReportAbility, Position: abi.NoEndPosition})},
		{"undefined kind", nothing, sends(failure), sends(abi.Report{Kind: 4})},
		{"after the last", nothing, sends(failure, failure), sends(abi.Report{}, failure)},
	})
}

func TestBothDirections(t *testing.T) {
	wantVeto(t, guard.BothDirections, []neighbours{
		{"on one machine", starting, nothing, func(s *step) { s.out.Drive[0] |= abi.DriveRight }},
	})
}

func TestDetectorDriven(t *testing.T) {
	wantVeto(t, guard.DetectorDriven, []neighbours{
		{"second machine", all(starting, func(s *step) { s.out.Drive[1] = abi.DriveLeft }), secondIsDriven, nothing},
	})
}

func TestWrongState(t *testing.T) {
	wantVeto(t, guard.WrongState, []neighbours{
		{"booting", moving, in(abi.Initialising), in(abi.Booting)},
		{"fallback", moving, in(abi.Operational), in(abi.FallbackMode)},
		{"no voltage", all(moving, in(abi.NoOperatingVoltage)), stopped, nothing},
	})
}

func TestAgainstCommand(t *testing.T) {
	second := func(d abi.Drive) change { return func(s *step) { s.out.Drive[1] = d } }
	wantVeto(t, guard.AgainstCommand, []neighbours{
		{"to the left", starting, nothing, drives(abi.Right)},
		{"to the right", commanded(abi.Right), nothing, drives(abi.Left)},
		{"after a reversal", all(moving, commanded(abi.Right)), nothing, drives(abi.Left)},
		{"one machine of two", all(secondIsDriven, moving), second(abi.DriveLeft), second(abi.DriveRight)},
		{"in a redrive", all(withRedrive, arrived, displaced), nothing, drives(abi.Right)},
	})
}

func TestNoCause(t *testing.T) {
	claims := func(side abi.Side) change { return func(s *step) { s.out.Drive[0], s.out.Required = abi.Stop, side } }
	wantVeto(t, guard.NoCause, []neighbours{
		{"no command", nothing, starting, drives(abi.Left)},
		{"command without a PDI", starting, nothing, noPDI},
		{"drive outside a movement", moving, nothing, func(s *step) { s.out.Required = abi.NoSide }},
		{"movement with no motor on", nothing, all(starting, claims(abi.Left)), claims(abi.Left)},
		{"movement to the other side", moving, claims(abi.Left), claims(abi.Right)},
		{"after the movement has ended", all(moving, stopped, passed), starting, drives(abi.Left)},
		{"after a failed movement", all(moving, movementFailed), stopped, nothing},
		{"machine unable", all(moving, machineUnable), nothing, withAbility},
		{"detector unable", all(withAbility, moving, func(s *step) { s.in.Able[1] = false }), nothing, secondIsDriven},
		{"subsystem unable", all(withAbility, moving), nothing, func(s *step) { s.in.InternalAble = false }},
		{"command while unable", all(withAbility, starting), nothing, machineUnable},
		{"redrive not configured", all(arrived, displaced), withRedrive, nothing},
		{"redrive in position", all(withRedrive, arrived), displaced, drives(abi.Left)},
		{"redrive a step late", all(withRedrive, arrived, displaced), nothing, all(stopped, passed, displaced)},
		{"redrive of a position never reached", withRedrive, all(arrived, displaced), all(moving, stopped, passed, displaced)},
		{"redrive of a command before the boot", withRedrive, all(arrived, displaced), all(bootedAfter(abi.Left), detects(atLeft, atLeft), passed, displaced)},
	})
}

func TestOvertime(t *testing.T) {
	almost, up := after(operationTime-time.Nanosecond), after(operationTime)
	ownTimer := func(s *step) { s.out.Timer, s.out.TimerMillis = abi.TimerStart, 60_000 }
	wantVeto(t, guard.Overtime, []neighbours{
		{"at the deadline", moving, almost, up},
		{"not stopped at the deadline", all(moving, up), stopped, nothing},
		{"with no motor on", all(moving, func(s *step) { s.out.Drive[0] = abi.Stop }), almost, up},
		{"with a longer timer", all(moving, ownTimer, passed), almost, up},
		{"repeated, not reversed", all(moving, after(time.Second)), all(commanded(abi.Right), passed, almost), all(starting, passed, almost)},
		{"of a reversal", all(moving, after(time.Second), commanded(abi.Right), passed), almost, up},
		{"of a redrive", all(withRedrive, arrived, after(time.Hour), displaced, passed), almost, up},
	})
}

func TestDeadlineLastsAsLongAsTheMovement(t *testing.T) {
	s := resting(t)
	if _, ok := s.guard.Deadline(); ok {
		t.Error("there is a deadline at rest")
	}
	moving(&s)
	if at, ok := s.guard.Deadline(); !ok || at != s.now+operationTime {
		t.Errorf("got the deadline %v (%t), want %v", at, ok, s.now+operationTime)
	}
	all(stopped, passed)(&s)
	if _, ok := s.guard.Deadline(); ok {
		t.Error("there is a deadline after the movement")
	}
}

func TestWrongLastCommanded(t *testing.T) {
	wantVeto(t, guard.WrongLastCommanded, []neighbours{
		{"invented", nothing, nothing, retains(abi.Left)},
		{"forgotten", bootedAfter(abi.Right), nothing, retains(abi.NoSide)},
		{"not updated", all(bootedAfter(abi.Right), starting), nothing, retains(abi.Right)},
		{"from a command without a PDI", all(starting, stopped, noPDI), retains(abi.NoSide), nothing},
		{"from a command while unable", all(withAbility, machineUnable, starting, stopped), retains(abi.NoSide), nothing},
	})
}

func TestFalsePosition(t *testing.T) {
	first := func(p abi.Position) change { return func(s *step) { s.out.Machine[0] = p } }
	degraded := detects(atRight, between)
	wantVeto(t, guard.FalsePosition, []neighbours{
		{"displayed", nothing, showsRight, shows(abi.PositionLeft)},
		{"reported", nothing, reports(abi.PositionRight), reports(abi.PositionLeft)},
		{"in a status report", statusReport, reports(abi.PositionRight), reports(abi.PositionLeft)},
		{"of a machine", degraded, first(abi.PositionRight), first(abi.PositionLeft)},
		{"first machine not detected", detects(between, atRight), shows(abi.NoEndPosition), showsRight},
		{"second machine not detected", degraded, shows(abi.NoEndPosition), showsRight},
		{"trailed", detects(abi.Detection(abi.UnintendedPosition), atRight), shows(abi.UnintendedPosition), showsRight},
		{"degraded to the other side", degraded, reportsDegraded(abi.DegradedRight), reportsDegraded(abi.DegradedLeft)},
		{"degraded in the end position", showsDegraded(abi.DegradedRight), degraded, nothing},
		{"degraded by a crucial machine", all(degraded, showsDegraded(abi.DegradedRight)), nothing, bothCrucial},
		{"degraded with a machine opposite", showsDegraded(abi.DegradedRight), degraded, detects(atRight, atLeft)},

		{"pattern of the other side", all(fourWire, shows(abi.PositionLeft)), detects(patternLeft, patternLeft), nothing},
		{"pattern with one more contact", all(fourWire, showsRight), nothing, detects(0b0111, patternRight)},
		{"pattern not settled", all(fourWire, showsRight), nothing, func(s *step) { s.in.Settled[1] = false }},
		{"pattern without its voltage", all(fourWire, showsRight), nothing, firstVoltageOff},
		{"pattern against the last command", all(fourWire, showsRight), bootedAfter(abi.Right), bootedAfter(abi.Left)},
		{"pattern while another motor runs", all(fourWire, secondIsDriven, commanded(abi.Right), showsDegraded(abi.DegradedRight),
			func(s *step) { s.out.Drive[0], s.out.DetectionVoltage[1] = abi.Stop, false }), nothing, func(s *step) { s.out.Drive[1] = abi.DriveRight }},
	})
}

func TestStalePosition(t *testing.T) {
	lost := detects(between, between)
	wantVeto(t, guard.StalePosition, []neighbours{
		{"end position", all(toldRight, lost), reports(abi.NoEndPosition), nothing},
		{"while it is still detected", toldRight, nothing, detects(atRight, between)},
		{"behind another report", all(toldRight, lost, sends(failure)), reports(abi.NoEndPosition), nothing},
		{"degraded position", all(detects(atRight, between), reportsDegraded(abi.DegradedRight), passed, lost), reportsDegraded(abi.NotDegraded), nothing},
		{"while there is a PDI", all(toldRight, lost), noPDI, nothing},
		{"from a status report", all(statusReport, toldRight, lost, func(s *step) { s.in.PDI = abi.PDIEstablished }), reports(abi.NoEndPosition), nothing},
		{"when a 4-wire motor starts", all(fourWire, toldRight, starting, firstVoltageOff), reports(abi.NoEndPosition), nothing},
	})
}
