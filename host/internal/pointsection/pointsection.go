// Package pointsection reads the point: section, which point.yaml and scenario files share. It stands apart
// from package config so that the harness needs nothing of OPC UA, GPIO or signing.
package pointsection

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
)

// Default returns the values of the keys that a point: section leaves out.
func Default() abi.Config {
	return abi.Config{
		Interface:          abi.Non4Wire,
		Machines:           1,
		UnintendedPosition: true,
		MaxOperationMillis: 6000,
		Driven:             [abi.MaxMachines]bool{true},
		Crucial:            [abi.MaxMachines]bool{true},
	}
}

// Decoder decodes and validates a point: section, of point.yaml or of a scenario.
func Decoder(dst *abi.Config) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		c := Default()
		operation := time.Duration(c.MaxOperationMillis) * time.Millisecond
		const step = abi.OperationStepMillis * time.Millisecond
		err := n.Decode(yamlfile.Fields{
			"interface":           yamlfile.Enum(&c.Interface, abi.Non4Wire, abi.FourWire),
			"max_operation_time":  yamlfile.Duration(&operation, yamlfile.Range{Min: step, Max: abi.OperationMaxMillis * time.Millisecond, Step: step}),
			"redrive":             yamlfile.Bool(&c.Redrive),
			"common_drive":        yamlfile.Bool(&c.CommonDrive),
			"unintended_position": yamlfile.Bool(&c.UnintendedPosition),
			"ability_to_move":     yamlfile.Bool(&c.AbilityToMove),
			"machines":            machines(&c),
		})
		if err != nil {
			return err
		}
		c.MaxOperationMillis = uint32(operation.Milliseconds())
		*dst = c
		return n.Wrap(c.Validate())
	}
}

func machines(c *abi.Config) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		c.Machines = 0
		return n.Each(func(n yamlfile.Node) error {
			i := c.Machines
			if i == abi.MaxMachines {
				return n.Errorf("a point has at most %d machines", abi.MaxMachines)
			}
			c.Machines++
			c.Driven[i], c.Crucial[i] = true, true
			return n.Decode(yamlfile.Fields{"drive": yamlfile.Bool(&c.Driven[i]), "crucial": yamlfile.Bool(&c.Crucial[i])})
		})
	}
}
