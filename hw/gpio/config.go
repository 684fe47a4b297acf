// Package gpio connects a controller to real equipment through the GPIO character
// device of Linux 5.10 or later.
package gpio

import (
	"cmp"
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
	ErrTiming       = errors.New("the times do not fit together")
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
	// Tested marks an input that takes its safe level while ContactSupply is off.
	Tested bool
	// NoReadBack marks an output whose chip cannot tell its level.
	NoReadBack bool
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
	// MinThrowTime is the least time from one end position to the other. Zero checks nothing.
	MinThrowTime time.Duration

	// For the rest, zero stands for the default.

	// DiscrepancyTime is how long the detection contacts of a machine may contradict each other.
	DiscrepancyTime time.Duration
	// ContactorTime is how long a read-back contact may take to follow its contactor.
	ContactorTime time.Duration
	// RelayDropTime is how long the safety relay holds without an edge of the heartbeat.
	RelayDropTime time.Duration
}

func (c Config) withDefaults() Config {
	c.DiscrepancyTime = cmp.Or(c.DiscrepancyTime, 250*time.Millisecond)
	c.ContactorTime = cmp.Or(c.ContactorTime, 250*time.Millisecond)
	c.RelayDropTime = cmp.Or(c.RelayDropTime, 300*time.Millisecond)
	return c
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
		if err := cmp.Or(c.checkPartner(l), c.checkDebounce(l)); err != nil {
			return err
		}
	}
	if c.has(Signal{Role: ContactSupply}) && !slices.ContainsFunc(c.Lines, func(l Line) bool { return l.Tested }) {
		return fmt.Errorf("%w: contact_supply is wired, but no input is marked as tested", ErrLineSurplus)
	}
	if limit := time.Duration(point.MaxOperationMillis) * time.Millisecond; c.MinThrowTime > 0 && c.MinThrowTime >= limit {
		return fmt.Errorf("%w: min_throw_time, %v, is not less than max_operation_time, %v", ErrTiming, c.MinThrowTime, limit)
	}
	return nil
}

// checkPartner refuses a line that means nothing without another.
func (c *Config) checkPartner(l Line) error {
	switch {
	case l.Role == DriveEnableClosed && !c.has(Signal{DriveEnable, l.Machine}):
		return fmt.Errorf("%w: drive_enable, which %v reads back", ErrLineMissing, l.Signal)
	case l.Role == ResetTest && !c.has(Signal{Role: Reset}):
		return fmt.Errorf("%w: reset, which reset_test bridges", ErrLineMissing)
	case l.Role == LampCurrent && !slices.ContainsFunc(c.Lines, func(l Line) bool { return l.Role.is(lamp) }):
		return fmt.Errorf("%w: lamp_current is wired, but no lamp", ErrLineSurplus)
	case l.Tested && l.Role == Reset:
		return fmt.Errorf("%w: reset cannot be tested by the contact supply; wire reset_test", ErrLineSurplus)
	case l.Tested && !l.Role.is(testable):
		return fmt.Errorf("%w: %v cannot be tested by the contact supply", ErrLineSurplus, l.Signal)
	case l.Tested && !c.has(Signal{Role: ContactSupply}):
		return fmt.Errorf("%w: contact_supply, since %v is marked as tested", ErrLineMissing, l.Signal)
	default:
		return nil
	}
}

// checkDebounce allows for a debounced input, which still shows the past for that long.
func (c *Config) checkDebounce(l Line) error {
	switch times := c.withDefaults(); l.Role {
	case PatternA, PatternB, PatternC, PatternD:
		if l.Debounce >= c.SettlingTime {
			return fmt.Errorf("%w: %v is not more than the debounce of %v, %v", ErrSettlingTime, c.SettlingTime, l.Signal, l.Debounce)
		}
	case RelayClosed, DriveLeftClosed, DriveRightClosed, DriveEnableClosed, DetectionVoltageClosed:
		if l.Debounce >= times.ContactorTime {
			return fmt.Errorf("%w: contactor_time, %v, is not more than the debounce of %v, %v", ErrTiming, times.ContactorTime, l.Signal, l.Debounce)
		}
	default:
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
	if point.AbilityToMove && !slices.ContainsFunc(c.Lines, func(l Line) bool { return l.Role == Able || l.Role == InternalAble || l.Role == CutOut }) {
		return fmt.Errorf("%w: cut_out, able or internal_able, since the point observes its ability to move", ErrLineMissing)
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
	case DriveLeft, DriveRight, Able, CutOut, Overload, DriveEnable, DriveLeftClosed, DriveRightClosed, DriveEnableClosed:
		if !point.Driven[s.Machine] {
			return "that machine is a detector only"
		}
	case DetectLeft, DetectRight, DetectUnintended, DetectNotUnintended:
		wanted = abi.Non4Wire
	case DetectionVoltage, DetectionVoltageClosed, PatternA, PatternB, PatternC, PatternD:
		wanted = abi.FourWire
	default:
	}
	if wanted != point.Interface {
		return "the interface is " + point.Interface.String()
	}
	return ""
}
