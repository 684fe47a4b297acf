package daemon

import (
	"fmt"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/hw/sim"
)

// equipment is the hardware, which stays open across a reboot unless it has failed
// or the point has another shape.
type equipment struct {
	config config.HardwareConfig
	track  *sim.Point
	device hw.Device // nil while closed
	point  abi.Config
}

func (e *equipment) open(point abi.Config) (err error) {
	if e.device != nil && e.point == point {
		return nil
	}
	if err := e.close(); err != nil {
		return err
	}
	var device hw.Device
	if e.track != nil {
		device, err = e.track.Open(point)
	} else {
		device, err = gpio.Open(*e.config.GPIO, point)
	}
	if err != nil {
		return fmt.Errorf("hardware: %w", err)
	}
	e.device, e.point = device, point
	return nil
}

// simulate lays the blades, which a real point would have kept, where they were last sent.
func (e *equipment) simulate(lastCommanded abi.Side) {
	if e.config.Sim == nil {
		return
	}
	c := *e.config.Sim
	if lastCommanded != abi.NoSide {
		c.Start = lastCommanded
	}
	e.track = sim.New(c)
}

func (e *equipment) close() error {
	device := e.device
	if device == nil {
		return nil
	}
	e.device = nil
	return device.Close()
}

func (e *equipment) changed() <-chan struct{} {
	if e.device == nil {
		return nil
	}
	return e.device.Changed()
}

func (d *Daemon) readInputs() {
	if d.equipment.device == nil {
		return
	}
	if inputs, err := d.equipment.device.Read(); d.sound(err) {
		d.controller.SetInputs(d.now(), inputs)
	}
}

func (d *Daemon) switchOutputs(outputs hw.Outputs) {
	if d.equipment.device != nil {
		d.sound(d.equipment.device.Write(outputs))
	}
}

// heartbeat holds the external relay only while a logic runs, so that FALLBACK_MODE
// cuts the motors by a second path.
func (d *Daemon) heartbeat() {
	if d.equipment.device != nil && d.controller.Status().Running && !d.sound(d.equipment.device.Heartbeat()) {
		d.act()
		d.serveLink()
	}
}

// sound reports whether the hardware works. If not, it gives it up until the next boot.
func (d *Daemon) sound(err error) bool {
	if err != nil {
		d.logFailure("closing the hardware", d.equipment.close())
		d.controller.Fail(d.now(), fmt.Errorf("hardware: %w", err))
		if d.controller.Status().LifeCycle == host.NoOperatingVoltage {
			d.controller.SetInputs(d.now(), hw.Inputs{}) // only a boot opens the hardware that could tell of the voltage
		}
	}
	return err == nil
}
