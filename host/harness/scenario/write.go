package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"example.org/pointhost/abi"
)

// Marshal returns the scenario as a file that [Parse] reads back.
func (s *Scenario) Marshal() []byte {
	var w writer
	w.line("", "format: %d", FormatVersion)
	w.line("", "name: %s", quote(s.Name))
	if s.Description != "" {
		w.line("", "description: %s", quote(s.Description))
	}
	if len(s.Covers) > 0 {
		w.line("", "covers: %s", list(mapped(s.Covers, quote)))
	}
	if s.Pure {
		w.line("", "pure: true")
	}
	w.point(&s.Point)
	if given := s.Given.keys(&s.Point); len(given) > 0 {
		w.line("", "given:\n  %s", strings.Join(given, "\n  "))
	}
	w.line("", "steps:")
	w.steps("  ", &s.Point, s.Steps)
	return []byte(w.String())
}

type writer struct{ strings.Builder }

func (w *writer) line(indent, format string, args ...any) {
	fmt.Fprintf(w, indent+format+"\n", args...)
}

func (w *writer) point(c *abi.Config) {
	w.line("", "point:")
	w.line("  ", "interface: %v", c.Interface)
	w.line("  ", "max_operation_time: %s", duration(time.Duration(c.MaxOperationMillis)*time.Millisecond))
	w.line("  ", "redrive: %t", c.Redrive)
	w.line("  ", "common_drive: %t", c.CommonDrive)
	w.line("  ", "unintended_position: %t", c.UnintendedPosition)
	w.line("  ", "ability_to_move: %t", c.AbilityToMove)
	w.line("  ", "machines:")
	for i := range c.Machines {
		w.line("    ", "- {drive: %t, crucial: %t}", c.Driven[i], c.Crucial[i])
	}
}

func (w *writer) steps(indent string, c *abi.Config, steps []Step) {
	for _, step := range steps {
		w.line(indent, "- %s", step.Text(c))
		if len(step.OneOf) == 0 {
			w.line(indent, "  expect: %s", step.Expect.Text(c))
			continue
		}
		w.line(indent, "  expect:")
		w.line(indent, "    one_of:")
		for _, a := range step.OneOf {
			inner := indent + "        "
			w.line(indent, "      - %s", strings.Join(a.keys(c), "\n"+inner))
			if a.End {
				w.line(inner, "end: true")
			}
			if len(a.Then) > 0 {
				w.line(inner, "then:")
				w.steps(inner+"  ", c, a.Then)
			}
		}
	}
}

// keys is the entries of a mapping, each as "key: value".
type keys []string

// add passes over an empty value.
func (k *keys) add(key, value string) {
	if value != "" {
		*k = append(*k, key+": "+value)
	}
}

func (k keys) flow() string { return "{" + strings.Join(k, ", ") + "}" }

func (g *Given) keys(c *abi.Config) keys {
	var k keys
	k.add("detect", g.Detect.text(c, DetectionText(c)))
	k.add("able", g.Able.text(c, strconv.FormatBool))
	k.add("internal_able", g.InternalAble.text(strconv.FormatBool))
	if g.LastCommanded != abi.NoSide {
		k.add("last_commanded", g.LastCommanded.String())
	}
	if g.PDIDown {
		k.add("pdi", "down")
	}
	if g.PowerOff {
		k.add("power", "off")
	}
	if g.MDM {
		k.add("mdm", "true")
	}
	return k
}

// Text spells the situation as a file does.
func (g *Given) Text(c *abi.Config) string { return g.keys(c).flow() }

