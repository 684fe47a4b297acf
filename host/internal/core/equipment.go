package core

import (
	"errors"
	"fmt"
	"sync/atomic"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/hw"
)

// Equipment is the device, which stays open across a reboot unless it has failed or the point has another shape.
type Equipment struct {
	open   func(abi.Config) (hw.Device, error)
	device hw.Device // nil while closed
	// panel is that of the device, if it has one. A device that has failed stays open only for its panel.
	panel  hw.Panel
	failed bool
	point  abi.Config
	closed chan struct{} // ends the goroutine that watches the device

	changed atomic.Bool
	wake    atomic.Pointer[func()] // nil until a core has the equipment
}

// NewEquipment returns closed equipment. open must return a device with all outputs off.
// With an error it may return one that has failed, for the sake of its [hw.Panel].
func NewEquipment(open func(abi.Config) (hw.Device, error)) *Equipment { return &Equipment{open: open} }

// Open makes sure that the device is open for this point. It may be called before the equipment is
// handed to a core, so that lines which a killed process has left high are switched off at once.
func (e *Equipment) Open(point abi.Config) error {
	if e.works() && e.point == point {
		return nil
	}
	if err := e.Close(); err != nil {
		return err
	}
	device, err := e.open(point)
	if device != nil {
		e.device, e.point, e.closed, e.failed = device, point, make(chan struct{}), err != nil
		e.panel, _ = device.(hw.Panel)
		go e.watch(device.Changed(), e.closed)
	}
	if err != nil {
		return fmt.Errorf("hardware: %w", err)
	}
	return nil
}

func (e *Equipment) works() bool { return e.device != nil && !e.failed }

func (e *Equipment) watch(changed, closed <-chan struct{}) {
	for {
		select {
		case <-changed:
			e.changed.Store(true)
			if wake := e.wake.Load(); wake != nil {
				(*wake)()
			}
		case <-closed:
			return
		}
	}
}

// Close switches all outputs off, and releases the device.
func (e *Equipment) Close() error {
	device := e.device
	if device == nil {
		return nil
	}
	e.device, e.panel = nil, nil
	close(e.closed)
	if err := device.Close(); !e.failed { // otherwise the fault has been told
		return err
	}
	return nil
}

func (c *Core) readInputs() {
	if e := c.equipment; e.works() {
		inputs, err := e.device.Read()
		if c.failOnHardwareError(err); err == nil {
			c.state.Warning = inputs.Warning
			c.controller.SetInputs(c.now(), inputs)
		}
	} else if e.panel != nil {
		c.controller.SetInputs(c.now(), hw.Inputs{Reset: e.panel.ResetPressed()})
	}
}

func (c *Core) switchOutputs(outputs hw.Outputs) {
	if e := c.equipment; e.works() {
		c.failOnHardwareError(e.device.Write(outputs))
	} else if e.panel != nil {
		e.panel.ShowOperation(outputs.Operation)
	}
}

// heartbeat holds the external relay only while a logic runs, so that FALLBACK_MODE
// cuts the motors by a second path.
func (c *Core) heartbeat() {
	if c.equipment.works() && c.controller.Status().Running {
		c.failOnHardwareError(c.equipment.device.Heartbeat())
	}
}

// failOnHardwareError gives the device up until the next boot.
func (c *Core) failOnHardwareError(err error) {
	if err == nil {
		return
	}
	if errors.Is(err, hw.ErrContradiction) {
		c.state.Retained = c.keeper.latch(true)
	}
	if c.equipment.panel != nil {
		c.equipment.failed = true
		c.equipment.panel.ShowOperation(abi.FallbackMode)
	} else if closeErr := c.equipment.Close(); closeErr != nil && !errors.Is(closeErr, err) {
		err = fmt.Errorf("%w; then %w", err, closeErr)
	}
	c.controller.Fail(c.now(), fmt.Errorf("hardware: %w", err))
	if c.controller.Status().LifeCycle == host.NoOperatingVoltage {
		c.controller.SetInputs(c.now(), hw.Inputs{}) // only a boot opens the hardware that could tell of the voltage
	}
}
