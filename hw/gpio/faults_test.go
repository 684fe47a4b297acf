package gpio

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

func debounced(c *Config) {
	for i := range c.Lines {
		c.Lines[i].Debounce = 10 * ms
	}
}

func (r *rig) shows(want abi.Position) {
	r.t.Helper()
	if got := abi.Position(r.inputs().Detect[0]); got != want {
		r.t.Errorf("at %v the position is %v, want %v", time.Since(r.start), got, want)
	}
}

func (r *rig) failure() error {
	_, err := r.Read()
	return err
}

func TestAPositionIsGainedSlowlyAndLostQuickly(t *testing.T) {
	runWith(t, abi.Non4Wire, debounced, func(r *rig) {
		gain := func() {
			r.input(DetectRight, true)
			r.sleep(49 * ms)
			r.shows(abi.NoEndPosition)
			r.sleep(ms)
			r.shows(abi.PositionRight)
		}
		gain()
		r.input(DetectRight, false) // a dropout shorter than the debounce time
		r.sleep(9 * ms)
		r.input(DetectRight, true)
		for range 100 {
			r.sleep(ms)
			r.shows(abi.PositionRight)
		}
		r.input(DetectRight, false)
		r.sleep(10 * ms)
		r.shows(abi.NoEndPosition)

		gain()
		r.silently(DetectRight, false)
		r.sleep(110 * ms)
		r.shows(abi.NoEndPosition)
		if r.sleep(time.Second); r.inputs().Warning == nil {
			t.Error("the lost interrupt gives no warning")
		}
	})
}

func TestSpikesNeitherKeepNorGiveAPosition(t *testing.T) {
	for _, c := range []struct{ open, closed time.Duration }{{4 * ms, 0}, {9 * ms, ms}, {ms, 9 * ms}, {30 * ms, 45 * ms}} {
		runWith(t, abi.Non4Wire, debounced, func(r *rig) {
			r.input(DetectRight, true)
			r.sleep(time.Second)
			for began := time.Now(); time.Since(began) < time.Second; {
				r.input(DetectRight, false)
				r.sleep(c.open)
				r.input(DetectRight, true)
				if r.sleep(c.closed); time.Since(began) >= 20*ms {
					r.shows(abi.NoEndPosition)
				}
			}
		})
	}
}

func TestALastingContradictionIsAFault(t *testing.T) {
	for kind, contacts := range map[abi.Interface][]Role{abi.Non4Wire: {DetectLeft, DetectRight}, abi.FourWire: {PatternA, PatternB, PatternD}} {
		run(t, kind, nil, func(r *rig) {
			for _, role := range contacts {
				r.input(role, true)
			}
			r.sleep(time.Second) // with no voltage, the contacts say nothing
			r.input(PowerGood, true)
			r.sleep(249 * ms)
			r.must(r.failure())
			r.sleep(ms)
			if r.input(contacts[0], false); !errors.Is(r.failure(), hw.ErrContradiction) {
				t.Errorf("%v: got %v", kind, r.failure())
			}
		})
	}
}

func TestAnAntivalentPairMayAgreeOnlyUnderTheCrankHandle(t *testing.T) {
	antivalent := func(c *Config) {
		*c = without(*c, PowerGood)
		c.Lines = append(c.Lines, Line{Signal: Signal{Role: DetectNotLeft}, Address: Address{Name: "NC"}, Active: Low})
		c.DiscrepancyTime = 2 * time.Second
	}
	runWith(t, abi.Non4Wire, antivalent, func(r *rig) {
		r.input(CutOut, true)
		r.input(DetectLeft, true)
		r.input(DetectNotLeft, true)
		r.sleep(time.Minute)
		r.shows(abi.NoEndPosition)
		r.input(CutOut, false)
		if r.sleep(2 * time.Second); !errors.Is(r.failure(), hw.ErrContradiction) {
			t.Errorf("got %v", r.failure())
		}
	})
}

func TestAThrowThatIsTooQuickIsAContradiction(t *testing.T) {
	runWith(t, abi.Non4Wire, func(c *Config) { c.MinThrowTime = time.Second }, func(r *rig) {
		throw := func(from, to Role, took time.Duration) {
			r.input(from, false)
			r.sleep(took - confirmTime)
			r.input(to, true)
			r.sleep(time.Second)
		}
		throw(DetectLeft, DetectRight, 100*ms)
		throw(DetectRight, DetectRight, 100*ms) // a reversal
		throw(DetectRight, DetectLeft, time.Second)
		r.shows(abi.PositionLeft)
		if throw(DetectLeft, DetectRight, 999*ms); !errors.Is(r.failure(), hw.ErrContradiction) {
			t.Errorf("got %v", r.failure())
		}
	})
}

