// Package sim simulates a point and its machines. It runs on timers alone, so it
// costs nothing while idle and works on the virtual clock of testing/synctest.
//
// A [Point] is the equipment at the track. It outlives the [hw.Device] that a
// controller opens on it, as real blades stay where they are during a reboot.
package sim

import (
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// Config describes the simulated equipment.
type Config struct {
	// ThrowTime is the time from one end position to the other. It may be zero.
	ThrowTime time.Duration
	// SettlingTime is how long the detection voltage of a 4-wire machine must be on.
	SettlingTime time.Duration
	// Start is where the blades lie at first. With NoSide they lie half way.
	Start abi.Side
}

// Point is a simulated point. Its methods are safe from any goroutine. Those that
// take a machine count from 0, and ignore a machine that does not exist.
type Point struct {
	stroke   time.Duration // the throw time, but never zero
	settling time.Duration

	mu       sync.Mutex
	config   abi.Config
	machines [abi.MaxMachines]machine
	faults   Faults
	blocked  abi.Side // the end position that the obstruction keeps the blades from
	lay      abi.Side // the end position in which the blades last lay
	at       time.Time
	timer    *time.Timer
	inputs   hw.Inputs
	outputs  hw.Outputs
	device   *device // nil while no controller is attached
	onWrite  func(hw.Outputs)
	channels [2]bool
	stalled  bool // in the present movement
	// panelFault is what the test after the last movement has found.
	panelFault error
}

// New returns a point without faults. Until [Point.Open] says otherwise, it has one
// non-4-wire machine.
func New(c Config) *Point {
	p := &Point{stroke: max(c.ThrowTime, shortestStroke), settling: c.SettlingTime, lay: c.Start, at: time.Now()}
	p.config.Machines, p.config.Driven[0] = 1, true
	p.change(func() { p.place(c.Start) })
	return p
}

// OnWrite sets a function that sees the outputs of every Write, and the zero value
// on Close. It runs in the controller's goroutine, so it must not wait. It may call
// the methods of the point.
func (p *Point) OnWrite(f func(hw.Outputs)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.onWrite = f
}

// State is a view of the point at one instant.
type State struct {
	// Travel is where the blades lie at each machine, from 0 (left) to 1 (right).
	Travel  [abi.MaxMachines]float64
	Inputs  hw.Inputs
	Outputs hw.Outputs
	Faults  Faults
	// Enabled is the drive enable of each machine, and Channels the lamps of the network channels.
	Enabled  [abi.MaxMachines]bool
	Channels [2]bool
}

// State returns what an observer at the track would see now.
func (p *Point) State() State {
	var s State
	p.change(func() {
		p.sense()
		s = State{Inputs: p.inputs, Outputs: p.outputs, Faults: p.faults, Channels: p.channels}
		for i := range p.config.Machines {
			s.Enabled[i] = p.outputs.Drive[i] != abi.Stop && p.inputs.Hindrance == hw.NoHindrance
			s.Travel[i] = float64(p.machines[i].travel) / float64(p.stroke)
		}
	})
	return s
}

// change brings the mechanics up to the present, applies f, and then tells the
// controller of new inputs and sets the timer for the next change.
func (p *Point) change(f func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	p.advance(now.Sub(p.at))
	p.at = now
	f()
	p.sense()
	switch wait := p.nextChange(); {
	case wait == never && p.timer != nil:
		p.timer.Stop()
	case wait == never:
	case p.timer == nil:
		p.timer = time.AfterFunc(wait, func() { p.change(func() {}) })
	default:
		p.timer.Reset(wait)
	}
}
