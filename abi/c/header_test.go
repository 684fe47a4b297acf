// Package c_test holds pointhost.h to the Go package abi. It reads the header's
// text, so it needs no C compiler.
package c_test

import (
	_ "embed"
	"maps"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"example.org/pointhost/abi"
)

//go:embed pointhost.h
var header string

var (
	comment = regexp.MustCompile(`(?s)/\*.*?\*/`)
	enum    = regexp.MustCompile(`enum \{([^}]*)\}`)
	record  = regexp.MustCompile(`typedef struct \{([^}]*)\} (\w+);`)
	member  = regexp.MustCompile(`(\w+) (\w+)(?:\[(\w+)\])?;`)
	oneByte = regexp.MustCompile(`typedef uint8_t (\w+);`)
)

func constants(t *testing.T) map[string]int {
	values := map[string]int{}
	for _, e := range enum.FindAllStringSubmatch(comment.ReplaceAllString(header, ""), -1) {
		next := 0
		for item := range strings.SplitSeq(strings.TrimRight(e[1], ", \t\r\n"), ",") {
			name, value, explicit := strings.Cut(item, "=")
			if explicit {
				next = number(t, value)
			}
			values[strings.TrimSpace(name)] = next
			next++
		}
	}
	return values
}

func number(t *testing.T, text string) int {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 0, 32)
	if err != nil {
		t.Fatal(err)
	}
	return int(n)
}

func TestConstants(t *testing.T) {
	all := map[string]int{
		"PH_ABI_VERSION": abi.Version, "PH_MAX_MACHINES": abi.MaxMachines,
		"PH_MAX_REPORTS": abi.MaxReports, "PH_STATE_SIZE": abi.StateSize,
	}
	add(all, map[string]abi.Detection{"PH_PATTERN_LEFT": abi.PatternLeft, "PH_PATTERN_RIGHT": abi.PatternRight})
	add(all, map[string]abi.Interface{"PH_NON_4_WIRE": abi.Non4Wire, "PH_4_WIRE": abi.FourWire})
	add(all, map[string]abi.Side{"PH_NO_SIDE": abi.NoSide, "PH_LEFT": abi.Left, "PH_RIGHT": abi.Right})
	add(all, map[string]abi.Position{
		"PH_POSITION_UNKNOWN": abi.PositionUnknown, "PH_POSITION_LEFT": abi.PositionLeft, "PH_POSITION_RIGHT": abi.PositionRight,
		"PH_NO_END_POSITION": abi.NoEndPosition, "PH_UNINTENDED_POSITION": abi.UnintendedPosition,
	})
	add(all, map[string]abi.Degraded{
		"PH_DEGRADED_UNKNOWN": abi.DegradedUnknown, "PH_DEGRADED_LEFT": abi.DegradedLeft, "PH_DEGRADED_RIGHT": abi.DegradedRight,
		"PH_NOT_DEGRADED": abi.NotDegraded, "PH_DEGRADED_NOT_APPLICABLE": abi.DegradedNotApplicable,
	})
	add(all, map[string]abi.Drive{"PH_STOP": abi.Stop, "PH_DRIVE_LEFT": abi.DriveLeft, "PH_DRIVE_RIGHT": abi.DriveRight})
	add(all, map[string]abi.Event{
		"PH_EVENT_START": abi.EventStart, "PH_EVENT_INPUTS": abi.EventInputs, "PH_EVENT_MOVE": abi.EventMove, "PH_EVENT_TIMER": abi.EventTimer,
		"PH_EVENT_MOVEMENT_FAILED": abi.EventMovementFailed, "PH_EVENT_STATUS_REPORT": abi.EventStatusReport,
	})
	add(all, map[string]abi.Operation{
		"PH_NO_OPERATING_VOLTAGE": abi.NoOperatingVoltage, "PH_BOOTING": abi.Booting, "PH_INITIALISING": abi.Initialising,
		"PH_OPERATIONAL": abi.Operational, "PH_FALLBACK_MODE": abi.FallbackMode,
	})
	add(all, map[string]abi.PDI{"PH_PDI_NOT_READY": abi.PDINotReady, "PH_PDI_READY": abi.PDIReady, "PH_PDI_ESTABLISHED": abi.PDIEstablished})
	add(all, map[string]abi.TimerRequest{"PH_TIMER_KEEP": abi.TimerKeep, "PH_TIMER_START": abi.TimerStart, "PH_TIMER_STOP": abi.TimerStop})
	add(all, map[string]abi.ReportKind{
		"PH_NO_REPORT": abi.NoReport, "PH_REPORT_POSITION": abi.ReportPosition,
		"PH_REPORT_ABILITY": abi.ReportAbility, "PH_REPORT_MOVEMENT_FAILED": abi.ReportMovementFailed,
	})
	if got := constants(t); !maps.Equal(got, all) {
		t.Errorf("the header has\n%v\nGo has\n%v", got, all)
	}
	for _, name := range []string{abi.ExportVersion, abi.ExportFrame, abi.ExportStep} {
		if !strings.Contains(header, `export_name("`+name+`")`) {
			t.Errorf("the header does not export %s", name)
		}
	}
}

