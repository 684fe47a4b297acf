package gpio

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/warthog618/go-gpiocdev"
)

// chip is what the kernel says of a GPIO chip.
type chip struct {
	name, label string
	lines       []string // the name of each line
	err         error    // why the chip cannot be opened
}

const devices = "/dev"

// follow returns the name of the device that a name or a path leads to, or else what it was given.
func follow(folder, name string) string {
	path := name
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, name)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil && name != "" {
		return filepath.Base(target)
	}
	return strings.TrimPrefix(name, folder+"/")
}

func listChips() []chip {
	var chips []chip
	for _, name := range gpiocdev.Chips() {
		if follow(devices, name) != name { // a link, as gpiochip4 is on a Raspberry Pi 5
			continue
		}
		c := chip{name: name}
		c.err = c.describe()
		chips = append(chips, c)
	}
	return chips
}

func (c *chip) describe() error {
	open, err := gpiocdev.NewChip(c.name)
	if err != nil {
		return err
	}
	defer open.Close() //nolint:errcheck // it was only read
	c.label = open.Label
	for offset := range open.Lines() {
		info, err := open.LineInfo(offset)
		if err != nil {
			return err
		}
		c.lines = append(c.lines, info.Name)
	}
	return nil
}

// locate returns the lines with each address as a chip's name and an offset.
func locate(lines []Line, chips []chip) ([]Line, error) {
	lines = slices.Clone(lines)
	for i, l := range lines {
		address, err := find(l.Address, chips)
		if err != nil {
			return nil, fmt.Errorf("%v (%v): %w", l.Signal, l.Address, err)
		}
		lines[i].Address = address
	}
	return lines, checkDistinct(lines)
}

// find refuses to choose between lines, since the kernel lets names and labels repeat.
func find(a Address, chips []chip) (Address, error) {
	device := follow(devices, a.Chip)
	var found []Address
	var searched []chip
	for _, c := range chips {
		if a.Chip != "" && a.Chip != c.label && device != c.name {
			continue
		}
		searched = append(searched, c)
		for offset, name := range c.lines {
			if a.Name == "" && a.Offset == offset || a.Name != "" && a.Name == name {
				found = append(found, Address{Chip: c.name, Offset: offset})
			}
		}
	}
	if len(searched) > 0 { // a chip that was not meant explains nothing
		chips = searched
	}
	closed := slices.IndexFunc(chips, func(c chip) bool { return c.err != nil })
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return a, fmt.Errorf("it may be %v or %v; give the chip and the offset", found[0], found[1])
	case closed >= 0:
		return a, fmt.Errorf("it was not found, and %s cannot be opened: %w", chips[closed].name, chips[closed].err)
	case len(chips) == 0:
		return a, errors.New("this machine has no GPIO chip (/dev/gpiochip*)")
	case len(searched) == 0:
		return a, fmt.Errorf("there is no such chip; there are: %s", chipNames(chips))
	default:
		return a, fmt.Errorf("there is no such line on %s%s", chipNames(searched), similarLine(a.Name, searched))
	}
}

// similarLine offers a name that differs only in case, punctuation, leading zeros or look-alike characters.
func similarLine(name string, chips []chip) string {
	plain := strings.NewReplacer("_", "", "-", "", " ", "", "0", "o", "1", "i", "l", "i")
	fold := func(s string) string { return plain.Replace(strings.Replace(strings.ToLower(s), "gpio0", "gpio", 1)) }
	for _, c := range chips {
		for _, line := range c.lines {
			if name != "" && fold(line) == fold(name) {
				return fmt.Sprintf("; did you mean %q?", line)
			}
		}
	}
	return ""
}

func chipNames(chips []chip) string {
	names := make([]string, len(chips))
	for i, c := range chips {
		names[i] = fmt.Sprintf("%s (%q, %d lines)", c.name, c.label, len(c.lines))
	}
	return strings.Join(names, ", ")
}
