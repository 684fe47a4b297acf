package gpio

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// only keeps the required lines, and adds the given ones.
func only(roles ...Role) func(*Config) {
	return func(c *Config) {
		c.Lines = slices.DeleteFunc(c.Lines, func(l Line) bool {
			return !slices.Contains([]Role{Heartbeat, DriveLeft, DriveRight, DetectLeft, DetectRight}, l.Role)
		})
		for _, role := range roles {
			c.Lines = append(c.Lines, Line{Signal: Signal{Role: role}, Address: Address{Name: role.String()}, Tested: role.is(testable)})
		}
		debounced(c)
	}
}

func (r *rig) endAMovement() {
	r.feed(feedLeft)
	r.feed(feedNone)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.start, r.log = time.Now(), nil
}

func (r *rig) warns(text string) {
	r.t.Helper()
	if got := r.inputs().Warning; (got == nil) != (text == "") || got != nil && (!errors.Is(got, hw.ErrPanel) || !strings.Contains(got.Error(), text)) {
		r.t.Errorf("the warning is %v, want %q", got, text)
	}
}

func TestAMonitorHasItsTimeToAnswer(t *testing.T) {
	runWith(t, abi.Non4Wire, only(ContactSupply, CutOut), func(r *rig) {
		r.endAMovement()
		r.feed(feedLeft)
		r.sleep(99 * ms)
		r.input(CutOut, true)
		r.sleep(51 * ms)
		if in := r.inputs(); in.Hindrance != hw.NoHindrance {
			t.Errorf("the test passes for a crank handle: %+v", in)
		}
		r.input(CutOut, false)
		r.sleep(50 * ms)
		r.switched("100ms contact_supply=true, 170ms drive_left=true")

		r.endAMovement() // and now it is welded
		if r.sleep(100 * ms); r.failure() == nil || !strings.Contains(r.failure().Error(), "cut_out of machine 1") {
			t.Errorf("got %v", r.failure())
		}
	})
}

func TestACrankHandlePutInDuringTheTestKeepsAWaitingMotorOff(t *testing.T) {
	runWith(t, abi.Non4Wire, only(ContactSupply, CutOut), func(r *rig) {
		r.endAMovement()
		r.feed(feedLeft)
		r.input(CutOut, true)
		r.sleep(time.Second)
		if r.switched("20ms contact_supply=true"); r.inputs().Hindrance != hw.CutOut {
			t.Errorf("got %+v", r.inputs())
		}
	})
}

func TestTheBridgeOfTheResetIsNeverAPress(t *testing.T) {
	for name, after := range map[string]func(*rig){
		"sound":  func(r *rig) { r.sleep(30 * ms) },
		"welded": func(r *rig) { r.sleep(time.Minute); r.warns("stays active") },
		"failed": func(r *rig) {
			r.breakLine(DetectLeft)
			r.edge()
			r.sleep(ms)
			r.input(Reset, false) // it bounces
			r.input(Reset, true)
			r.sleep(time.Second)
		},
	} {
		runWith(t, abi.Non4Wire, only(Reset, ResetTest), func(r *rig) {
			pressed := r.Device.(hw.Panel).ResetPressed
			r.endAMovement()
			r.input(Reset, true)
			if after(r); pressed() {
				t.Errorf("%s: the bridge counts as a press", name)
			}
			r.input(Reset, false)
			r.sleep(time.Second)
			r.input(Reset, true)
			if r.sleep(10 * ms); !pressed() {
				t.Errorf("%s: a later press is not heard", name)
			}
		})
	}
}

func TestAResetThatIsHeldIsNotTestedAndADeadOneWarns(t *testing.T) {
	runWith(t, abi.Non4Wire, only(Reset, ResetTest), func(r *rig) {
		r.input(Reset, true)
		r.endAMovement()
		r.sleep(time.Second)
		r.warns("")
		r.input(Reset, false)
		r.sleep(time.Second)
		r.endAMovement()
		r.sleep(time.Second)
		r.warns("reset stays inactive")
	})
}

func TestALitLampDoesNotHideADeadOne(t *testing.T) {
	runWith(t, abi.Non4Wire, only(LampOperational, LampFallbackMode, LampCurrent), func(r *rig) {
		r.endAMovement()
		r.must(r.Write(hw.Outputs{Operation: abi.Operational}))
		for range 500 {
			r.mu.Lock()
			current := r.values[Signal{Role: LampOperational}]
			changes := current != r.values[Signal{Role: LampCurrent}]
			r.mu.Unlock()
			if changes {
				r.input(LampCurrent, current)
			}
			r.sleep(ms)
		}
		r.warns("lamp_fallback_mode")
		r.active("lamp_operational")
	})
}

func TestATestLineNeedsWhatItTests(t *testing.T) {
	for role, want := range map[Role]error{ResetTest: ErrLineMissing, LampCurrent: ErrLineSurplus} {
		c, point := wire(abi.Non4Wire)
		if only(role)(&c); !errors.Is(c.Check(point), want) {
			t.Errorf("%v alone gives %v", role, c.Check(point))
		}
	}
}
