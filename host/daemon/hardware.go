package daemon

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/hw/sim"
)

// hardware chooses the device that the core is handed.
type hardware struct {
	config config.HardwareConfig
	track  *sim.Point // nil if the hardware is real
	// opened says that the lines have been had once. Before that, a wiring that fails ends pointd.
	opened bool
}

func (h *hardware) open(point abi.Config) (hw.Device, error) {
	if h.track != nil {
		return h.track.Open(point)
	}
	device, err := gpio.Open(*h.config.GPIO, point)
	if err != nil && h.opened {
		return gpio.OpenPanel(*h.config.GPIO, err), err
	}
	h.opened = err == nil
	return device, err
}

// simulate places the blades, which a real point would have kept, where they were last sent.
func (h *hardware) simulate(lastCommanded abi.Side) {
	if h.config.Sim == nil {
		return
	}
	c := *h.config.Sim
	if lastCommanded != abi.NoSide {
		c.Start = lastCommanded
	}
	h.track = sim.New(c)
}
