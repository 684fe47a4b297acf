package gpio

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

func TestContacts(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		// The index is the contacts: unintended, left, right.
		for closed, want := range []abi.Position{
			abi.NoEndPosition, abi.PositionRight, abi.PositionLeft, abi.NoEndPosition,
			abi.UnintendedPosition, abi.UnintendedPosition, abi.UnintendedPosition, abi.UnintendedPosition,
		} {
			r.input(DetectUnintended, closed&4 != 0)
			r.input(DetectLeft, closed&2 != 0)
			r.input(DetectRight, closed&1 != 0)
			r.sleep(confirmTime)
			if got := r.inputs().Detect; got != [8]abi.Detection{abi.Detection(want), abi.Detection(abi.NoEndPosition)} {
				r.t.Errorf("contacts %03b read as %v, want %v", closed, got, want)
			}
		}
		r.input(DetectLeft, false)
		r.feed(feedDetection)
		if r.sleep(time.Second); r.inputs().Settled[0] {
			r.t.Error("a non-4-wire machine has settled")
		}
	})
}

func TestPatterns(t *testing.T) {
	run(t, abi.FourWire, nil, func(r *rig) {
		for want := range abi.Detection(16) {
			for role, bit := range map[Role]abi.Detection{PatternA: 8, PatternB: 4, PatternC: 2, PatternD: 1} {
				r.input(role, want&bit != 0)
			}
			r.sleep(confirmTime)
			if got := r.inputs().Detect; got != [8]abi.Detection{want} {
				r.t.Errorf("pattern %04b reads as %04b", want, got)
			}
		}
	})
}

func TestConditions(t *testing.T) {
	check := func(r *rig, want [5]bool) {
		r.t.Helper()
		in := r.inputs()
		if got := [...]bool{!in.NoVoltage, in.InternalAble, in.Able[0], in.Reset, in.Able[1]}; got != want {
			r.t.Errorf("voltage, internal able, able, reset, detector able: %v, want %v", got, want)
		}
	}
	roles := []Role{PowerGood, InternalAble, Able, Reset}
	run(t, abi.Non4Wire, nil, func(r *rig) {
		want := [5]bool{4: true}
		for i, role := range roles {
			check(r, want)
			r.input(role, true)
			want[i] = true
		}
		check(r, want)
	})
	run(t, abi.Non4Wire, roles, func(r *rig) { check(r, [5]bool{true, true, true, false, true}) })
}

func TestLostEvents(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		expect := func(signal bool, want abi.Position) {
			r.t.Helper()
			if s, got := r.signalled(), abi.Position(r.inputs().Detect[0]); s != signal || got != want {
				r.t.Errorf("signal %v and %v, want %v and %v", s, got, signal, want)
			}
		}
		r.input(DetectLeft, true)
		r.sleep(confirmTime)
		expect(true, abi.PositionLeft)
		// A gap: the event of the left contact is dropped, and a later one arrives.
		r.silently(DetectLeft, false)
		r.input(DetectRight, true)
		r.sleep(confirmTime)
		expect(true, abi.PositionRight)
		// No event at all, while writes and heartbeats must not put off the poll.
		r.silently(DetectRight, false)
		r.sleep(99 * ms)
		r.feed(feedNone)
		r.must(r.Heartbeat())
		expect(false, abi.PositionRight)
		r.sleep(ms)
		expect(true, abi.NoEndPosition)
		r.sleep(time.Second)
		expect(true, abi.NoEndPosition) // the warning about the interrupts
		r.sleep(time.Second)
		expect(false, abi.NoEndPosition)
	})
}

func TestReversal(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.feed(feedLeft)
		r.sleep(10 * ms)
		r.feed(feedRight)
		if waited := time.Since(r.start) - 10*ms; waited != 0 {
			r.t.Errorf("Write waited %v", waited)
		}
		r.sleep(40 * ms)
		r.feed(feedRight) // a repeat does not restart the dead time
		r.sleep(50 * ms)
		r.switched("0s drive_left=true, 10ms drive_left=false, 90ms drive_right=true")
		r.feed(feedLeft)
		r.sleep(10 * ms)
		r.feed(feedRight) // the same contactor needs no dead time
		r.feed(feedLeft)
		r.feed(feedNone) // and a stop cancels what was waiting
		r.sleep(time.Second)
		r.switched("100ms drive_right=false, 110ms drive_right=true, 110ms drive_right=false")
	})
}

