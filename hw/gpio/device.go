package gpio

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/internal/interlock"
)

// port is a set of requested lines, indexed as Config.Lines. Its values are logical:
// true is the active level.
type port interface {
	// read stores the value of every input.
	read(values []bool) error
	set(line int, on bool) error
	// release waits for a running edge callback, and frees the lines.
	release() error
}

// requester takes the lines with all outputs off, and from then on calls edge, from
// any goroutine, after each edge of an input.
type requester func(lines []Line, edge func()) (port, error)

type device struct {
	config  Config
	point   abi.Config
	changed chan struct{}
	epoch   time.Time

	mu       sync.Mutex
	port     port   // nil before Open has finished and after Close
	values   []bool // of each line, as last read or set
	supplies [abi.MaxMachines]supply
	outputs  hw.Outputs
	inputs   hw.Inputs
	beat     bool
	timer    *time.Timer
	nextPoll time.Duration
	err      error
}

// Open takes the lines of a point, with all outputs off.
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
	config.Lines = slices.Clone(config.Lines)
	d := &device{config: config, point: point, changed: make(chan struct{}, 1), values: make([]bool, len(config.Lines))}
	port, err := request(config.Lines, d.refresh)
	if err != nil {
		return nil, err
	}
	d.mu.Lock()
	d.port, d.epoch = port, time.Now()
	d.timer = time.AfterFunc(config.PollPeriod, d.refresh)
	d.mu.Unlock()
	d.refresh()
	if _, err := d.Read(); err != nil {
		_ = d.Close() // the first error is the cause
		return nil, err
	}
	return d, nil
}

// refresh runs after every edge and on the timer. It reads all levels anew and takes
// nothing from the event. So a gap in the events' sequence, which the kernel leaves
// when its queue overflows, needs no handling of its own, and an event that has
// waited in that queue cannot bring back an end position that is gone.
func (d *device) refresh() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.port == nil || d.err != nil {
		return
	}
	now := time.Since(d.epoch)
	if err := d.port.read(d.values); err != nil {
		d.fail(fmt.Errorf("reading the GPIO inputs: %w", err))
		return
	}
	d.nextPoll = now + d.config.PollPeriod
	for i := range d.supplies {
		d.supplies[i].sampled(now, d.config.SettlingTime)
	}
	d.update()
}

// update brings the output lines, the inputs and the timer in line with the state.
func (d *device) update() {
	// Break before make: every line that goes off does so before any comes on.
	for i := range d.supplies {
		d.supplies[i].demand(feedOf(&d.outputs.Actuators, i))
	}
	d.switchLines(false)
	// The clock is read between the two, so a slow line cannot shorten the dead time.
	now := time.Since(d.epoch)
	for i := range d.supplies {
		d.supplies[i].connect(now, d.config.DeadTime)
	}
	d.switchLines(true)
	if d.err != nil {
		return
	}
	now = time.Since(d.epoch)
	next := d.nextPoll
	for i := range d.supplies {
		d.supplies[i].connected(now)
		next = min(next, d.supplies[i].deadline(d.config.DeadTime, d.config.SettlingTime))
	}
	d.timer.Reset(next - now)
	if in := d.sense(); in != d.inputs {
		d.inputs = in
		d.signal()
	}
}

// switchLines sets the outputs that must change to the given value.
func (d *device) switchLines(on bool) {
	for i, l := range d.config.Lines {
		if d.err != nil || l.Role.IsInput() || d.values[i] == on || d.wanted(l.Signal) != on {
			continue
		}
		if err := d.port.set(i, on); err != nil {
			d.fail(fmt.Errorf("setting %v (%v): %w", l.Signal, l.Address, err))
		}
		d.values[i] = on
	}
}

func (d *device) fail(err error) {
	d.err = err
	_ = d.allOff() // the first error is the cause, and the heartbeat has stopped
	d.timer.Stop()
	d.signal()
}

// allOff tries every output, whatever it is believed to be: the motors first.
func (d *device) allOff() error {
	var first error
	for _, motors := range [...]bool{true, false} {
		for i, l := range d.config.Lines {
			if l.Role.IsInput() || motors != (l.Role == DriveLeft || l.Role == DriveRight) {
				continue
			}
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
	if d.err != nil {
		return hw.Inputs{}, d.err
	}
	return d.inputs, nil
}

func (d *device) Write(out hw.Outputs) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.err != nil {
		return d.err
	}
	if err := interlock.Check(&d.point, &out.Actuators); err != nil {
		d.fail(err)
		return err
	}
	if d.point.Interface != abi.FourWire {
		out.DetectionVoltage = [abi.MaxMachines]bool{}
	}
	d.outputs = out
	d.update()
	return d.err
}

func (d *device) Heartbeat() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.err == nil {
		d.beat = !d.beat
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
	err := d.allOff()
	d.timer.Stop()
	d.port, d.err = nil, fmt.Errorf("GPIO: %w", fs.ErrClosed)
	d.mu.Unlock()
	// An edge callback may be waiting for the mutex, and release waits for it.
	return errors.Join(err, port.release())
}
