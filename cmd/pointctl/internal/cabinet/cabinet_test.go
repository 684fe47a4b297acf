package cabinet

import (
	"bytes"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/hw/sim"
)

const ms = time.Millisecond

// person stands at a simulated point that lies right, throws in a second and has 3 s to do so.
type person struct {
	t      *testing.T
	track  *sim.Point
	keys   chan byte
	record Record
	done   chan struct{}

	mu     sync.Mutex
	screen bytes.Buffer
}

func (p *person) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.screen.Write(b)
}

func stand(t *testing.T, kind abi.Interface, wrap func(hw.Device) hw.Device, test func(*person)) {
	synctest.Test(t, func(t *testing.T) {
		p := &person{t: t, keys: make(chan byte, 1024), done: make(chan struct{})}
		p.track = sim.New(sim.Config{ThrowTime: time.Second, SettlingTime: 50 * ms, Start: abi.Right})
		point := abi.Config{Interface: kind, Machines: 2, MaxOperationMillis: 3000, Driven: [8]bool{true}, Crucial: [8]bool{true}}
		device, err := p.track.Open(point)
		if err != nil {
			t.Fatal(err)
		}
		if wrap != nil {
			device = wrap(device)
		}
		go func() {
			defer close(p.done)
			Run(t.Context(), Site{Device: device, Point: point, Keys: p.keys, Screen: p}, &p.record)
		}()
		test(p)
		close(p.keys)
		if <-p.done; p.driving() {
			t.Error("the motor is left on")
		}
	})
}

func (p *person) driving() bool {
	synctest.Wait()
	outputs := p.track.State().Outputs
	return outputs.Driving()
}

func (p *person) answer(question string, key byte) {
	p.t.Helper()
	time.Sleep(3 * time.Second)
	p.mu.Lock()
	if !strings.Contains(p.screen.String(), question) {
		p.t.Errorf("%q was not asked:\n%s", question, &p.screen)
	}
	p.screen.Reset()
	p.mu.Unlock()
	p.keys <- key
}

func (p *person) hold(d time.Duration) {
	for range d / (30 * ms) {
		p.keys <- ' '
		time.Sleep(30 * ms)
	}
}

func (p *person) throwBothWays() {
	p.answer("Press Enter", '\r')
	p.hold(2 * time.Second)
	p.answer("left or right", 'l')
	p.hold(2 * time.Second)
	p.answer("left or right", 'R')
}

func (p *person) ends(want Result, cause string) {
	p.t.Helper()
	if <-p.done; p.record.Result != want || !strings.Contains(p.record.Cause, cause) {
		p.t.Errorf("the record is %+v, want %s with %q", p.record, want, cause)
	}
}

func TestASoundPointPasses(t *testing.T) {
	for _, kind := range []abi.Interface{abi.Non4Wire, abi.FourWire} {
		stand(t, kind, nil, func(p *person) {
			p.throwBothWays()
			p.track.SetObstructed(true)
			p.answer("gauge", '\r')
			p.hold(3090 * ms) // the third repeat starts the motor, 60 ms in
			if p.driving() {
				t.Error("the motor runs past the operation time")
			}
			p.answer("No end position", '\r')
			p.hold(2 * time.Second)
			p.answer("left or right", 'r')
			p.answer("Take the gauge out", '\n')
			p.ends(Passed, "")
			r := &p.record
			if len(r.Throws) != 2 || r.Throws[0] != (Throw{"left", 1000}) || r.Throws[1] != (Throw{"right", 1000}) ||
				*r.Obstruction != (Obstruction{"left", 2990, timedOut}) || p.track.State().Travel[0] != 1 {
				t.Errorf("%v: the record is %+v with %+v", kind, r, r.Obstruction)
			}
		})
	}
}

func TestTheMotorRunsOnlyWhileTheKeyIsHeld(t *testing.T) {
	stand(t, abi.Non4Wire, nil, func(p *person) {
		p.hold(time.Second) // before it is asked for
		p.answer("Press Enter", '\r')
		for range 500 { // pasted
			p.keys <- ' '
		}
		for range 10 { // tapped
			time.Sleep(200 * ms)
			p.keys <- ' '
		}
		if time.Sleep(time.Second); p.track.State().Travel[0] != 1 {
			t.Error("the point has moved")
		}
		for name, end := range map[string]func(){
			"letting go":  func() { time.Sleep(releaseTime) },
			"another key": func() { p.keys <- 'x' },
			"the crank handle": func() {
				p.track.SetCutOut(0, true)
				synctest.Wait()
				p.keys <- ' '
				time.Sleep(time.Second)
				p.track.Repair()
			},
		} {
			if p.hold(120 * ms); !p.driving() {
				t.Error("holding the key does not drive")
			}
			if end(); p.driving() {
				t.Errorf("%s does not stop the motor", name)
			}
		}
		p.hold(120 * ms)
		p.keys <- 'q'
		p.ends(Aborted, "")
	})
}

