package gpio

import (
	"errors"
	"fmt"
	"slices"
	"syscall"
	"time"

	"github.com/warthog618/go-gpiocdev"
	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"
)

// characterDevice is the port of a real kernel. Each output is a request of its own,
// so that one that fails does not keep the others from being switched off. Inputs of
// one chip with the same settings share a request, as far as one holds them, and are read at one instant.
//
// The kernel is not asked to debounce. It would answer a read from its cache, which one
// lost interrupt leaves wrong for ever.
type characterDevice struct {
	runtimeTimers
	lines   []Line
	outputs []*gpiocdev.Line // indexed as the lines, nil for an input
	banks   []*bank
}

type bank struct {
	settings Line // only Address.Chip, Active and Bias are set, and the role of the local reset
	lines    []int
	offsets  []int
	values   []int
	request  *gpiocdev.Lines
}

const consumer = gpiocdev.ConsumerOption("pointd")

func request(lines []Line, edge func(line int)) (port, error) {
	lines, err := locate(lines, listChips())
	if err != nil {
		return nil, err
	}
	c := &characterDevice{lines: lines, outputs: make([]*gpiocdev.Line, len(lines))}
	if err := c.take(lines, edge); err != nil {
		_ = c.release() // the first error is the cause
		return nil, err
	}
	return c, nil
}

func (c *characterDevice) take(lines []Line, edge func(line int)) error {
	// Every output is taken, and so switched off, even if one before it was refused.
	var first error
	for i, l := range lines {
		if l.Role.IsInput() {
			c.addInput(i, l)
			continue
		}
		var err error
		c.outputs[i], err = gpiocdev.RequestLine(l.Address.Chip, l.Address.Offset,
			consumer, gpiocdev.LevelOption(l.Active == Low), gpiocdev.AsOutput(0))
		if err != nil && first == nil {
			first = fmt.Errorf("%v (%v): %w", l.Signal, l.Address, explain(err))
		}
	}
	if first != nil {
		return first
	}
	for _, b := range c.banks {
		if err := b.take(edge); err != nil {
			return fmt.Errorf("the inputs on lines %v of %q: %w", b.offsets, b.settings.Address.Chip, explain(err))
		}
	}
	return nil
}

func (c *characterDevice) addInput(index int, l Line) {
	settings := Line{Address: Address{Chip: l.Address.Chip}, Active: l.Active, Bias: l.Bias}
	if l.Role == Reset { // it has a request of its own, so that it can be read while others hang
		settings.Role = Reset
	}
	at := slices.IndexFunc(c.banks, func(b *bank) bool { return b.settings == settings && len(b.lines) < uapi.LinesMax })
	if at < 0 {
		at, c.banks = len(c.banks), append(c.banks, &bank{settings: settings})
	}
	b := c.banks[at]
	b.lines, b.offsets, b.values = append(b.lines, index), append(b.offsets, l.Address.Offset), append(b.values, 0)
}

var biases = [...]gpiocdev.LineBias{
	BiasAsIs:     gpiocdev.WithBiasAsIs,
	BiasDisabled: gpiocdev.WithBiasDisabled,
	BiasPullUp:   gpiocdev.WithPullUp,
	BiasPullDown: gpiocdev.WithPullDown,
}

func (b *bank) take(edge func(line int)) error {
	options := []gpiocdev.LineReqOption{
		consumer, gpiocdev.AsInput, gpiocdev.LevelOption(b.settings.Active == Low), biases[b.settings.Bias],
		gpiocdev.WithBothEdges, gpiocdev.WithEventHandler(func(e gpiocdev.LineEvent) { edge(b.lines[slices.Index(b.offsets, e.Offset)]) }),
	}
	var err error
	b.request, err = gpiocdev.RequestLines(b.settings.Address.Chip, b.offsets, options...)
	return err
}

func explain(err error) error {
	switch {
	case errors.Is(err, syscall.EBUSY):
		return fmt.Errorf("in use by another program or a driver: %w", err)
	case errors.Is(err, syscall.ENXIO):
		return fmt.Errorf("the chip gives no interrupts, which inputs need: %w", err)
	default:
		return err
	}
}

func (c *characterDevice) read(values []bool) error {
	for _, b := range c.banks {
		if err := b.request.Values(b.values); err != nil {
			return fmt.Errorf("%s: %w", b.settings.Address.Chip, err)
		}
		for i, line := range b.lines {
			values[line] = b.values[i] != 0
		}
	}
	for i, output := range c.outputs {
		if l := &c.lines[i]; output != nil && !l.NoReadBack {
			value, err := output.Value()
			if err != nil {
				return fmt.Errorf("%v (%v): %w", l.Signal, l.Address, err)
			}
			values[i] = value != 0
		}
	}
	return nil
}

func (c *characterDevice) readReset() (bool, error) {
	var value [1]int
	at := slices.IndexFunc(c.banks, func(b *bank) bool { return b.settings.Role == Reset })
	err := c.banks[at].request.Values(value[:])
	return value[0] != 0, err
}

// now goes on while the system is suspended, as the safety relay's own time does.
func (c *characterDevice) now() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_BOOTTIME, &t) // every kernel with this GPIO interface has the clock
	return time.Duration(t.Nano())
}

func (c *characterDevice) set(line int, on bool) error {
	if on {
		return c.outputs[line].SetValue(1)
	}
	return c.outputs[line].SetValue(0)
}

func (c *characterDevice) release() error {
	var err error
	for _, b := range c.banks {
		if b.request != nil {
			err = errors.Join(err, b.request.Close())
		}
	}
	for _, line := range c.outputs {
		if line != nil {
			err = errors.Join(err, line.Close())
		}
	}
	return err
}
