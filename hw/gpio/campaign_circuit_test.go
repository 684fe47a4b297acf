//go:build !race

package gpio_test

import (
	"math/rand/v2"
	"slices"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw/gpio"
)

// This file is the model of the circuit that docs/wiring.md draws, with its faults. It shares no code with the device or the simulator.

const (
	ms   = time.Millisecond
	tick = 5 * ms

	stroke      = 600 * ms // the first motor's time from one end to the other
	slower      = 100 * ms // what the second takes more
	lockedUpTo  = 15 * ms  // of the stroke, at each end
	nearEndUpTo = 30 * ms  // where the antivalent contact changes over
	stoneAt     = 60 * ms
	pickUpTime  = 20 * ms
	releaseTime = 15 * ms
	relayHolds  = 300 * ms
)

type faultKind string

const (
	sound         faultKind = ""
	stuckHigh     faultKind = "stuck high"
	stuckLow      faultKind = "stuck low"
	broken        faultKind = "open"
	chattering    faultKind = "chattering"
	noInterrupts  faultKind = "losing interrupts"
	refusingWrite faultKind = "refusing a write"
	driverShorted faultKind = "driver shorted"
	welded        faultKind = "welded"
	shortStall    faultKind = "stalls for 0.5 s"
	longStall     faultKind = "stalls for 4 s"
	loopStall     faultKind = "stalls for 4 s in its loop alone"
)

var stallTimes = map[faultKind]time.Duration{shortStall: 500 * ms, longStall: 4 * time.Second, loopStall: 4 * time.Second}

// fault is one thing that is wrong. The weld of an output is that of its contactor or relay.
type fault struct {
	gpio.Signal
	kind faultKind
}

const maxRoles = 64

// monitored is the inputs whose contact belongs to a monitor that the test relay holds.
var monitored = []gpio.Role{gpio.PowerGood, gpio.Able, gpio.CutOut, gpio.Overload, gpio.DetectNotUnintended}

var lamps = []gpio.Role{gpio.LampOperational, gpio.LampFallbackMode}

// wire is a line, and what is at its far end.
type wire struct {
	gpio.Line
	input   bool
	monitor bool // its contact is that of a monitor
	plain   bool // its contact is a mechanical switch, which the test relay only feeds
	fault   faultKind
	latch   bool // what an output was set to
	pin     bool // the electrical level
	// contactor is that of an output, or the relay of a monitor.
	contactor
}

type machine struct {
	wires   [maxRoles]*wire // nil if there is none; the first machine also has those of the point
	stroke  time.Duration
	travel  time.Duration // of the blades, from the left
	heading abi.Side
	stone   abi.Side // the end that the blades cannot reach
	trailed bool
	motor   abi.Side
}

type circuit struct {
	wires    []wire
	machines []machine
	faulty   *wire // nil until the fault strikes
	noise    *rand.Rand
	now      time.Duration

	edges []int // interrupts that are yet to be delivered
	edge  func(int)
	timer boardTimer

	beat   bool
	beatAt time.Duration
	// calm says that nothing is on its way, so that the levels need not be worked out again.
	calm bool
}

type contactor struct {
	closed bool
	urged  time.Duration // how long the coil has been against the contact
}

// step reports whether the contact was at rest.
func (k *contactor) step(coil, welded bool) bool {
	if coil == k.closed || !coil && welded {
		k.urged = 0
		return true
	}
	if k.urged += tick; coil && k.urged >= pickUpTime || !coil && k.urged >= releaseTime {
		*k = contactor{closed: coil}
	}
	return false
}

func newCircuit(w *wiring, start abi.Side) *circuit {
	c := &circuit{wires: make([]wire, len(w.config.Lines)), machines: make([]machine, w.point.Machines), beatAt: -time.Hour}
	c.noise = rand.New(rand.NewPCG(1, 2))
	for i, l := range w.config.Lines {
		plain := slices.Contains(w.plain, l.Role)
		c.wires[i] = wire{Line: l, input: l.Role.IsInput(), plain: plain, monitor: !plain && slices.Contains(monitored, l.Role)}
		c.machines[l.Machine].wires[l.Role] = &c.wires[i]
	}
	for i := range c.machines {
		m := &c.machines[i]
		m.stroke, m.heading = stroke+time.Duration(i)*slower, start
		m.place(start, 0)
	}
	c.step()
	c.edges = nil
	return c
}

func (c *circuit) wire(s gpio.Signal) *wire { return c.machines[s.Machine].wires[s.Role] }