func TestARefusedWriteIsFoundAndMadeAgain(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.feed(feedLeft)
		r.sleep(10 * ms)
		r.refusing[Signal{Role: DriveLeft}] = true
		r.feed(feedNone)
		r.sleep(outputRiseTime)
		if r.active(""); r.failure() == nil || !strings.Contains(r.failure().Error(), "drive_left of machine 1") {
			t.Errorf("got %v", r.failure())
		}
	})
}

func TestAStallEndsTheMovementBeforeTheHeartbeatResumes(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.must(r.Heartbeat())
		r.feed(feedLeft)
		r.sleep(300 * ms)
		r.must(r.Heartbeat())
		r.sleep(301 * ms)
		r.must(r.Heartbeat())
		r.feed(feedLeft)
		r.sleep(100 * ms)
		r.must(r.Heartbeat())
		r.switched("0s heartbeat=true, 0s drive_left=true, 300ms heartbeat=false, 601ms drive_left=false, 701ms heartbeat=true")
		if got := r.inputs().Hindrance; got != hw.Stall {
			t.Errorf("the hindrance is %v", got)
		}
		r.feed(feedNone)
		r.feed(feedLeft)
		r.switched("701ms drive_left=true")
	})
}

func TestAFailureAfterAStallGivesTheRelayNoEdge(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.must(r.Heartbeat())
		r.feed(feedLeft)
		r.slowRead.Store(int64(2 * time.Second))
		r.sleep(3 * time.Second)
		r.switched("0s heartbeat=true, 0s drive_left=true, 2.002s drive_left=false")
	})
}

func TestClosingAfterAStallLetsTheContactorsOpenFirst(t *testing.T) {
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.must(r.Heartbeat())
		r.feed(feedLeft)
		r.sleep(350 * ms)
		r.must(r.Close())
		r.switched("0s heartbeat=true, 0s drive_left=true, 302ms drive_left=false, 430ms heartbeat=false")
	})
}

func TestCutOutAndOverloadKeepTheMotorOff(t *testing.T) {
	for role, want := range map[Role]hw.Hindrance{CutOut: hw.CutOut, Overload: hw.Overload} {
		run(t, abi.Non4Wire, []Role{Able}, func(r *rig) {
			r.feed(feedLeft)
			r.input(role, true)
			r.switched("0s drive_left=true, 0s drive_left=false")
			if in := r.inputs(); in.Hindrance != want || in.Able[0] != (role == Overload) {
				t.Errorf("%v gives %+v", role, in)
			}
		})
	}
}

func TestAnOverloadDoesNotHideTheCrankHandleOfAnotherMachine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		c, point := wire(abi.Non4Wire)
		point.Driven[1] = true
		for _, role := range []Role{DriveLeft, DriveRight, CutOut, DetectNotLeft} {
			c.Lines = append(c.Lines, Line{Signal: Signal{role, 1}, Address: Address{Name: role.String()}})
		}
		// The antivalent pair of the second machine agrees.
		r.values = map[Signal]bool{{PowerGood, 0}: true, {Overload, 0}: true, {CutOut, 1}: true}
		r.must(r.open(c, point))
		if r.sleep(time.Second); r.inputs().Hindrance != hw.CutOut {
			t.Errorf("got %+v", r.inputs())
		}
		r.must(r.Close())
	})
}

func TestThePanelOutlivesTheDevice(t *testing.T) {
	works := func(r *rig) {
		panel := r.Device.(hw.Panel)
		panel.ShowChannels([2]bool{false, true})
		panel.ShowOperation(abi.FallbackMode)
		r.active("lamp_fallback_mode, lamp_channel_2")
		r.sleep(time.Second)
		r.signalled()
		if r.input(Reset, true); !r.signalled() || !panel.ResetPressed() || !errors.Is(r.failure(), errIO) {
			r.t.Errorf("the reset is not heard, or the device has recovered: %v", r.failure())
		}
	}
	run(t, abi.Non4Wire, nil, func(r *rig) {
		r.breakLine(DetectLeft)
		r.sleep(100 * ms)
		works(r)
	})
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		c, _ := wire(abi.Non4Wire)
		r.Device = openPanel(c, errIO, func(lines []Line, edge func(int)) (port, error) {
			if lines[0].Role == LampLeft {
				return nil, errIO
			}
			r.lines, r.onEdge, r.released = lines, edge, false
			return r, nil
		})
		works(r)
		r.must(r.Close())
	})
}
