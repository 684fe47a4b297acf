package gpio

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/internal/interlock"
)

// device believes neither its lines nor the kernel. It debounces raw levels itself (line.go), checks
// the contacts against each other (detection.go), reads back what it switches (supervision.go), and
// operates what a throw does not (proof.go).
type device struct {
	config  Config
	point   abi.Config
	changed chan struct{}
	now     func() time.Duration // the time since the lines were taken

	readers sync.WaitGroup
	sample  []bool // belongs to the reading that is under way

	mu        sync.Mutex // never held while the inputs are read, since stopping a motor needs it
	port      port       // nil before Open has finished and after Close
	lines     []line
	bySignal  [abi.MaxMachines][roleCount]*line
	readBacks []*line
	supplies  [abi.MaxMachines]supply
	detectors [abi.MaxMachines]detector
	relay     relay
	proofs    [proofCount]proof
	outputs   hw.Outputs
	channels  [2]bool
	inputs    hw.Inputs
	timer     timer
	nextPoll  time.Duration
	warning   error
	warnedAt  time.Duration
	err       error
	// One reading at most is under way. readAgain says that an input may have changed since it began.
	reading, readAgain bool
	readBegan          time.Duration
	sampled            bool // the first reading is over
	readingReset       bool
}

// Open takes the lines of a point, with all outputs off but the contact supply.
// The device is also a [hw.Panel] and a [Monitor].
func Open(config Config, point abi.Config) (hw.Device, error) {
	return open(config, point, request)
}

func open(config Config, point abi.Config, request requester) (hw.Device, error) {
	if err := point.Validate(); err != nil {
		return nil, err
	}
	if err := config.Check(point); err != nil {
		return nil, err
	}
	if config.PollPeriod <= 0 {
		return nil, errors.New("the poll period must be more than zero")
	}
	d, err := attach(config, point, request)
	if err != nil {
		return nil, err
	}
	if d.proofs[contactProof].wired() || d.proofs[resetProof].wired() { // a process that died may have left a stimulus on
		d.switchLines(true)
		d.port.sleep(answerTime)
	}
	d.readInputs() // under the same hold of the lock, so that no edge can take over the first reading
	d.mu.Unlock()
	if _, err := d.Read(); err != nil {
		_ = d.Close() // the first error is the cause
		return nil, err
	}
	return d, nil
}

// attach takes the lines, and returns the device with its lock held.
func attach(config Config, point abi.Config, request requester) (*device, error) {
	d := &device{
		config: config.withDefaults(), point: point, changed: make(chan struct{}, 1),
		lines: make([]line, len(config.Lines)), sample: make([]bool, len(config.Lines)),
		relay: relay{calledAt: never, toggledAt: never, resumeAt: config.DeadTime},
	}
	for i := range d.lines {
		l := &d.lines[i]
		l.Line = config.Lines[i]
		d.enlist(l)
		if d.bySignal[l.Machine][l.Role] = l; l.Role.is(detects) {
			d.detectors[l.Machine].contacts = append(d.detectors[l.Machine].contacts, l)
		} else if l.Role.is(readsBack) {
			d.readBacks = append(d.readBacks, l)
		}
	}
	port, err := request(config.Lines, d.edge)
	if err != nil {
		return nil, err
	}
	d.mu.Lock()
	epoch := port.now()
	d.port, d.now = port, func() time.Duration { return port.now() - epoch }
	d.timer = port.afterFunc(config.PollPeriod, d.refresh)
	d.timer.Stop() // until the first reading or a failure
	return d, nil
}

// line returns nil for a signal that is not wired.
func (d *device) line(role Role, machine uint8) *line { return d.bySignal[machine][role] }

func (d *device) moving() bool {
	return d.outputs.Observed.Required != abi.NoSide || d.outputs.Driving()
}

func (d *device) logicRuns() bool { return d.outputs.Observed.Position != abi.PositionUnknown }

// update brings the output lines, the inputs and the timer in line with the state.
func (d *device) update() {
	if d.err != nil {
		return
	}
	d.watchHeartbeat(d.now())
	mayDrive := d.hindrance() == hw.NoHindrance && d.proofs[contactProof].phase == idle
	// Break before make: every line that goes off does so before any comes on.
	for i := range d.point.Machines {
		f := feedOf(&d.outputs.Actuators, int(i))
		if f.drives() && !mayDrive {
			f = feedNone
		}
		d.supplies[i].demand(f)
	}
	d.switchLines(false)
	// The clock is read between the two, so a slow line cannot shorten the dead time.
	now := d.now()
	for i := range d.point.Machines {
		d.supplies[i].connect(now, d.config.DeadTime, d.othersOpen(i, d.supplies[i].wanted))
	}
	d.switchLines(true)
	if d.err != nil {
		return
	}
	now = d.now()
	for i := range d.point.Machines {
		d.supplies[i].connected(now)
	}
	for i := range d.proofs {
		d.proofs[i].switched(now)
	}
	d.expectContactors()
	d.timer.Reset(d.nextReading(now) - now)
	if in := d.sense(); in != d.inputs {
		d.inputs = in
		d.signal()
	}
}

