package config

import (
	"errors"
	"math"
	"regexp"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/hw/sim"
)

// HardwareConfig is the hardware: section. Exactly one of its fields is set.
type HardwareConfig struct {
	Sim  *sim.Config
	GPIO *gpio.Config
}

// Check returns the first reason why the hardware does not fit the point. The
// simulator fits every point, since it takes its shape each time that it is opened.
func (h HardwareConfig) Check(point abi.Config) error {
	if h.GPIO == nil {
		return nil
	}
	return h.GPIO.Check(point)
}

const defaultSettlingTime = 50 * time.Millisecond

// Hardware decodes a hardware: section. Call [HardwareConfig.Check] once the point is known.
func Hardware(dst *HardwareConfig) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		var h HardwareConfig
		if err := n.Decode(yamlfile.Fields{"sim": simulator(&h), "gpio": wiring(&h)}); err != nil {
			return err
		}
		if (h.Sim == nil) == (h.GPIO == nil) {
			return n.Errorf("give either sim or gpio")
		}
		*dst = h
		return nil
	}
}

func simulator(h *HardwareConfig) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		h.Sim = &sim.Config{ThrowTime: time.Second, SettlingTime: defaultSettlingTime, Start: abi.Right}
		return n.Decode(yamlfile.Fields{
			"throw_time":    yamlfile.Duration(&h.Sim.ThrowTime, yamlfile.Range{Max: time.Minute}),
			"settling_time": yamlfile.Duration(&h.Sim.SettlingTime, yamlfile.Range{Max: time.Second}),
			"start":         yamlfile.Enum(&h.Sim.Start, abi.Left, abi.Right, abi.NoSide),
		})
	}
}

// The standard allows 250 ms from a change to its telegram and 500 ms for a reversal
// (Eu.Doc.36, 5.2.1). These ranges keep within both, even if an edge event is lost.
var (
	debounceRange = yamlfile.Range{Max: 100 * time.Millisecond, Step: time.Microsecond}
	pollRange     = yamlfile.Range{Min: time.Millisecond, Max: 100 * time.Millisecond}
	deadTimeRange = yamlfile.Range{Min: time.Millisecond, Max: 400 * time.Millisecond}
)

func wiring(h *HardwareConfig) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		c := &gpio.Config{DeadTime: 100 * time.Millisecond, SettlingTime: defaultSettlingTime, PollPeriod: 100 * time.Millisecond}
		h.GPIO = c
		defaults := gpio.Line{Debounce: 10 * time.Millisecond}
		// The lines are decoded last, because the defaults may stand below them.
		var lines []func() error
		withLines := func(fields yamlfile.Fields, ofMachine bool, machine uint8) yamlfile.Fields {
			for _, role := range gpio.Roles(ofMachine) {
				fields[role.String()] = func(n yamlfile.Node) error {
					lines = append(lines, func() error { return addLine(c, n, gpio.Signal{Role: role, Machine: machine}, defaults) })
					return nil
				}
			}
			return fields
		}
		machine := func(n yamlfile.Node) error {
			if c.Machines++; c.Machines > abi.MaxMachines {
				return n.Errorf("a point has at most %d machines", abi.MaxMachines)
			}
			return n.Decode(withLines(yamlfile.Fields{}, true, c.Machines-1))
		}
		err := n.Decode(withLines(yamlfile.Fields{
			"chip":             gpioName(&defaults.Address.Chip),
			"bias":             gpioBias(&defaults.Bias),
			"debounce":         yamlfile.Duration(&defaults.Debounce, debounceRange),
			"dead_time":        yamlfile.Duration(&c.DeadTime, deadTimeRange),
			"settling_time":    yamlfile.Duration(&c.SettlingTime, yamlfile.Range{Min: time.Millisecond, Max: time.Second}),
			"poll_period":      yamlfile.Duration(&c.PollPeriod, pollRange),
			"min_throw_time":   yamlfile.Duration(&c.MinThrowTime, yamlfile.Range{Max: 30 * time.Second}),
			"discrepancy_time": yamlfile.Duration(&c.DiscrepancyTime, yamlfile.Range{Min: 20 * time.Millisecond, Max: 5 * time.Second}),
			"contactor_time":   yamlfile.Duration(&c.ContactorTime, yamlfile.Range{Min: 20 * time.Millisecond, Max: 5 * time.Second}),
			"relay_drop_time":  yamlfile.Duration(&c.RelayDropTime, yamlfile.Range{Min: 2 * hw.HeartbeatPeriod, Max: 5 * time.Second}),
			"machines":         func(n yamlfile.Node) error { return n.Each(machine) },
		}, false, 0), "machines")
		for i := 0; err == nil && i < len(lines); i++ {
			err = lines[i]()
		}
		return err
	}
}

// addLine decodes a line: a mapping, or just its offset or name.
func addLine(c *gpio.Config, n yamlfile.Node, signal gpio.Signal, defaults gpio.Line) error {
	l := gpio.Line{Signal: signal, Address: defaults.Address}
	fields := yamlfile.Fields{
		"chip":   gpioName(&l.Address.Chip),
		"line":   offsetOrName(&l.Address),
		"active": yamlfile.Enum(&l.Active, gpio.High, gpio.Low),
	}
	readBack := true
	if signal.Role.IsInput() {
		fields["tested"] = yamlfile.Bool(&l.Tested)
		l.Bias, l.Debounce = defaults.Bias, defaults.Debounce
		fields["bias"], fields["debounce"] = gpioBias(&l.Bias), yamlfile.Duration(&l.Debounce, debounceRange)
	} else {
		fields["read_back"] = yamlfile.Bool(&readBack)
	}
	decode := fields["line"]
	if n.IsMapping() {
		decode = func(n yamlfile.Node) error { return n.Decode(fields, "line") }
	}
	if err := decode(n); err != nil {
		return err
	}
	if l.Address.Name == "" && l.Address.Chip == "" {
		return n.Errorf("line %d needs a chip, such as chip: gpiochip0", l.Address.Offset)
	}
	l.NoReadBack = !readBack
	c.Lines = append(c.Lines, l)
	return nil
}

// numeric matches what was meant as an offset, valid or not, but no name such as 3V3_EN.
var numeric = regexp.MustCompile(`^[-+]?(\d[\d., ]*|0[xX][[:xdigit:]]+)$`)

func offsetOrName(dst *gpio.Address) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		text, err := n.Scalar()
		if err != nil {
			return err
		}
		if numeric.MatchString(text) {
			return yamlfile.Int(&dst.Offset, 0, math.MaxUint16)(n)
		}
		return gpioName(&dst.Name)(n)
	}
}

func gpioBias(dst *gpio.Bias) yamlfile.Decoder {
	return yamlfile.Enum(dst, gpio.BiasAsIs, gpio.BiasDisabled, gpio.BiasPullUp, gpio.BiasPullDown)
}

func gpioName(dst *string) yamlfile.Decoder {
	return yamlfile.Value(dst, func(s string) (string, error) {
		if s == "" {
			return "", errors.New("the name is empty")
		}
		return s, nil
	})
}
