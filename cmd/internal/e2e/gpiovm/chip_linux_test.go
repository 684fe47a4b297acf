package gpiovm

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// patience is long because the processor is emulated, on a machine that may be busy.
const patience = 60 * time.Second

// chip is the far side of a chip of the kernel's gpio-sim. Its levels are electrical.
type chip struct {
	t      testing.TB
	config string // its folder in configfs
	state  string // its folder in sysfs
	names  []string
}

func newChip(t testing.TB, label string, names ...string) *chip {
	if !inVM && !onBoard {
		t.Skip("this runs in a virtual machine: make test-gpio")
	}
	c := &chip{t: t, config: "/sys/kernel/config/gpio-sim/" + label, names: names}
	mkdir := func(dir string) string {
		must(t, os.Mkdir(dir, 0o755))
		t.Cleanup(func() { must(t, os.Remove(dir)) })
		return dir
	}
	bank := mkdir(mkdir(c.config) + "/bank")
	write(t, bank+"/label", label)
	write(t, bank+"/num_lines", strconv.Itoa(len(names)))
	for i, name := range names {
		write(t, mkdir(fmt.Sprintf("%s/line%d", bank, i))+"/name", name)
	}
	write(t, c.config+"/live", "1")
	t.Cleanup(c.unplug)
	c.state = filepath.Join("/sys/devices/platform", read(t, c.config+"/dev_name"), read(t, bank+"/chip_name"))
	return c
}

func (c *chip) unplug() {
	if read(c.t, c.config+"/live") == "1" {
		write(c.t, c.config+"/live", "0")
	}
}

func (c *chip) file(line, attribute string) string {
	return fmt.Sprintf("%s/sim_gpio%d/%s", c.state, slices.Index(c.names, line), attribute)
}

func (c *chip) raise(lines ...string) {
	for _, line := range lines {
		write(c.t, c.file(line, "pull"), "pull-up")
	}
}

func (c *chip) lower(lines ...string) {
	for _, line := range lines {
		write(c.t, c.file(line, "pull"), "pull-down")
	}
}

func (c *chip) isHigh(line string) bool { return read(c.t, c.file(line, "value")) == "1" }

// high lists the lines that are high.
func (c *chip) high() string {
	return strings.Join(slices.DeleteFunc(slices.Clone(c.names), func(line string) bool { return !c.isHigh(line) }), " ")
}

// await waits until exactly the given lines are high.
func (c *chip) await(want string) {
	c.t.Helper()
	eventually(c.t, "high lines", want, c.high)
}

// expect checks that exactly the given lines are high now.
func (c *chip) expect(want string) {
	c.t.Helper()
	if got := c.high(); got != want {
		c.t.Fatalf("high lines: %q, want %q", got, want)
	}
}

func eventually[T comparable](t testing.TB, what string, want T, get func() T) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		if got := get(); got == want {
			return
		} else if time.Now().After(deadline) {
			t.Fatalf("%s: %#v, want %#v", what, got, want)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return strings.TrimSpace(string(text))
}

func write(t testing.TB, path, text string) {
	t.Helper()
	must(t, os.WriteFile(path, []byte(text), 0o600))
}
