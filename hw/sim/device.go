package sim

import (
	"errors"
	"fmt"
	"io/fs"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/internal/interlock"
)

// ErrBusy is the error of opening a point whose device has not been closed.
var ErrBusy = errors.New("the simulated point is already open")

// device is a controller's attachment to a point. The point's mutex guards it.
type device struct {
	point        *Point
	changed      chan struct{}
	err          error
	releaseReset bool
}

// Open attaches a controller, with all outputs off. The point takes on the interface
// and the machines of the configuration; its blades and faults stay as they are.
func (p *Point) Open(config abi.Config) (hw.Device, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	d := &device{point: p, changed: make(chan struct{}, 1)}
	var busy bool
	p.change(func() {
		if busy = p.device != nil; !busy {
			p.config = config
			p.sense()
			p.device = d
		}
	})
	if busy {
		return nil, ErrBusy
	}
	return d, nil
}

func (d *device) Changed() <-chan struct{} { return d.changed }

func (d *device) signal() {
	select {
	case d.changed <- struct{}{}:
	default:
	}
}

func (d *device) fail(err error) {
	if d.err == nil {
		d.err, d.point.outputs, d.point.stalled = err, hw.Outputs{}, false
		d.signal()
	}
}

func (d *device) Read() (hw.Inputs, error) {
	p := d.point
	p.mu.Lock()
	defer p.mu.Unlock()
	if d.err != nil {
		return hw.Inputs{}, d.err
	}
	return d.takeInputs(), nil
}

func (d *device) takeInputs() hw.Inputs {
	p := d.point
	in := p.inputs
	if d.releaseReset {
		d.releaseReset, p.faults.ResetPressed = false, false
		p.sense()
	}
	return in
}

func (d *device) ResetPressed() bool {
	d.point.mu.Lock()
	defer d.point.mu.Unlock()
	return d.takeInputs().Reset
}

func (d *device) ShowChannels(up [2]bool) { d.show(func(p *Point) { p.channels = up }) }

func (d *device) ShowOperation(operation abi.Operation) {
	d.show(func(p *Point) { p.outputs.Operation = operation })
}

func (d *device) show(lamps func(*Point)) {
	d.point.mu.Lock()
	defer d.point.mu.Unlock()
	if d.point.device == d {
		lamps(d.point)
	}
}

func (d *device) Write(out hw.Outputs) error {
	p := d.point
	var err error
	var onWrite func(hw.Outputs)
	p.change(func() {
		if err := interlock.Check(&p.config, &out.Actuators); err != nil {
			d.fail(err)
		}
		if err = d.err; err == nil {
			p.superviseWrite(d, &out)
		}
		if err = d.err; err == nil {
			p.apply(out)
			onWrite = p.onWrite
		}
	})
	if onWrite != nil {
		onWrite(out)
	}
	return err
}

func (p *Point) apply(out hw.Outputs) {
	for i := range p.machines {
		m := &p.machines[i]
		if out.DetectionVoltage[i] && !p.outputs.DetectionVoltage[i] {
			m.settling = p.settling
		}
		for _, side := range [...]abi.Side{abi.Left, abi.Right} {
			if out.Drive[i] == side.Drive() {
				m.heading = side
			}
		}
	}
	p.outputs = out
}

func (d *device) Heartbeat() error {
	d.point.mu.Lock()
	defer d.point.mu.Unlock()
	return d.err
}

func (d *device) Close() error {
	p := d.point
	var onWrite func(hw.Outputs)
	p.change(func() {
		if p.device == d {
			d.fail(fmt.Errorf("simulated point: %w", fs.ErrClosed))
			p.faults.ResetPressed = p.faults.ResetPressed && !d.releaseReset
			p.device, p.outputs, p.channels, onWrite = nil, hw.Outputs{}, [2]bool{}, p.onWrite
		}
	})
	if onWrite != nil {
		onWrite(hw.Outputs{})
	}
	return nil
}