// switchLines sets the outputs that must change to the given value.
func (d *device) switchLines(on bool) {
	for i := range d.lines {
		l := &d.lines[i]
		if d.err != nil || l.value == on || l.Role.IsInput() || d.wanted(l.Signal) != on {
			continue
		}
		err := d.port.set(i, on)
		l.value, l.since, l.unchecked = on, d.now(), !l.NoReadBack
		if err != nil {
			d.fail(fmt.Errorf("setting %v (%v): %w", l.Signal, l.Address, err))
		}
	}
}

// fail switches off for good, if there is an error. The first is the one that is kept.
func (d *device) fail(err error) {
	if err == nil || d.err != nil {
		return
	}
	d.err, d.outputs, d.supplies = err, hw.Outputs{}, [abi.MaxMachines]supply{}
	d.proofs[lampProof].phase, d.proofs[resetProof].since = idle, d.now()
	_ = d.allOff(!d.relayDropped())    // the first error is the cause, and the heartbeat has stopped
	d.timer.Reset(d.config.PollPeriod) // for the local reset
	d.signal()
}

// allOff tries every output, whatever it is believed to be: the motors first.
func (d *device) allOff(heartbeatToo bool) error {
	var first error
	for _, motors := range [...]bool{true, false} {
		for i := range d.lines {
			l := &d.lines[i]
			if l.Role.IsInput() || motors != l.Role.is(drives) || l.Role == Heartbeat && !heartbeatToo {
				continue
			}
			l.value = false
			if err := d.port.set(i, false); err != nil && first == nil {
				first = fmt.Errorf("switching off %v (%v): %w", l.Signal, l.Address, err)
			}
		}
	}
	return first
}

func (d *device) signal() {
	select {
	case d.changed <- struct{}{}:
	default:
	}
}

func (d *device) Changed() <-chan struct{} { return d.changed }

func (d *device) Read() (hw.Inputs, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.healthy() {
		return hw.Inputs{}, d.err
	}
	return d.inputs, nil
}

func (d *device) Write(out hw.Outputs) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.healthy() {
		return d.err
	}
	if err := interlock.Check(&d.point, &out.Actuators); err != nil {
		d.fail(err)
		return err
	}
	if d.point.Interface != abi.FourWire {
		out.DetectionVoltage = [abi.MaxMachines]bool{}
	}
	now, wasMoving := d.now(), d.moving()
	d.watchHeartbeat(now) // a gap belongs to the outputs before these
	switch d.outputs = out; {
	case wasMoving && !d.moving():
		d.relay.stalled = false
		d.beginProofs()
	case d.moving() && d.relay.proving: // a command does not wait for the proof
		d.relay.proving = false
		d.relay.toggle(now)
	}
	d.update()
	return d.err
}

func (d *device) Heartbeat() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.healthy() {
		now := d.now()
		d.watchHeartbeat(now)
		d.relay.calledAt = now
		d.relay.toggle(now)
		d.update()
	}
	return d.err
}

func (d *device) Close() error {
	d.mu.Lock()
	port := d.port
	if port == nil {
		d.mu.Unlock()
		return nil
	}
	d.timer.Stop()
	if d.outputs.Driving() && d.relayDropped() {
		_ = d.allOff(false) // it is tried again below
		port.sleep(d.config.DeadTime)
	}
	err := d.allOff(true)
	d.port, d.err = nil, fmt.Errorf("GPIO: %w", fs.ErrClosed)
	var hangs <-chan time.Time
	if d.reading {
		hangs = time.After(d.readBegan + maxReadTime - d.now())
	} else if d.readingReset {
		hangs = time.After(maxReadTime)
	}
	d.mu.Unlock()
	// The lines are released after the reading that is under way, but the caller does not wait for one that hangs.
	released := make(chan error, 1)
	go func() {
		d.readers.Wait()
		released <- port.release()
	}()
	select {
	case releaseErr := <-released:
		return errors.Join(err, releaseErr)
	case <-hangs:
		return errors.Join(err, errors.New("GPIO: the lines are still held by a reading that hangs"))
	}
}
