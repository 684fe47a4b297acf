package config

import (
	"errors"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/hw/sim"
)

func decodeHardware(text string) (h HardwareConfig, err error) {
	point := DefaultPoint()
	n, err := yamlfile.Parse("point.yaml", []byte(text))
	if err == nil {
		err = n.Decode(yamlfile.Fields{"point": Point(&point), "hardware": Hardware(&h)}, "hardware")
	}
	if err == nil {
		err = h.Check(point)
	}
	return h, err
}

func TestWiringPage(t *testing.T) {
	page, err := os.ReadFile("../../docs/wiring.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```yaml(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(examples) < 3 {
		t.Errorf("found %d examples", len(examples))
	}
	for _, example := range examples {
		if _, err := decodeHardware(example[1]); err != nil {
			t.Errorf("%v in%s", err, example[1])
		}
	}
	for _, role := range append(gpio.Roles(false), gpio.Roles(true)...) {
		if !strings.Contains(string(page), "`"+role.String()+"`") {
			t.Errorf("the page does not describe %v", role)
		}
	}
}

func TestHardwareSimulator(t *testing.T) {
	for text, want := range map[string]sim.Config{
		"": {ThrowTime: time.Second, SettlingTime: 50 * time.Millisecond, Start: abi.Right},
		"{throw_time: 0, settling_time: 1s, start: Left}": {SettlingTime: time.Second, Start: abi.Left},
	} {
		if h, err := decodeHardware("hardware:\n  sim: " + text); err != nil || *h.Sim != want {
			t.Errorf("%s: got %+v, %v", text, h.Sim, err)
		}
	}
}

func TestHardwareLinesTakeDefaultsFromAnywhere(t *testing.T) {
	const ms = time.Millisecond
	h, err := decodeHardware(`hardware:
  gpio:
    heartbeat: 3V3_EN
    machines:
      - drive_left: 010
        drive_right: {line: 0x0B, chip: expander, active: low}
        detect_left: {line: IN1, bias: pull-up, debounce: 0}
        detect_right: 2
    chip: gpiochip1
    bias: pull-down
    debounce: 5ms
    dead_time: 400ms`)
	want := &gpio.Config{Machines: 1, DeadTime: 400 * ms, SettlingTime: 50 * ms, PollPeriod: 100 * ms, Lines: []gpio.Line{
		{Signal: gpio.Signal{Role: gpio.Heartbeat}, Address: gpio.Address{Chip: "gpiochip1", Name: "3V3_EN"}},
		{Signal: gpio.Signal{Role: gpio.DriveLeft}, Address: gpio.Address{Chip: "gpiochip1", Offset: 10}},
		{Signal: gpio.Signal{Role: gpio.DriveRight}, Address: gpio.Address{Chip: "expander", Offset: 11}, Active: gpio.Low},
		{Signal: gpio.Signal{Role: gpio.DetectLeft}, Address: gpio.Address{Chip: "gpiochip1", Name: "IN1"}, Bias: gpio.BiasPullUp},
		{Signal: gpio.Signal{Role: gpio.DetectRight}, Address: gpio.Address{Chip: "gpiochip1", Offset: 2}, Bias: gpio.BiasPullDown, Debounce: 5 * ms},
	}}
	if err != nil || !reflect.DeepEqual(h.GPIO, want) {
		t.Errorf("got %#v, %v", h.GPIO, err)
	}
}

func TestHardwareRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"{}":                                                          "hardware: give either sim or gpio",
		"{sim: {}, gpio: {machines: []}}":                             "hardware: give either sim or gpio",
		"{gpio: {}}":                                                  `gpio: key "machines" is missing`,
		"{gpio: {machines: [{drive_left: 4}]}}":                       "drive_left: line 4 needs a chip",
		"{gpio: {machines: [{drive_left: -4}]}}":                      `drive_left: "-4" is not a whole number`,
		"{gpio: {machines: [{drive_left: ''}]}}":                      "drive_left: the name is empty",
		"{gpio: {machines: [{able: {}}]}}":                            `able: key "line" is missing`,
		"{gpio: {machines: [{heartbeat: A}]}}":                        `machines: unknown key "heartbeat"`,
		"{gpio: {machines: [], relay_drop_time: 100ms}}":              `relay_drop_time: "100ms" is outside the range`,
		"{gpio: {machines: [], dead_time: 0}}":                        `dead_time: "0" is outside the range`,
		"{gpio: {machines: [], heartbeat: {line: A, debounce: 1ms}}}": `heartbeat: unknown key "debounce"`,
		"{gpio: {machines: [" + strings.Repeat("{},", 9) + "]}}":      "machines: a point has at most 8 machines",
	} {
		if _, err := decodeHardware("hardware: " + text); err == nil || !strings.HasPrefix(err.Error(), "point.yaml:1: "+want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestHardwareMustFitThePoint(t *testing.T) {
	const (
		plain = "drive_left: 1, drive_right: 2, detect_left: 3, detect_right: 4"
		wires = "drive_left: 1, drive_right: 2, detection_voltage: 3, pattern_a: 4, pattern_b: 5, pattern_c: 6"
		beat  = "heartbeat: 0"
		four  = "interface: 4-wire"
		two   = "machines: [{}, {drive: false}]"
	)
	for _, c := range []struct {
		point, common, machines string
		want                    error
		names                   string
	}{
		{"", beat, plain, nil, ""},
		{four, beat, wires + ", pattern_d: 7", nil, ""},
		{two, beat, plain + "}, {detect_left: 5, detect_right: 6", nil, ""},
		{"ability_to_move: true", beat + ", internal_able: 9", plain, nil, ""},
		{two, beat, plain, gpio.ErrMachineCount, "1, but the point has 2"},
		{"ability_to_move: true", beat, plain + ", cut_out: 9", nil, ""},
		{"", beat, plain + ", drive_enable_closed: 9", gpio.ErrLineMissing, "drive_enable, which"},
		{"", beat, plain + ", able: {line: 9, tested: true}", gpio.ErrLineMissing, "contact_supply"},
		{"", beat + ", contact_supply: 8", plain, gpio.ErrLineSurplus, "no input is marked"},
		{"", beat + ", contact_supply: 8", plain + ", detect_not_left: {line: 9, tested: true}", gpio.ErrLineSurplus, "cannot be tested"},
		{"", beat + ", min_throw_time: 6s", plain, gpio.ErrTiming, "min_throw_time"},
		{"", beat + ", contactor_time: 20ms", plain + ", drive_left_closed: {line: 9, debounce: 20ms}", gpio.ErrTiming, "contactor_time"},
		{"", "", plain, gpio.ErrLineMissing, "heartbeat"},
		{four, beat, plain, gpio.ErrLineMissing, "detection_voltage of machine 1"},
		{four, beat, wires, gpio.ErrLineMissing, "pattern_d of machine 1"},
		{"machines: [{}, {}]", beat, plain + "}, {detect_left: 5, detect_right: 6", gpio.ErrLineMissing, "drive_left of machine 2"},
		{"ability_to_move: true", beat, plain, gpio.ErrLineMissing, "able or internal_able"},
		{"", beat, plain + ", pattern_a: 9", gpio.ErrLineSurplus, "pattern_a of machine 1"},
		{four, beat, wires + ", pattern_d: 7, detect_left: 8", gpio.ErrLineSurplus, "detect_left of machine 1"},
		{two, beat, plain + "}, {detect_left: 5, detect_right: 6, drive_right: 7", gpio.ErrLineSurplus, "drive_right of machine 2"},
		{"", "heartbeat: {chip: /dev/gpiochip0, line: 2}", plain, gpio.ErrLineReused, "heartbeat and drive_right of machine 1"},
		{four, beat, wires + ", pattern_d: {line: 7, debounce: 50ms}", gpio.ErrSettlingTime, "pattern_d of machine 1"},
	} {
		text := "point: {" + c.point + "}\nhardware: {gpio: {chip: gpiochip0, " + strings.TrimPrefix(c.common+", ", ", ") + "machines: [{" + c.machines + "}]}}"
		if _, err := decodeHardware(text); !errors.Is(err, c.want) || err != nil && !strings.Contains(err.Error(), c.names) {
			t.Errorf("%s\ngot %v, want %v with %q", text, err, c.want, c.names)
		}
	}
}