// strike reports whether the fault has struck. A contact can weld only while it is closed.
func (c *circuit) strike(f fault) bool {
	if f.kind == sound || stallTimes[f.kind] > 0 {
		return true
	}
	w := c.wire(f.Signal)
	if f.kind == welded && !w.closed && (!w.input || !c.soundContact(w)) {
		return false
	}
	w.fault, c.faulty, c.calm = f.kind, w, false
	return true
}

func (m *machine) distance(side abi.Side) time.Duration {
	if side == abi.Left {
		return m.travel
	}
	return m.stroke - m.travel
}

func (m *machine) place(side abi.Side, distance time.Duration) {
	if m.travel = distance; side == abi.Right {
		m.travel = m.stroke - distance
	}
}

func (m *machine) locked() abi.Side {
	for _, side := range [...]abi.Side{abi.Left, abi.Right} {
		if m.distance(side) <= lockedUpTo {
			return side
		}
	}
	return abi.NoSide
}

func (m *machine) closed(role gpio.Role) bool { return m.wires[role] != nil && m.wires[role].closed }

// truth has an end position only if the blades are locked there at every machine.
func (c *circuit) truth() truth {
	t := truth{now: c.now, locked: c.machines[0].locked()}
	for i := range c.machines {
		m := &c.machines[i]
		if t.motors[m.motor] = true; m.locked() != t.locked {
			t.locked = abi.NoSide
		}
	}
	return t
}

func (c *circuit) trail(machine uint8) {
	m := &c.machines[machine]
	m.travel, m.trailed, c.calm = m.stroke/2, true, false
}

// dislodge takes the blades out of an end position, nearly to the other, without trailing them.
func (c *circuit) dislodge(from abi.Side) {
	c.machines[0].place(from.Opposite(), stoneAt)
	c.calm = false
}

// load is what an output does to the coil or the lamp behind it.
func (w *wire) load() bool {
	return w != nil && (w.pin && w.fault != broken || w.fault == driverShorted)
}

func (c *circuit) step() {
	c.now += tick
	if w := c.faulty; w != nil && (!c.calm || w.fault == chattering) {
		if c.calm = false; !w.input {
			w.pin = c.disturb(w, w.latch)
		}
	}
	if c.stepRelay(); c.calm {
		return
	}
	c.calm = true
	c.stepSwitches()
	for i := range c.machines {
		c.stepBlades(&c.machines[i])
	}
	for i := range c.wires {
		w := &c.wires[i]
		if !w.input {
			continue
		}
		if level := c.disturb(w, c.fed(w) && (w.fault == welded || c.soundContact(w))); level != w.pin {
			if w.pin = level; w.fault != noInterrupts {
				c.edges = append(c.edges, i)
			}
		}
	}
}

func (c *circuit) stepRelay() {
	w := c.machines[0].wires[gpio.Heartbeat]
	if beat := w.load(); beat != c.beat {
		c.beat, c.beatAt = beat, c.now
	}
	if closed := c.now-c.beatAt < relayHolds || w.closed && w.fault == welded; closed != w.closed {
		w.closed, c.calm = closed, false
	}
}

func (c *circuit) stepSwitches() {
	for i := range c.wires {
		w := &c.wires[i]
		var coil bool
		switch m := &c.machines[w.Machine]; w.Role {
		case gpio.DriveLeft:
			coil = w.load() && !m.closed(gpio.DriveRight)
		case gpio.DriveRight:
			coil = w.load() && !m.closed(gpio.DriveLeft)
		case gpio.DriveEnable, gpio.DetectionVoltage, gpio.ContactSupply, gpio.ResetTest:
			coil = w.load()
		default:
			coil = w.monitor && c.machines[0].closed(gpio.ContactSupply) && m.inOrder(w.Role)
		}
		if w.Role != gpio.Heartbeat && !w.step(coil, w.fault == welded) {
			c.calm = false
		}
	}
}

// inOrder says that the supplies are there, the crank handle is out and nothing has tripped. Only a trailing happens here.
func (m *machine) inOrder(role gpio.Role) bool { return role != gpio.DetectNotUnintended || !m.trailed }

func (c *circuit) stepBlades(m *machine) {
	m.motor = abi.NoSide
	if !c.machines[0].closed(gpio.Heartbeat) || m.wires[gpio.DriveEnable] != nil && !m.closed(gpio.DriveEnable) {
		return
	}
	step := tick
	switch {
	case m.closed(gpio.DriveLeft):
		m.motor, step = abi.Left, -tick
	case m.closed(gpio.DriveRight):
		m.motor = abi.Right
	default:
		return
	}
	m.heading, c.calm = m.motor, false
	if left := m.distance(m.motor); left > 0 && (m.stone != m.motor || left > stoneAt) {
		m.travel += step
	}
}

