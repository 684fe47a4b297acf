package sim_test

import (
	"errors"
	"io/fs"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/sim"
)

const (
	ms         = time.Millisecond
	left       = abi.Detection(abi.PositionLeft)
	right      = abi.Detection(abi.PositionRight)
	noEnd      = abi.Detection(abi.NoEndPosition)
	unintended = abi.Detection(abi.UnintendedPosition)
)

// bench is a point that lies right and throws in a second, with a device open on it.
type bench struct {
	*sim.Point
	t      *testing.T
	config abi.Config
	device hw.Device
}

func run(t *testing.T, kind abi.Interface, driven []bool, test func(*bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := &bench{t: t, Point: sim.New(sim.Config{ThrowTime: time.Second, SettlingTime: 50 * ms, Start: abi.Right})}
		b.config = abi.Config{Interface: kind, Machines: uint8(len(driven)), MaxOperationMillis: 6000, Crucial: [8]bool{true}}
		copy(b.config.Driven[:], driven)
		b.open()
		test(b)
	})
}

func single(t *testing.T, test func(*bench)) { run(t, abi.Non4Wire, []bool{true}, test) }

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) open() {
	var err error
	b.device, err = b.Open(b.config)
	b.must(err)
}

func (b *bench) drive(drives ...abi.Drive) {
	var out hw.Outputs
	copy(out.Drive[:], drives)
	b.must(b.device.Write(out))
}

func (b *bench) detect() {
	b.must(b.device.Write(hw.Outputs{Actuators: abi.Actuators{DetectionVoltage: [8]bool{true}}}))
}

func (b *bench) read() hw.Inputs {
	in, err := b.device.Read()
	b.must(err)
	return in
}

func (b *bench) shows(want ...abi.Detection) {
	b.t.Helper()
	if in := b.read(); !slices.Equal(in.Detect[:len(want)], want) {
		b.t.Fatalf("detection is %04b, want %04b", in.Detect[:len(want)], want)
	}
}

// next expects the next signal after exactly the given time, or none with a time of 0.
func (b *bench) next(after time.Duration, want ...abi.Detection) {
	b.t.Helper()
	select {
	case <-b.device.Changed():
	default:
	}
	start, got := time.Now(), time.Duration(0)
	select {
	case <-b.device.Changed():
		got = time.Since(start)
	case <-time.After(time.Hour):
	}
	if got != after {
		b.t.Fatalf("changed after %v, want %v", got, after)
	}
	b.shows(want...)
}

func TestThrowAndReversal(t *testing.T) {
	single(t, func(b *bench) {
		b.shows(right)
		b.drive(abi.DriveLeft)
		b.shows(noEnd)
		b.next(time.Second, left)
		b.drive(abi.DriveRight)
		time.Sleep(250 * ms)
		if got := b.State().Travel[0]; got != 0.25 {
			b.t.Errorf("travel is %v after a quarter of the throw time", got)
		}
		b.drive(abi.DriveLeft)
		b.next(250*ms, left)
		b.next(0, left)
	})
}

func TestDetectorFollowsTheBlades(t *testing.T) {
	run(t, abi.Non4Wire, []bool{true, false, true}, func(b *bench) {
		b.drive(abi.DriveLeft)
		b.shows(noEnd, noEnd, right)
		b.next(time.Second, left, noEnd, right)
		b.drive(abi.Stop, abi.Stop, abi.DriveLeft)
		b.next(time.Second, left, left, left)
	})
}

func TestFourWire(t *testing.T) {
	run(t, abi.FourWire, []bool{true}, func(b *bench) {
		settled := func(want bool) {
			b.t.Helper()
			if got := b.read().Settled[0]; got != want {
				b.t.Fatalf("settled is %v", got)
			}
		}
		b.shows(0b0000)
		b.detect()
		settled(false)
		b.next(50*ms, 0b0101)
		b.detect()
		settled(true)
		b.drive(abi.DriveLeft)
		settled(false)
		b.shows(0b1000)
		b.next(time.Second, 0b1010)
		b.detect()
		settled(false)
		b.next(50*ms, 0b1010)
		settled(true)
		b.Trail()
		b.shows(0b1001)
		b.drive(abi.DriveRight)
		b.shows(0b0100)
		b.SetDetectionLost(0, true)
		b.shows(0b0000)
	})
}

func TestObstruction(t *testing.T) {
	single(t, func(b *bench) {
		b.SetObstructed(true)
		b.drive(abi.DriveLeft)
		b.next(0, noEnd)
		b.drive(abi.DriveRight)
		b.next(900*ms, right)
		b.drive(abi.DriveLeft)
		b.next(0, noEnd)
		b.SetObstructed(false)
		b.next(100*ms, left)
		b.SetObstructed(true)
		b.drive(abi.DriveRight)
		b.next(0, noEnd)
		b.Repair()
		b.next(100*ms, right)
	})
}