func TestSlowLinesDoNotShortenTheDeadTime(t *testing.T) {
	run(t, abi.Non4Wire, []Role{LampMoving, LampMachineMoving, DriveEnable}, func(r *rig) {
		r.feed(feedLeft)
		r.sleep(10 * ms)
		r.slow.Store(int64(30 * ms))
		r.feed(feedRight)
		r.slow.Store(0)
		r.sleep(time.Second)
		r.switched("0s drive_left=true, 40ms drive_left=false, 120ms drive_right=true")
	})
}

func TestDeadTimeAfterOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.must(r.open(wire(abi.Non4Wire)))
		r.active("")
		r.feed(feedLeft)
		r.sleep(100 * ms)
		r.must(r.Close())
		r.switched("80ms drive_left=true, 100ms drive_left=false")
	})
}

func TestSettling(t *testing.T) {
	run(t, abi.FourWire, nil, func(r *rig) {
		expect := func(settled bool, pattern abi.Detection) {
			r.t.Helper()
			if in := r.inputs(); in.Settled != [8]bool{settled} || in.Detect[0] != pattern {
				r.t.Errorf("settled %v with %04b, want %v with %04b", in.Settled, in.Detect[0], settled, pattern)
			}
		}
		r.feed(feedLeft)
		r.input(PatternA, true)
		r.input(PatternC, true)
		r.feed(feedDetection)
		r.sleep(129 * ms)
		expect(false, 0b1010)
		r.silently(PatternC, false) // what counts is the pattern after the settling time
		r.signalled()
		if r.sleep(ms); !r.signalled() {
			r.t.Error("settling gave no signal")
		}
		expect(true, 0b1000)
		r.feed(feedRight)
		expect(false, 0b1000)
		r.sleep(time.Second)
		r.switched("0s drive_left=true, 0s drive_left=false, 80ms detection_voltage=true, 130ms detection_voltage=false, 210ms drive_right=true")
	})
}

func TestFeedsNeverMeet(t *testing.T) {
	run(t, abi.FourWire, []Role{LampMoving, LampMachineMoving, DriveEnable}, func(r *rig) {
		random := rand.New(rand.NewPCG(1, 2))
		for range 5000 {
			r.feed(feed(random.IntN(4)))
			r.sleep(time.Duration(random.IntN(120)) * ms)
		}
		if len(r.log) < 2000 {
			r.t.Fatalf("only %d changes", len(r.log))
		}
		for i, c := range r.log[1:] {
			if last := r.log[i]; c.on == last.on || c.Signal != last.Signal && (!c.on || c.at-last.at < 80*ms) {
				r.t.Fatalf("%+v follows %+v", c, last)
			}
		}
	})
}

func TestHeartbeatTogglesOnlyWhenCalled(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		for range 3 {
			r.must(r.Heartbeat())
			r.feed(feedNone)
			r.sleep(time.Second)
		}
		r.switched("0s heartbeat=true, 1s heartbeat=false, 2s heartbeat=true")
	})
}

func TestASlowReadingHoldsUpNeitherAStopNorTheHeartbeat(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.feed(feedLeft)
		r.slowRead.Store(int64(500 * ms))
		go r.edge()
		r.sleep(10 * ms)
		r.feed(feedNone)
		r.must(r.Heartbeat())
		r.switched("0s drive_left=true, 10ms drive_left=false, 10ms heartbeat=true")

		r.slowRead.Store(0)
		r.input(DetectLeft, true) // too late for the reading that is under way
		r.sleep(490*ms + confirmTime)
		if got := abi.Position(r.inputs().Detect[0]); got != abi.PositionLeft {
			r.t.Errorf("an edge during the reading leaves %v", got)
		}
	})
}

func TestAReadingThatHangsIsAFault(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.feed(feedLeft)
		r.slowRead.Store(int64(time.Minute))
		go r.edge()
		r.sleep(maxReadTime + ms)
		if r.Heartbeat() == nil || r.Close() == nil {
			r.t.Error("the old inputs still stand, or the lines seem free")
		}
		if r.switched("0s drive_left=true, 1.001s drive_left=false"); time.Since(r.start) != maxReadTime+ms {
			r.t.Errorf("Close returned at %v", time.Since(r.start))
		}
		if r.sleep(time.Minute); !r.released {
			r.t.Error("the lines were never released")
		}
	})
}

