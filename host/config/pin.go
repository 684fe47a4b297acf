package config

import (
	"fmt"

	"example.org/pointhost/hw/gpio"
)

// Fits is Check for the whole of the safety data, which may also pin the wiring.
func (h HardwareConfig) Fits(safety *Safety) error {
	switch err := h.Check(safety.Point); {
	case err != nil, safety.Wiring == gpio.Digest{}:
		return err
	case h.GPIO == nil:
		return fmt.Errorf("the safety data pins the wiring %v, but the point is simulated", safety.Wiring)
	case h.GPIO.Digest() != safety.Wiring:
		return fmt.Errorf("the safety data pins the wiring %v, but this one is %v", safety.Wiring, h.GPIO.Digest())
	default:
		return nil
	}
}
