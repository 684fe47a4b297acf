package replay_test

import (
	"log/slog"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/harness/replay"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

// field is a point in a seeded, eventful world, on a clock with odd times and with machines that take time to settle.
type field struct {
	*host.Controller
	random  *rand.Rand
	setup   host.Setup
	journal *journal.Writer
	now     time.Duration
	inputs  hw.Inputs
	voltage [abi.MaxMachines]bool
	steps   int
}

// record returns the journal, as read from the disk, of at least so many steps.
func record(t *testing.T, logic abi.Logic, point abi.Config, seed uint64, steps int) []replay.Step {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		w, err := journal.Open(dir, journal.MaxSize, slog.New(slog.DiscardHandler))
		must(t, err)
		defer w.Close()
		w.SetLogic(journal.Logic{Version: "1.0.0", Point: point})
		f := &field{Controller: host.New(abi.NoSide), random: rand.New(rand.NewPCG(seed, 0)), journal: w}
		f.setup = host.Setup{Point: point, SCI: sci.Config{Version: 1}, NoMaintenance: 10 * time.Second, Logic: logic}
		f.inputs.InternalAble = true
		for i := range point.Machines {
			f.inputs.Able[i], f.inputs.Detect[i] = true, f.detection(abi.Right)
		}
		for f.feed(); f.steps < steps; synctest.Wait() {
			for range 20 {
				f.wait()
				f.happen()
			}
		}
	})
	entries, err := journal.Load(dir)
	must(t, err)
	return replay.Steps(entries)
}

func (f *field) settle() {
	for a := new(host.Action); f.Next(a); {
		switch a.Kind {
		case host.ActionBoot:
			f.Booted(f.now, f.setup)
		case host.ActionRetain:
			f.Retained(f.now, nil)
		case host.ActionSwitch:
			f.voltage = a.Outputs.DetectionVoltage
			for i, on := range f.voltage {
				f.inputs.Settled[i] = f.inputs.Settled[i] && on
			}
		case host.NoteStep:
			f.steps++
			f.journal.Step(&a.Step)
		default:
		}
	}
}

func (f *field) feed() {
	f.SetInputs(f.now, f.inputs)
	f.settle()
}

func (f *field) send(t sci.Telegram) {
	f.Receive(f.now, t.Append(nil))
	f.settle()
}

func (f *field) pass(d time.Duration) {
	end := f.now + d
	for at, due := f.Deadline(); due && at <= end; at, due = f.Deadline() {
		f.now = at
		f.Tick(at)
		f.settle()
	}
	f.now = end
}

func (f *field) wait() {
	for f.inputs.Settled != f.voltage {
		f.pass(50*time.Millisecond + time.Duration(f.random.IntN(1000)))
		f.inputs.Settled = f.voltage
		f.feed()
	}
	f.pass(time.Duration(f.random.Int64N(int64(3 * time.Second))))
}

func (f *field) detection(side abi.Side) abi.Detection {
	switch {
	case f.setup.Point.Interface == abi.FourWire:
		return side.Pattern()
	case side == abi.NoSide:
		return abi.Detection(abi.NoEndPosition)
	default:
		return abi.Detection(side.Position())
	}
}

func (f *field) happen() {
	status, machine := f.Status(), f.random.IntN(int(f.setup.Point.Machines))
	switch n := f.random.IntN(100); {
	case status.LifeCycle == host.WaitingForPDIOrMaintenance && n < 60:
		f.Connected(f.now)
		f.send(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: 1})
		f.send(sci.Telegram{Type: sci.CdInitialisationRequest})
	case n < 25:
		f.send(sci.Telegram{Type: sci.CdMovePoint, Side: abi.Side(1 + n%2)})
	case n < 65:
		for i := range f.setup.Point.Machines {
			f.inputs.Detect[i] = f.detection(status.LastCommanded)
		}
	case n < 85:
		f.inputs.Detect[machine] = f.detection(abi.Side(n % 3))
	case n < 92 && f.setup.Point.Driven[machine]:
		f.inputs.Able[machine] = n != 85
	case n == 92:
		f.MovementFailed(f.now)
	case n == 93:
		f.send(sci.Telegram{Type: sci.CdClosePDI, Reason: sci.NormalClose})
	case n == 94:
		f.send(sci.Telegram{Type: sci.CdReleasePDIForMaintenance})
	case n == 95 || status.LifeCycle == host.FallbackMode:
		f.inputs.Reset = true
		f.feed()
		f.inputs.Reset = false
	}
	f.feed()
}