// Text spells the stimulus as a file does, such as "command: left".
func (s *Stimulus) Text(c *abi.Config) string {
	for _, w := range pdiWords {
		if w.value == s.Kind {
			return "pdi: " + w.text
		}
	}
	switch s.Kind {
	case Command:
		return "command: " + s.Side.String()
	case Detect:
		return "detect: " + s.Detect.numbered(DetectionText(c)).flow()
	case Able:
		return "able: " + s.Able.numbered(strconv.FormatBool).flow()
	case InternalAble:
		return "internal_able: " + strconv.FormatBool(s.On)
	case MovementFailed:
		return "movement_failed: true"
	case Reset:
		return "reset: true"
	case Fallback:
		return "fallback: true"
	case Power:
		return "power: " + onOff(s.On)
	case Settled:
		return "settled: " + strconv.FormatBool(s.On)
	case Settle:
		var numbers []string
		for i, settles := range s.Settle {
			if settles {
				numbers = append(numbers, strconv.Itoa(i+1))
			}
		}
		return "settle: " + list(numbers)
	case Activate:
		return "activate: true"
	default:
		return "wait: " + duration(s.Duration)
	}
}

// Text spells the outcome as a file does, such as "{drive: [left], sent: []}".
func (e *Expect) Text(c *abi.Config) string { return e.keys(c).flow() }

func (e *Expect) keys(c *abi.Config) keys {
	var k, observed keys
	k.add("drive", e.Drive.text(c, abi.Drive.String))
	if e.AnySent {
		k.add("sent", "any")
	} else {
		k.add("sent", list(mapped(e.Sent, abi.Report.String)))
	}
	k.add("detection_voltage", e.DetectionVoltage.text(c, onOff))
	k.add("state", e.State.text(abi.Operation.String))
	k.add("last_commanded", e.LastCommanded.text(abi.Side.String))
	if e.TimerLeft.Set {
		k.add("timer", duration(e.TimerLeft.Value))
	} else {
		k.add("timer", e.TimerRunning.text(either("running", "stopped")))
	}
	observed.add("position", e.Observed.Position.text(abi.Position.String))
	observed.add("degraded", e.Observed.Degraded.text(abi.Degraded.String))
	observed.add("able", e.Observed.Able.text(strconv.FormatBool))
	observed.add("required", e.Observed.Required.text(abi.Side.String))
	observed.add("machines", e.Observed.Machines.text(c, abi.Position.String))
	if len(observed) > 0 {
		k.add("observed", observed.flow())
	}
	if e.Fault != NoFault {
		k.add("fault", e.Fault.String())
	}
	return k
}

func (o Optional[T]) text(spell func(T) string) string {
	if !o.Set {
		return ""
	}
	return spell(o.Value)
}

func (p *PerMachine[T]) numbered(spell func(T) string) keys {
	var k keys
	for i, o := range p {
		k.add(strconv.Itoa(i+1), o.text(spell))
	}
	return k
}

// text is a list if every machine has a value, a mapping if some have, and otherwise empty.
func (p *PerMachine[T]) text(c *abi.Config, spell func(T) string) string {
	switch k := p.numbered(spell); len(k) {
	case 0:
		return ""
	case int(c.Machines):
		return list(mapped(p[:c.Machines], func(o Optional[T]) string { return spell(o.Value) }))
	default:
		return k.flow()
	}
}

// DetectionText returns the function that spells the detection inputs of a point as a file does.
func DetectionText(c *abi.Config) func(abi.Detection) string {
	if c.Interface == abi.FourWire {
		return func(d abi.Detection) string { return fmt.Sprintf("%04b", d) }
	}
	return func(d abi.Detection) string { return abi.Position(d).String() }
}

var onOff = either("on", "off")

func either(yes, no string) func(bool) string {
	return func(b bool) string {
		if b {
			return yes
		}
		return no
	}
}

func list(values []string) string { return "[" + strings.Join(values, ", ") + "]" }

// duration has no fraction of a millisecond, which the reader could take for a thousands separator.
func duration(d time.Duration) string {
	if d%time.Millisecond != 0 {
		return strconv.FormatInt(d.Nanoseconds(), 10) + "ns"
	}
	return d.String()
}

var plain = regexp.MustCompile(`^[A-Za-z][\w.()' -]*[\w.)]$`)

func quote(s string) string {
	if plain.MatchString(s) && !strings.EqualFold(s, "null") {
		return s
	}
	return strconv.Quote(strings.ToValidUTF8(s, "\uFFFD"))
}