// fed says whether a contact has a voltage to pass on.
func (c *circuit) fed(w *wire) bool {
	switch m := &c.machines[w.Machine]; w.Role {
	case gpio.PatternA, gpio.PatternB, gpio.PatternC, gpio.PatternD:
		return m.motor != abi.NoSide || m.closed(gpio.DetectionVoltage)
	default:
		return !w.plain || c.machines[0].closed(gpio.ContactSupply)
	}
}

// atEnd is a contact of an end position, which bounces once.
func (m *machine) atEnd(side abi.Side) bool {
	return m.distance(side) <= lockedUpTo && m.distance(side) != lockedUpTo-tick
}

// follows is the contactor or relay that closes the contact of an input. Nobody presses the reset here.
var follows = [maxRoles]gpio.Role{
	gpio.RelayClosed: gpio.Heartbeat, gpio.DriveLeftClosed: gpio.DriveLeft, gpio.DriveRightClosed: gpio.DriveRight,
	gpio.DriveEnableClosed: gpio.DriveEnable, gpio.DetectionVoltageClosed: gpio.DetectionVoltage, gpio.Reset: gpio.ResetTest,
}

func (c *circuit) soundContact(w *wire) bool {
	m := &c.machines[w.Machine]
	switch {
	case w.monitor:
		return w.closed
	case w.plain:
		return m.inOrder(w.Role)
	}
	switch w.Role {
	case gpio.DetectLeft, gpio.PatternC:
		return m.atEnd(abi.Left)
	case gpio.DetectRight:
		return m.atEnd(abi.Right)
	case gpio.PatternD:
		return m.atEnd(abi.Right) || m.trailed
	case gpio.PatternA:
		return m.locked() == abi.Left || m.trailed || m.locked() == abi.NoSide && m.heading == abi.Left
	case gpio.PatternB:
		return m.locked() == abi.Right || !m.trailed && m.locked() == abi.NoSide && m.heading == abi.Right
	case gpio.DetectNotLeft:
		return m.distance(abi.Left) > nearEndUpTo
	case gpio.DetectNotRight:
		return m.distance(abi.Right) > nearEndUpTo
	case gpio.LampCurrent:
		return slices.ContainsFunc(lamps, func(lamp gpio.Role) bool { return m.wires[lamp].load() })
	default:
		return m.closed(follows[w.Role])
	}
}

func (c *circuit) disturb(w *wire, level bool) bool {
	if w != c.faulty {
		return level
	}
	switch w.fault {
	case stuckHigh:
		return true
	case stuckLow:
		return false
	case broken: // an input falls to its pull-down; an output's pin is as it should be
		return level && !w.input
	case chattering:
		if w.input {
			return !w.pin
		}
		return c.noise.IntN(2) == 0
	default:
		return level
	}
}

// The rest is the board that the device is opened on.

func (c *circuit) Attach(edge func(int)) { c.edge = edge }
func (c *circuit) Now() time.Duration    { return c.now }

func (c *circuit) Read(values []bool) {
	for i := range c.wires {
		values[i] = c.wires[i].pin != (c.wires[i].Active == gpio.Low)
	}
}

func (c *circuit) Set(line int, on bool) {
	w := &c.wires[line]
	if w.fault == refusingWrite && w.latch != on {
		w.fault = sound
		return
	}
	w.latch, w.pin, c.calm = on, c.disturb(w, on), false
}

func (c *circuit) Sleep(d time.Duration) {
	for end := c.now + d; c.now < end; {
		c.step()
	}
}

func (c *circuit) AfterFunc(d time.Duration, f func()) gpio.Timer {
	c.timer = boardTimer{now: &c.now, fire: f}
	c.timer.Reset(d)
	return &c.timer
}

// interrupt is the part of the kernel and of Go's runtime.
func (c *circuit) interrupt() {
	for _, line := range c.edges {
		c.edge(line)
	}
	if c.edges = c.edges[:0]; c.timer.armed && c.timer.at <= c.now {
		c.timer.armed = false
		c.timer.fire()
	}
}

type boardTimer struct {
	now   *time.Duration
	at    time.Duration
	armed bool
	fire  func()
}

func (t *boardTimer) Reset(d time.Duration) bool {
	t.at, t.armed = *t.now+d, true
	return true
}

func (t *boardTimer) Stop() bool {
	t.armed = false
	return true
}
