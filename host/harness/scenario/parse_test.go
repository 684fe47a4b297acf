package scenario_test

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/harness/scenario"
)

const timeout = `name: Timeout
covers: [P SD 2.2.1.2.1]
point:
  interface: 4-wire
  max_operation_time: 6s
given:
  detect: [0101]
  last_commanded: right
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0010}
  - wait: 6s
    expect: {drive: [stop], sent: [movement-failed]}
`

func parse(t *testing.T, text string) []*scenario.Scenario {
	t.Helper()
	all, err := scenario.Parse("s.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return all
}

// meaning leaves out where in a file things stand.
func meaning(s *scenario.Scenario) *scenario.Scenario {
	var forget func([]scenario.Step)
	forget = func(steps []scenario.Step) {
		for i := range steps {
			steps[i].Line = 0
			for _, a := range steps[i].OneOf {
				forget(a.Then)
			}
		}
	}
	s.File, s.Line = "", 0
	forget(s.Steps)
	return s
}

func TestParse(t *testing.T) {
	want := &scenario.Scenario{
		Name: "Timeout", Covers: []string{"P SD 2.2.1.2.1"}, File: "s.yaml", Line: 1, Point: config.DefaultPoint(),
		Given: scenario.Given{Detect: scenario.Each(abi.PatternRight), LastCommanded: abi.Right},
		Steps: []scenario.Step{
			{Line: 10, Stimulus: scenario.Stimulus{Kind: scenario.Command, Side: abi.Left}, Expect: scenario.Expect{
				Drive: scenario.Each(abi.DriveLeft),
				Sent:  []abi.Report{{Kind: abi.ReportPosition, Position: abi.NoEndPosition, Degraded: abi.DegradedNotApplicable}},
			}},
			{Line: 12, Stimulus: scenario.Stimulus{Kind: scenario.Detect, Detect: scenario.Each[abi.Detection](0b0010)}},
			{Line: 13, Stimulus: scenario.Stimulus{Duration: 6 * time.Second}, Expect: scenario.Expect{
				Drive: scenario.Each(abi.Stop), Sent: []abi.Report{{Kind: abi.ReportMovementFailed}},
			}},
		},
	}
	want.Point.Interface = abi.FourWire
	if got := parse(t, timeout); len(got) != 1 || !reflect.DeepEqual(got[0], want) {
		t.Errorf("got %+v\nwant %+v", got[0], want)
	}
}

func TestSpellingsMeanTheSame(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(timeout) }
	wide, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+with("\n", "\r\n"))))
	head, steps, _ := strings.Cut(timeout, "steps:")
	for name, text := range map[string]string{
		"UTF-16 and CRLF":  string(wide),
		"BOM":              "\ufeff" + timeout,
		"letter case":      with("left", "LEFT", "right", "Right", "4-wire", "4-Wire", "position no-end", "Position NO-END", "movement-failed", "Movement-Failed"),
		"separators":       with("no-end not-applicable", "no end   not_applicable", "movement-failed", "movement failed"),
		"durations":        with("time: 6s", "time: 6 s", "wait: 6s", "wait: 6000ms"),
		"quotes":           with("0101", `"0101"`, "{1: 0010}", `{"1": '0010'}`),
		"word for pattern": with("0101", "right"),
		"single values":    with("[", "", "]", "", "{1: 0010}", "0010"),
		"other forms":      with("[0101]", "{1: 0101}", "{1: 0010}", "[0010]", "[stop]", "{1: stop}"),
		"steps first":      "steps:" + steps + head,
		"markers":          "---\nformat: 1\n" + timeout + "---\n",
		"empty expect":     with("0010}\n", "0010}\n    expect:\n"),
		"empty sent":       with("0010}\n", "0010}\n    expect: {sent: }\n"),
	} {
		if got, want := meaning(parse(t, text)[0]), meaning(parse(t, timeout)[0]); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	const two = "point: {machines: [{}, {}]}\nsteps:\n"
	for text, want := range map[string]string{
		"name: x\nstep: []":     `s.yaml:2: unknown key "step"`,
		"name: x":               `s.yaml:1: key "steps" is missing`,
		"steps: []":             "s.yaml:1: steps: there is no step",
		"novelty: 1\nformat: 2": `s.yaml:2: format: this release reads format 1, not "2"`,
		"- command: left":       "s.yaml:1: expected keys with values",
		"given: {lies: left}":   `s.yaml:1: given: unknown key "lies"`,
		"point: {interface: 4-wire, redrive: yes}":            "s.yaml:1: point: redrive cannot be combined",
		two + "- comand: left":                                `s.yaml:3: steps: unknown key "comand"`,
		two + "- command: left\n  wait: 1s":                   `s.yaml:4: wait: a step has one stimulus, and this one has "command" already`,
		two + "- expect: {drive: stop}":                       "s.yaml:3: steps: the step has no stimulus",
		two + "- command: up":                                 `s.yaml:3: command: "up" is not one of: left, right`,
		two + "- wait: 6":                                     `s.yaml:3: wait: "6" has no unit`,
		two + "- wait: -1s":                                   "s.yaml:3: wait: \"-1s\" is outside the range",
		two + "- wait: 25h":                                   "s.yaml:3: wait: \"25h\" is outside the range",
		two + "- reset: false":                                "s.yaml:3: reset: this is an event",
		two + "- detect: {0: left}":                           `s.yaml:3: detect: there is no machine "0"`,
		two + "- able: {3: false}":                            `s.yaml:3: able: there is no machine "3"`,
		two + "- detect: {1: left, 01: right}":                "s.yaml:3: detect: machine 1 is named twice",
		two + "- detect: {1: 0101}":                           `s.yaml:3: 1: "0101" is a 4-wire pattern, but`,
		two + "- detect: any":                                 `s.yaml:3: detect: "any" is not one of`,
		"point: {interface: 4-wire}\ngiven: {detect: [101]}":  `s.yaml:2: detect: "101" is not a pattern of four digits`,
		two + "- wait: 1s\n  expect: {drive: [stop]}":         "s.yaml:4: drive: expected one value for each machine, which is 2, but found 1",
		two + "- wait: 1s\n  expect: {send: []}":              `s.yaml:4: expect: unknown key "send"`,
		two + "- wait: 1s\n  expect: {sent: [position left]}": `s.yaml:4: sent: "position left" is not a telegram`,
		two + "- wait: 1s\n  expect: {one_of: []}":            "s.yaml:4: one_of: there is no alternative",
		two + "- wait: 1s\n  expect: {end: true}":             `s.yaml:4: expect: unknown key "end"`,
		timeout + "---\nsteps: [{pdi: open}]":                 `s.yaml:16: pdi: "open" is not one of: close, connect, release, lose`,
	} {
		if _, err := scenario.Parse("s.yaml", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

const everything = `name: "All keys: \"quoted\"\t# é"
description: "null"
covers: [P SD 1, "a, b"]
pure: true
point: {interface: 4-wire, ability_to_move: true, max_operation_time: 1.5s, machines: [{}, {drive: false, crucial: false}]}
given: {detect: [0101, 0001], able: {1: false}, internal_able: false, last_commanded: right, pdi: down, power: off}
steps:
  - power: on
    expect: {state: initialising, detection_voltage: [on, any], timer: stopped, last_commanded: right}
  - command: left
    expect:
      drive: {1: left}
      timer: 1.5s
      observed: {position: left, degraded: degraded-left, able: true, required: left, machines: [left, unknown]}
  - detect: {2: 0111}
    expect:
      drive: [left, stop]
      one_of:
        - {sent: [ability unable, position no-end degraded-left], timer: running}
        - {drive: stop, fault: fatal, end: true}
        - sent: any
          then:
            - {wait: 1500us, expect: {one_of: [{sent: position left not-degraded}, {then: [{command: left}]}]}}
  - {able: [true, true]}
  - {internal_able: true}
  - {settled: false}
  - {movement_failed: true}
  - {pdi: close}
  - {pdi: connect}
  - {pdi: release}
  - {pdi: lose}
  - {fallback: true}
  - {reset: true}
`

func TestAlternativesInheritTheKeysBesideThem(t *testing.T) {
	s := parse(t, everything)[0]
	step := s.Steps[2]
	for i, want := range []string{
		"{drive: [left, stop], sent: [ability unable, position no-end degraded-left], timer: running}",
		"{drive: [stop, stop], sent: [], fault: fatal}",
		"{drive: [left, stop], sent: any}",
	} {
		if got := step.OneOf[i].Text(&s.Point); got != want {
			t.Errorf("alternative %d is %s, want %s", i+1, got, want)
		}
	}
}

func TestMirror(t *testing.T) {
	both := parse(t, "mirror: true\n"+everything)
	swapped := strings.NewReplacer("left", "right", "right", "left", "0101", "1010", "0001", "1000", "0111", "1110").Replace(everything)
	want := parse(t, swapped)[0]
	want.Name += " (mirrored)"
	if len(both) != 2 || !reflect.DeepEqual(meaning(both[0]), meaning(parse(t, everything)[0])) || !reflect.DeepEqual(meaning(both[1]), meaning(want)) {
		t.Errorf("got\n%s\nwant\n%s", both[len(both)-1].Marshal(), want.Marshal())
	}
	if got := parse(t, "mirror: true\nsteps: [wait: 0s]")[1]; got.Given.Text(&got.Point) != "{detect: [left]}" {
		t.Errorf("the mirror image of the default start is %s", got.Given.Text(&got.Point))
	}
}

// FuzzParse wants an error with a place, or a scenario that is the same once written and read again.
func FuzzParse(f *testing.F) {
	f.Add(timeout)
	f.Add(everything)
	f.Fuzz(func(t *testing.T, text string) {
		all, err := scenario.Parse("s.yaml", []byte(text))
		if _, placed := errors.AsType[*yamlfile.Error](err); err != nil && !placed {
			t.Fatalf("an error without a file: %v", err)
		}
		for _, s := range all {
			written := string(s.Marshal())
			if again := parse(t, written)[0]; !reflect.DeepEqual(meaning(again), meaning(s)) {
				t.Fatalf("read back differently:\n%s\n%s", written, again.Marshal())
			}
		}
	})
}

func TestLoad(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		name = filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	const step = "steps: [wait: 0s]\n"
	for name, text := range map[string]string{
		"good/b.yaml": step + "---\nname: second\n" + step, "good/a/deep.YML": step,
		"good/._b.yaml": "\x00", "good/.git/x.yaml": "?", "good/notes.txt": "?",
		"plain.txt": step, "bad/1.yaml": "?", "bad/2.yaml": "", "empty/notes.txt": "",
	} {
		write(name, text)
	}
	all, err := scenario.Load(filepath.Join(dir, "good"), filepath.Join(dir, "plain.txt"))
	var names []string
	for _, s := range all {
		names = append(names, s.Name)
	}
	if got := strings.Join(names, " "); err != nil || got != "deep b second plain" {
		t.Errorf("loaded %q, %v", got, err)
	}
	_, err = scenario.Load(filepath.Join(dir, "bad"), filepath.Join(dir, "empty"), filepath.Join(dir, "missing"))
	for _, want := range []string{"1.yaml:1: ", "2.yaml: the file is empty", "empty: the folder holds no", "missing: "} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in: %v", want, err)
		}
	}
}
