package sim_test

import (
	"errors"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

func TestHindrancesStopTheMotor(t *testing.T) {
	for want, hinder := range map[hw.Hindrance]func(*bench){
		hw.CutOut:   func(b *bench) { b.SetCutOut(0, true) },
		hw.Overload: func(b *bench) { b.SetOverloaded(0, true) },
		hw.Stall:    func(b *bench) { b.Stall() },
	} {
		single(t, func(b *bench) {
			b.drive(abi.DriveLeft)
			time.Sleep(500 * ms)
			hinder(b)
			time.Sleep(time.Second)
			if in, s := b.read(), b.State(); in.Hindrance != want || in.Able[0] == (want == hw.CutOut) || s.Travel[0] != 0.5 || s.Enabled[0] {
				t.Errorf("%v gives %+v", want, s)
			}
			b.drive()
			b.Repair()
			b.drive(abi.DriveLeft)
			time.Sleep(time.Second)
			b.shows(left)
		})
	}
}

func TestAThrowFindsEachFaultOfTheWiring(t *testing.T) {
	for name, c := range map[string]struct {
		fault         func(*bench)
		contradiction bool
	}{
		"contact":     {func(b *bench) { b.WeldContact(0) }, true},
		"antivalence": {func(b *bench) { b.SetAntivalenceLost(0, true) }, true},
		"contactor":   {func(b *bench) { b.SetContactorWelded(0, true) }, false},
		"enable":      {func(b *bench) { b.SetEnableWelded(0, true) }, false},
		"short":       {func(b *bench) { b.SetOutputShorted(0, true) }, false},
		"relay":       {func(b *bench) { b.SetRelayWelded(true) }, false},
		"input":       {func(b *bench) { b.SetInputStuck(true) }, false},
		"write":       {func(b *bench) { b.RefuseWrite() }, false},
	} {
		single(t, func(b *bench) {
			c.fault(b)
			_ = b.device.Write(hw.Outputs{Actuators: abi.Actuators{Drive: [8]abi.Drive{abi.DriveLeft}}})
			time.Sleep(time.Second)
			if err := b.device.Write(hw.Outputs{}); err == nil || errors.Is(err, hw.ErrContradiction) != c.contradiction {
				t.Errorf("%s gives %v", name, err)
			}
			panel := b.device.(hw.Panel)
			panel.ShowOperation(abi.FallbackMode)
			b.PressReset()
			if b.State().Outputs != (hw.Outputs{Operation: abi.FallbackMode}) || !panel.ResetPressed() {
				t.Errorf("%s: the panel is dead", name)
			}
		})
	}
}

func TestSpikesGiveNoPositionAndLostInterruptsAWarning(t *testing.T) {
	single(t, func(b *bench) {
		b.SetInterruptsLost(true)
		if b.shows(right); b.read().Warning == nil {
			t.Error("there is no warning")
		}
		b.SetSpiking(0, true)
		b.shows(noEnd)
	})
}

func TestAThrowFindsADeadLampOrReset(t *testing.T) {
	for _, resetDead := range []bool{false, true} {
		single(t, func(b *bench) {
			b.SetLampDead(!resetDead)
			b.SetResetDead(resetDead)
			b.SetReset(true)
			if in := b.read(); in.Warning != nil || in.Reset == resetDead {
				t.Errorf("before the throw: %+v", in)
			}
			b.drive(abi.DriveLeft)
			time.Sleep(time.Second)
			b.drive()
			if b.shows(left); !errors.Is(b.read().Warning, hw.ErrPanel) {
				t.Errorf("the warning is %v", b.read().Warning)
			}
		})
	}
}
