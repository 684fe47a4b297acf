package gpiovm

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
)

// plainWiring has no poll to speak of, so that only edges can bring news.
func plainWiring(t *testing.T) (c gpio.Config, outputs, inputs *chip) {
	outputs, inputs = newChip(t, "outputs", "GO_L", "GO_R", "BEAT"), newChip(t, "inputs", "AT_L", "AT_R")
	c = gpio.Config{Machines: 1, PollPeriod: time.Hour, DiscrepancyTime: time.Hour, RelayDropTime: time.Hour}
	names := []string{"GO_L", "GO_R", "BEAT", "AT_L", "AT_R"}
	for i, role := range []gpio.Role{gpio.DriveLeft, gpio.DriveRight, gpio.Heartbeat, gpio.DetectLeft, gpio.DetectRight} {
		c.Lines = append(c.Lines, gpio.Line{Signal: gpio.Signal{Role: role}, Address: gpio.Address{Name: names[i]}})
	}
	return c, outputs, inputs
}

func openDevice(t *testing.T, c gpio.Config) (d hw.Device, position func() abi.Position) {
	d, err := gpio.Open(c, config.DefaultPoint())
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	return d, func() abi.Position {
		in, err := d.Read()
		must(t, err)
		return abi.Position(in.Detect[0])
	}
}

func TestEdgeStormEndsInTheTrueLevel(t *testing.T) {
	c, _, inputs := plainWiring(t)
	_, position := openDevice(t, c)
	for range 500 {
		inputs.raise("AT_L")
		inputs.lower("AT_L")
	}
	inputs.raise("AT_R")
	eventually(t, "position", abi.PositionRight, position)
	inputs.raise("AT_L")
	eventually(t, "position with both contacts closed", abi.NoEndPosition, position)
}

func TestLevelAndBiasReachTheKernel(t *testing.T) {
	const debounce = 500 * time.Millisecond
	c, outputs, inputs := plainWiring(t)
	c.Lines[1].Active = gpio.Low
	c.Lines[3].Active, c.Lines[3].Bias, c.Lines[3].Debounce = gpio.Low, gpio.BiasPullUp, debounce
	outputs.raise("GO_L") // both motors are on before the start
	_, position := openDevice(t, c)
	outputs.expect("GO_R")
	inputs.expect("AT_L")
	start := time.Now()
	inputs.lower("AT_L")
	eventually(t, "position", abi.PositionLeft, position)
	if took := time.Since(start); took < debounce/2 {
		t.Errorf("the contact counted after %v", took)
	}
}

func TestLinesAreExclusiveUntilClosed(t *testing.T) {
	c, _, _ := plainWiring(t)
	d, _ := openDevice(t, c)
	if _, err := gpio.Open(c, config.DefaultPoint()); !errors.Is(err, syscall.EBUSY) {
		t.Errorf("a second Open gives %v", err)
	}
	must(t, d.Close())
	openDevice(t, c)
}

// One request of the kernel holds 64 lines.
func TestMoreInputsOnAChipThanOneRequestHolds(t *testing.T) {
	point := config.DefaultPoint()
	c := gpio.Config{Machines: abi.MaxMachines, PollPeriod: time.Hour, DiscrepancyTime: time.Hour, ContactorTime: time.Hour}
	var names []string
	add := func(role gpio.Role, machine uint8) {
		names = append(names, fmt.Sprint(role, machine))
		c.Lines = append(c.Lines, gpio.Line{Signal: gpio.Signal{Role: role, Machine: machine}, Address: gpio.Address{Name: names[len(names)-1]}})
	}
	add(gpio.Heartbeat, 0)
	for point.Machines = 0; point.Machines < c.Machines; point.Machines++ {
		point.Driven[point.Machines] = true
		for _, role := range []gpio.Role{
			gpio.DriveLeft, gpio.DriveRight, gpio.DetectLeft, gpio.DetectRight, gpio.DetectNotLeft, gpio.DetectNotRight,
			gpio.DriveLeftClosed, gpio.DriveRightClosed, gpio.CutOut, gpio.Overload, gpio.Able,
		} {
			add(role, point.Machines)
		}
	}
	lines := newChip(t, "large", names...)
	d, err := gpio.Open(c, point)
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	lines.raise(names[len(names)-1])
	eventually(t, "the machines that are able", [abi.MaxMachines]bool{abi.MaxMachines - 1: true}, func() [abi.MaxMachines]bool {
		in, err := d.Read()
		must(t, err)
		return in.Able
	})
}

func TestAChipNamedByALink(t *testing.T) {
	c, outputs, _ := plainWiring(t)
	must(t, os.Symlink(read(t, outputs.config+"/bank/chip_name"), "/dev/gpiochip40"))
	t.Cleanup(func() { must(t, os.Remove("/dev/gpiochip40")) })
	c.Lines[1].Address.Name = "go_r"
	if _, err := gpio.Open(c, config.DefaultPoint()); err == nil || !strings.Contains(err.Error(), `did you mean "GO_R"?`) {
		t.Errorf("a mistyped name gives %v", err)
	}
	c.Lines[1].Address, c.Lines[1].Active = gpio.Address{Chip: "gpiochip40", Offset: 1}, gpio.Low
	openDevice(t, c)
	outputs.expect("GO_R")
}

func TestUnpluggedChipSwitchesTheMotorOff(t *testing.T) {
	c, outputs, inputs := plainWiring(t)
	c.PollPeriod = 100 * time.Millisecond
	d, _ := openDevice(t, c)
	must(t, d.Write(hw.Outputs{Actuators: abi.Actuators{Drive: [abi.MaxMachines]abi.Drive{abi.DriveLeft}}}))
	must(t, d.Heartbeat())
	outputs.await("GO_L BEAT")
	inputs.unplug()
	outputs.await("")
	if _, err := d.Read(); !errors.Is(err, syscall.ENODEV) {
		t.Errorf("Read gives %v", err)
	}
}