func TestPausesBuyNoTime(t *testing.T) {
	stand(t, abi.Non4Wire, nil, func(p *person) {
		p.track.SetObstructed(true)
		p.answer("Press Enter", '\r')
		for range 4 {
			p.hold(900 * ms)
			time.Sleep(time.Second)
		}
		p.ends(Failed, "within the operation time")
	})
}

func TestWhatFailsTheCheck(t *testing.T) {
	for cause, act := range map[string]func(*person){
		"swapped": func(p *person) {
			p.answer("Press Enter", '\r')
			p.hold(2 * time.Second)
			p.answer("left or right", 'r')
		},
		"in spite of the obstruction": func(p *person) {
			p.throwBothWays()
			p.answer("gauge", '\r')
			p.hold(2 * time.Second)
		},
		"was not tried": func(p *person) {
			p.throwBothWays()
			p.track.SetDrivePowerLost(0, true)
			p.answer("gauge", '\r')
			p.hold(4 * time.Second)
		},
		"not every machine": func(p *person) {
			p.answer("Press Enter", '\r')
			p.hold(300 * ms)
			p.track.SetDetectionLost(1, true)
			p.hold(2 * time.Second)
		},
		"stood still": func(p *person) {
			p.answer("Press Enter", '\r')
			p.hold(300 * ms)
			p.track.Stall()
		},
		"lamp draws no current": func(p *person) {
			p.track.SetLampDead(true)
			p.answer("Press Enter", '\r')
			p.hold(2 * time.Second)
		},
		"contradicts": func(p *person) {
			p.track.WeldContact(0)
			p.answer("Press Enter", '\r')
			p.hold(300 * ms)
		},
	} {
		stand(t, abi.Non4Wire, nil, func(p *person) {
			act(p)
			p.ends(Failed, cause)
		})
	}
}

// wired gives the simulator some lines.
type wired struct{ hw.Device }

func (w wired) States() []gpio.State {
	in, _ := w.Read()
	return []gpio.State{
		{Signal: gpio.Signal{Role: gpio.Reset}, Active: in.Reset},
		{Signal: gpio.Signal{Role: gpio.CutOut}, Active: in.Hindrance == hw.CutOut},
		{Signal: gpio.Signal{Role: gpio.Overload}, Active: in.Hindrance == hw.Overload},
		{Signal: gpio.Signal{Role: gpio.LampFallbackMode}},
	}
}

func TestKeysAloneCannotBeginWhereThereIsALocalReset(t *testing.T) {
	stand(t, abi.Non4Wire, func(d hw.Device) hw.Device { return wired{d} }, func(p *person) {
		p.answer("local reset", '\r')
		p.keys <- 'y'
		if p.hold(time.Second); p.driving() {
			t.Error("the point moves with nobody at the cabinet")
		}
		for _, operate := range []func(bool){p.track.SetReset, func(on bool) { p.track.SetCutOut(0, on) }} {
			operate(true)
			time.Sleep(time.Second)
			operate(false)
			time.Sleep(time.Second)
		}
		p.answer("Operate each of these, and put it back: cut_out of machine 1, overload of machine 1", '\r')
		p.answer("have not changed: overload of machine 1.", 'n')
		p.answer("lamps", 'n')
		if p.ends(Failed, "lamp"); strings.Join(p.record.Untried, ",") != "overload of machine 1" {
			t.Errorf("untried: %q", p.record.Untried)
		}
	})
}

func TestASwitchThatIsOperatedInVainFailsTheCheck(t *testing.T) {
	stand(t, abi.Non4Wire, func(d hw.Device) hw.Device { return wired{d} }, func(p *person) {
		for _, pressed := range []bool{true, false} {
			time.Sleep(time.Second)
			p.track.SetReset(pressed)
		}
		p.answer("Operate each of these", '\r')
		p.answer("Did you operate any", 'y')
		p.ends(Failed, "cut_out of machine 1")
	})
}