func TestLamps(t *testing.T) {
	type machines = [8]abi.Position
	run(t, abi.Non4Wire, nil, func(r *rig) {
		for want, out := range map[string]hw.Outputs{
			"":                   {},
			"lamp_booting":       {Operation: abi.Booting},
			"lamp_fallback_mode": {Operation: abi.FallbackMode},
			"lamp_right, lamp_initialising, lamp_end_position of machine 2": {
				Operation: abi.Initialising, Observed: abi.Observed{Position: abi.PositionRight, Machine: machines{1: abi.PositionRight}}},
			"lamp_left, lamp_operational, lamp_end_position of machine 1": {
				Operation: abi.Operational, Observed: abi.Observed{Position: abi.PositionLeft, Machine: machines{abi.PositionLeft}}},
			"lamp_unintended, lamp_no_end_position of machine 1, lamp_unintended of machine 2": {
				Observed: abi.Observed{Position: abi.UnintendedPosition, Machine: machines{abi.NoEndPosition, abi.UnintendedPosition}}},
			"lamp_moving": {Observed: abi.Observed{Required: abi.Left}},
			"lamp_moving, drive_left of machine 1, lamp_moving of machine 1, drive_enable of machine 1": {Actuators: abi.Actuators{Drive: [8]abi.Drive{abi.DriveLeft}}},
		} {
			r.must(r.Write(out))
			r.active(want)
		}
	})
}

func TestEveryEndSwitchesOffForGood(t *testing.T) {
	moving := hw.Outputs{Actuators: abi.Actuators{Drive: [8]abi.Drive{abi.DriveLeft}}, Operation: abi.Operational}
	for name, c := range map[string]struct {
		end   func(*rig)
		stuck string
		want  error
	}{
		"close": {func(r *rig) { r.must(r.Close()) }, "", fs.ErrClosed},
		"poll":  {func(r *rig) { r.breakLine(DetectLeft); r.sleep(100 * ms) }, "", errIO},
		"edge":  {func(r *rig) { r.breakLine(DetectLeft); r.edge() }, "", errIO},
		"beat":  {func(r *rig) { r.breakLine(Heartbeat); _ = r.Heartbeat() }, "heartbeat", errIO},
		"late make": {func(r *rig) {
			r.breakLine(DriveRight)
			r.feed(feedRight)
			r.sleep(80 * ms)
		}, "", errIO},
		"failed break": {func(r *rig) {
			r.breakLine(DriveLeft)
			_ = r.Write(hw.Outputs{Actuators: abi.Actuators{Drive: [8]abi.Drive{abi.DriveRight}}})
		}, "drive_left of machine 1", errIO},
		"both ways": {func(r *rig) { _ = r.Write(hw.Outputs{Actuators: abi.Actuators{Drive: [8]abi.Drive{3}}}) }, "", nil},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, abi.Non4Wire, nil, func(r *rig) {
				r.must(r.Write(moving))
				r.must(r.Heartbeat())
				r.signalled()
				c.end(r)
				r.active(c.stuck)
				if !r.signalled() && !r.released {
					r.t.Error("the failure gave no signal")
				}
				clear(r.broken)
				_, readErr := r.Read()
				for _, err := range []error{readErr, r.Write(moving), r.Heartbeat()} {
					if err == nil || c.want != nil && !errors.Is(err, c.want) {
						r.t.Errorf("got %v, want %v", err, c.want)
					}
				}
				r.sleep(time.Second)
				r.active(c.stuck)
				r.must(r.Close())
				r.active("")
			})
		})
	}
}

func TestOpenReleasesLinesThatCannotBeRead(t *testing.T) {
	r := newRig(t)
	r.breakLine(DetectRight)
	if err := r.open(wire(abi.Non4Wire)); !errors.Is(err, errIO) || !r.released {
		t.Errorf("Open gives %v; released: %v", err, r.released)
	}
}

func TestWriteDoesNotAllocate(t *testing.T) {
	run(t, abi.FourWire, nil, func(r *rig) {
		if n := testing.AllocsPerRun(100, func() { r.feed(feedLeft); r.edge() }); n != 0 {
			r.t.Errorf("%v allocations", n)
		}
	})
}
