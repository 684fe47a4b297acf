package gpio

import (
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// OpenPanel is for a wiring that [Open] has refused for the given cause. It returns a device that has
// failed for that cause, with those lamps and the local reset that can still be had, or nil if none can.
func OpenPanel(config Config, cause error) hw.Device { return openPanel(config, cause, request) }

func openPanel(config Config, cause error, request requester) hw.Device {
	config.Lines = slices.DeleteFunc(slices.Clone(config.Lines), func(l Line) bool {
		if l.Role != Reset && !l.Role.is(lamp) {
			return true
		}
		trial, err := request([]Line{l}, func(int) {})
		return err != nil || trial.release() != nil
	})
	if len(config.Lines) == 0 {
		return nil
	}
	d, err := attach(config, abi.Config{}, request)
	if err != nil {
		return nil
	}
	defer d.mu.Unlock()
	// The press that has led here may not be over, and must not count as another.
	if l := d.line(Reset, 0); l != nil {
		l.level, l.value = true, true
	}
	d.fail(cause)
	return d
}

func (d *device) ShowChannels(up [2]bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if up != d.channels {
		d.channels = up
		d.showLamps()
	}
}

func (d *device) ShowOperation(operation abi.Operation) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.err != nil {
		d.outputs = hw.Outputs{Operation: operation}
		d.showLamps()
	}
}

func (d *device) showLamps() {
	if d.healthy() {
		d.update()
		return
	}
	for i := range d.lines {
		if l := &d.lines[i]; d.port != nil && l.Role.is(lamp) && l.value != d.wanted(l.Signal) {
			l.value = !l.value
			_ = d.port.set(i, l.value) // the device has failed already, and this lamp may be why
		}
	}
}

func (d *device) ResetPressed() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.line(Reset, 0).or(false)
}

// readReset takes the place of readInputs once the device has failed.
func (d *device) readReset() {
	l, port := d.line(Reset, 0), d.port
	if l == nil || d.readingReset {
		return
	}
	d.readers.Add(1)
	defer d.readers.Done()
	at := reading{began: d.now()}
	d.readingReset, l.edgeBefore, l.edge = true, l.edge, false
	d.mu.Unlock()
	level, err := port.readReset()
	d.mu.Lock()
	if d.readingReset = false; d.port == nil {
		return
	}
	at.ended = d.now()
	next, was := at.ended+d.config.PollPeriod, l.value
	if err == nil && !level && at.began >= l.proof.since+answerTime { // the failure may have met the proof, whose bridge is no press
		l.proof.phase = idle
	}
	if err == nil && !l.blinded() {
		l.debounce(l.hear(level, at), at)
		next = min(next, l.deadline())
	}
	if l.value != was {
		d.signal()
	}
	d.timer.Reset(next - at.ended)
}

// State is what a line shows: the debounced value of an input, or what an output is set to.
type State struct {
	Signal
	Active bool
}

// Monitor is a device whose lines can be watched one by one, as that of [Open] can.
type Monitor interface {
	// States returns the lines in the order of the wiring.
	States() []State
}

func (d *device) States() []State {
	d.mu.Lock()
	defer d.mu.Unlock()
	states := make([]State, len(d.lines))
	for i := range d.lines {
		states[i] = State{d.lines[i].Signal, d.lines[i].value}
	}
	return states
}
