package config

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/internal/pointsection"
)

// DefaultPoint returns the values of the keys that a point: section leaves out.
func DefaultPoint() abi.Config { return pointsection.Default() }

// Point decodes and validates a point: section, of point.yaml or of a scenario.
func Point(dst *abi.Config) yamlfile.Decoder { return pointsection.Decoder(dst) }