func TestTrailing(t *testing.T) {
	run(t, abi.Non4Wire, []bool{true, false}, func(b *bench) {
		b.Trail()
		b.next(0, unintended, unintended)
		b.Repair()
		b.shows(right, right)
		b.Trail()
		b.drive(abi.DriveLeft)
		b.shows(noEnd, noEnd)
		b.next(500*ms, left, left)
	})
}

func TestLostDetectionAndDrivePower(t *testing.T) {
	run(t, abi.Non4Wire, []bool{true, false}, func(b *bench) {
		b.SetDetectionLost(1, true)
		b.SetDetectionLost(8, true)
		b.SetDrivePowerLost(0, true)
		b.SetDrivePowerLost(1, true)
		b.drive(abi.DriveLeft)
		b.next(0, right, noEnd)
		if got := b.read().Able; got != [8]bool{false, true} {
			b.t.Errorf("able is %v", got)
		}
		b.Repair()
		b.next(time.Second, left, left)
	})
}

func TestBounce(t *testing.T) {
	single(t, func(b *bench) {
		b.SetBouncing(0, true)
		b.drive(abi.DriveLeft)
		b.next(time.Second, left)
		b.drive(abi.Stop)
		for range 2 {
			b.next(2*ms, noEnd)
			b.next(2*ms, left)
		}
		b.next(0, left)
	})
}

func TestSupplyAndReset(t *testing.T) {
	single(t, func(b *bench) {
		if in := b.read(); in.NoVoltage || in.Reset || !in.InternalAble {
			b.t.Errorf("a sound point reads %+v", in)
		}
		b.SetVoltageLost(true)
		b.SetInternalFault(true)
		b.SetReset(true)
		b.drive(abi.DriveLeft)
		b.next(0, right)
		if in := b.read(); !in.NoVoltage || !in.Reset || in.InternalAble {
			b.t.Errorf("a faulty point reads %+v", in)
		}
		b.Repair()
		b.PressReset()
		<-b.device.Changed()
		first := b.read().Reset
		<-b.device.Changed()
		if second := b.read().Reset; !first || second {
			b.t.Errorf("a press reads as %v, then %v", first, second)
		}
	})
}

func TestBladesOutliveTheDevice(t *testing.T) {
	single(t, func(b *bench) {
		var seen []abi.Drive
		b.OnWrite(func(out hw.Outputs) { seen = append(seen, out.Drive[0]) })
		if _, err := b.Open(b.config); !errors.Is(err, sim.ErrBusy) {
			b.t.Errorf("a second Open gives %v", err)
		}
		b.drive(abi.DriveLeft)
		time.Sleep(400 * ms)
		old := b.device
		b.must(old.Close())
		time.Sleep(time.Minute)
		b.open()
		b.drive(abi.DriveLeft)
		if err := old.Write(hw.Outputs{}); !errors.Is(err, fs.ErrClosed) {
			b.t.Errorf("Write after Close gives %v", err)
		}
		b.must(old.Close())
		b.next(600*ms, left)
		if want := []abi.Drive{abi.DriveLeft, abi.Stop, abi.DriveLeft}; !slices.Equal(seen, want) {
			b.t.Errorf("saw the writes %v, want %v", seen, want)
		}
	})
}

func TestFailureIsOffAndLasts(t *testing.T) {
	write := func(a abi.Actuators) func(*bench) {
		return func(b *bench) { _ = b.device.Write(hw.Outputs{Actuators: a}) }
	}
	for want, fail := range map[string]func(*bench){
		"cable cut":                            func(b *bench) { b.Fail(errors.New("cable cut")) },
		"machine 1 cannot be driven both ways": write(abi.Actuators{Drive: [8]abi.Drive{abi.DriveLeft | abi.DriveRight}}),
		"machine 2 has no drive":               write(abi.Actuators{Drive: [8]abi.Drive{1: abi.DriveLeft}}),
		"machine 1 cannot have drive and detection voltage at once": write(abi.Actuators{
			Drive: [8]abi.Drive{abi.DriveLeft}, DetectionVoltage: [8]bool{true}}),
	} {
		run(t, abi.FourWire, []bool{true, false}, func(b *bench) {
			b.drive(abi.DriveLeft)
			fail(b)
			_, readErr := b.device.Read()
			for _, err := range []error{readErr, b.device.Heartbeat(), b.device.Write(hw.Outputs{})} {
				if err == nil || err.Error() != want {
					b.t.Errorf("got %v, want %s", err, want)
				}
			}
			if out := b.State().Outputs; out != (hw.Outputs{}) {
				b.t.Errorf("%s: outputs are %+v", want, out)
			}
		})
	}
}

func TestZeroThrowTime(t *testing.T) {
	single(t, func(b *bench) {
		b.Point = sim.New(sim.Config{})
		b.open()
		b.shows(noEnd)
		b.drive(abi.DriveLeft)
		time.Sleep(time.Microsecond)
		b.shows(left)
	})
}