func add[T ~uint8](all map[string]int, values map[string]T) {
	for name, v := range values {
		all[name] = int(v)
	}
}

// layout maps the path of every scalar in ph_frame, but for the reserved ones, to its
// offset. The header's static assertion on the size rules out padding.
func layout(t *testing.T) (offsets map[string]int, size int) {
	text, values := comment.ReplaceAllString(header, ""), constants(t)
	sizes := map[string]int{"bool": 1, "uint8_t": 1, "uint32_t": 4}
	for _, m := range oneByte.FindAllStringSubmatch(text, -1) {
		sizes[m[1]] = 1
	}
	records := map[string]string{}
	for _, m := range record.FindAllStringSubmatch(text, -1) {
		records[m[2]] = m[1]
	}
	offsets = map[string]int{}
	var place func(kind, path string)
	place = func(kind, path string) {
		if sizes[kind] > 0 && !strings.Contains(path, "reserved") {
			offsets[path[1:]] = size
		}
		size += sizes[kind]
		for _, m := range member.FindAllStringSubmatch(records[kind], -1) {
			if m[3] == "" {
				place(m[1], path+"."+m[2])
				continue
			}
			length, named := values[m[3]]
			if !named {
				length = number(t, m[3])
			}
			for i := range length {
				place(m[1], path+"."+m[2]+index(i))
			}
		}
	}
	place("ph_frame", "")
	return offsets, size
}

func index(i int) string { return "[" + strconv.Itoa(i) + "]" }

// Each field is set to 1 on its own, and Go's encoder shows where it goes.
func TestLayout(t *testing.T) {
	var (
		c     abi.Config
		in    abi.Input
		state abi.State
		out   abi.Output
	)
	want := map[string]int{}
	probe := func(path string, set func()) {
		c, in, state, out = abi.Config{}, abi.Input{}, abi.State{}, abi.Output{}
		set()
		var f abi.Frame
		c.Encode(f.Config())
		in.Encode(f.Input())
		*f.State() = state
		out.Encode(f.Output())
		want[path] = strings.IndexByte(string(f[:]), 1)
	}
	flags := map[string]*bool{
		"config.redrive": &c.Redrive, "config.common_drive": &c.CommonDrive, "config.unintended_position": &c.UnintendedPosition,
		"config.ability_to_move": &c.AbilityToMove, "input.internal_able": &in.InternalAble, "output.able": &out.Able, "output.fatal": &out.Fatal,
	}
	values := map[string]*uint8{
		"config.interface": (*uint8)(&c.Interface), "config.machines": &c.Machines,
		"input.event": (*uint8)(&in.Event), "input.command": (*uint8)(&in.Command), "input.operation": (*uint8)(&in.Operation),
		"input.pdi": (*uint8)(&in.PDI), "input.last_commanded": (*uint8)(&in.LastCommanded),
		"output.position": (*uint8)(&out.Position), "output.degraded": (*uint8)(&out.Degraded), "output.required": (*uint8)(&out.Required),
		"output.last_commanded": (*uint8)(&out.LastCommanded), "output.timer": (*uint8)(&out.Timer),
	}
	for i := range abi.MaxMachines {
		n := index(i)
		flags["config.driven"+n], flags["config.crucial"+n] = &c.Driven[i], &c.Crucial[i]
		flags["input.able"+n], flags["input.settled"+n] = &in.Able[i], &in.Settled[i]
		flags["output.detection_voltage"+n], values["input.detect"+n] = &out.DetectionVoltage[i], (*uint8)(&in.Detect[i])
		values["output.drive"+n], values["output.machine"+n] = (*uint8)(&out.Drive[i]), (*uint8)(&out.Machine[i])
	}
	for i := range abi.MaxReports {
		path, r := "output.reports"+index(i), &out.Reports[i]
		values[path+".kind"], values[path+".position"] = (*uint8)(&r.Kind), (*uint8)(&r.Position)
		values[path+".degraded"], flags[path+".able"] = (*uint8)(&r.Degraded), &r.Able
	}
	for i := range state {
		values["state"+index(i)] = &state[i]
	}
	for path, field := range flags {
		probe(path, func() { *field = true })
	}
	for path, field := range values {
		probe(path, func() { *field = 1 })
	}
	probe("config.max_operation_millis", func() { c.MaxOperationMillis = 1 })
	probe("output.timer_millis", func() { out.TimerMillis = 1 })

	got, size := layout(t)
	if size != abi.FrameSize || !maps.Equal(got, want) {
		t.Errorf("the header has %d bytes:\n%v\nGo has %d:\n%v", size, got, abi.FrameSize, want)
	}
}
