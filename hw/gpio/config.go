// Package gpio connects a controller to real equipment through the GPIO character
// device of Linux 5.10 or later.
package gpio

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.org/pointhost/abi"
)

// The ways in which a wiring can be wrong.
var (
	ErrMachineCount = errors.New("the wiring has the wrong number of machines")
	ErrLineMissing  = errors.New("a line is missing")
	ErrLineSurplus  = errors.New("a line does not fit the point")
	ErrLineReused   = errors.New("a line is used twice")
	ErrSettlingTime = errors.New("the settling time is too short")
)

// Bias is the resistor that the chip connects to an input.
type Bias uint8

// The biases. BiasAsIs leaves the line as the board's firmware set it.
const (
	BiasAsIs Bias = iota
	BiasDisabled
	BiasPullUp
	BiasPullDown
)

func (b Bias) String() string { return [...]string{"as-is", "disabled", "pull-up", "pull-down"}[b] }

// Level is an electrical level.
type Level uint8

// The levels.
const (
	High Level = iota
	Low
)

func (l Level) String() string { return [...]string{"high", "low"}[l] }

// Address finds a line: by Name if it has one, and otherwise by Offset. Chip is a
// name such as gpiochip0, a path or a label. A Name without a Chip is sought on all.
type Address struct {
	Chip   string
	Name   string
	Offset int
}

func (a Address) String() string {
	text := fmt.Sprintf("line %d", a.Offset)
	if a.Name != "" {
		text = fmt.Sprintf("line %q", a.Name)
	}
	if a.Chip != "" {
		text += fmt.Sprintf(" of %q", a.Chip)
	}
	return text
}

// Line ties a signal to a line.
type Line struct {
	Signal
	Address Address
	// Active is the level of a closed contact, or of an output that is on.
	Active Level
	// Bias and Debounce apply to inputs.
	Bias     Bias
	Debounce time.Duration
}

// Config is the wiring of a point.
type Config struct {
	// Machines is the number of machines that are wired.
	Machines uint8
	Lines    []Line
	// DeadTime is how long a machine's drive or detection voltage has been off
	// before another of them comes on.
	DeadTime time.Duration
	// SettlingTime is how long the detection voltage of a 4-wire machine must be on.
	SettlingTime time.Duration
	// PollPeriod is the longest time between two readings of the inputs.
	PollPeriod time.Duration
}

// Check returns the first reason why the wiring does not fit the point. It opens
// nothing, so only [Open] finds a line that is named in two different ways.
func (c *Config) Check(point abi.Config) error {
	if c.Machines != point.Machines {
		return fmt.Errorf("%w: %d, but the point has %d", ErrMachineCount, c.Machines, point.Machines)
	}
	if err := checkDistinct(c.Lines); err != nil {
		return err
	}
	if err := c.checkComplete(&point); err != nil {
		return err
	}
	for _, l := range c.Lines {
		if reason := misfit(&point, l.Signal); reason != "" {
			return fmt.Errorf("%w: %v is wired, but %s", ErrLineSurplus, l.Signal, reason)
		}
		// A debounced input still shows the past for that long.
		if l.Role >= PatternA && l.Role <= PatternD && l.Debounce >= c.SettlingTime {
			return fmt.Errorf("%w: %v is not more than the debounce of %v, %v", ErrSettlingTime, c.SettlingTime, l.Signal, l.Debounce)
		}
	}
	return nil
}

func checkDistinct(lines []Line) error {
	users := make(map[Address]Signal, len(lines))
	for _, l := range lines {
		address := l.Address
		address.Chip = strings.TrimPrefix(address.Chip, "/dev/")
		if first, used := users[address]; used {
			return fmt.Errorf("%w: %v is both %v and %v", ErrLineReused, l.Address, first, l.Signal)
		}
		users[address] = l.Signal
	}
	return nil
}

func (c *Config) checkComplete(point *abi.Config) error {
	if !c.has(Signal{Role: Heartbeat}) {
		return fmt.Errorf("%w: heartbeat, which holds the safety relay", ErrLineMissing)
	}
	required := []Role{DriveLeft, DriveRight, DetectLeft, DetectRight, DetectionVoltage, PatternA, PatternB, PatternC, PatternD}
	for i := range point.Machines {
		for _, role := range required {
			if s := (Signal{role, i}); misfit(point, s) == "" && !c.has(s) {
				return fmt.Errorf("%w: %v, which this %v point needs", ErrLineMissing, s, point.Interface)
			}
		}
	}
	// Not every machine monitors its supply (Eu.Doc.36, 5.1.2), but something must.
	if point.AbilityToMove && !slices.ContainsFunc(c.Lines, func(l Line) bool { return l.Role == Able || l.Role == InternalAble }) {
		return fmt.Errorf("%w: able or internal_able, since the point observes its ability to move", ErrLineMissing)
	}
	return nil
}

func (c *Config) has(s Signal) bool {
	return slices.ContainsFunc(c.Lines, func(l Line) bool { return l.Signal == s })
}

// misfit says why a point has no use for a signal, or returns "".
func misfit(point *abi.Config, s Signal) string {
	if s.Machine >= point.Machines {
		return "there is no such machine"
	}
	wanted := point.Interface
	switch s.Role {
	case DriveLeft, DriveRight, Able:
		if !point.Driven[s.Machine] {
			return "that machine is a detector only"
		}
	case DetectLeft, DetectRight, DetectUnintended:
		wanted = abi.Non4Wire
	case DetectionVoltage, PatternA, PatternB, PatternC, PatternD:
		wanted = abi.FourWire
	default:
	}
	if wanted != point.Interface {
		return "the interface is " + point.Interface.String()
	}
	return ""
}
