package tester

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

// Diagrams returns the runs as Mermaid sequence diagrams in Markdown or, with
// bare, the only run as plain Mermaid.
func (r *Report) Diagrams(bare bool) ([]byte, error) {
	if ran := len(r.Cases) - r.Count(Skipped); bare && ran != 1 {
		return nil, fmt.Errorf("a Mermaid file holds one diagram, but %d scenarios ran; choose one with --run, or write to a .md file", ran)
	}
	var text []byte
	for i := range r.Cases {
		switch c := &r.Cases[i]; {
		case c.Verdict == Skipped:
		case bare:
			text = []byte(c.mermaid())
		default:
			text = fmt.Appendf(text, "## %s\n\n```mermaid\n%s```\n\n", markdown(c.Scenario.Name), c.mermaid())
		}
	}
	return text, nil
}

// diagram is one Mermaid sequence diagram in the making.
type diagram struct {
	strings.Builder
	point     *abi.Config
	actuators abi.Actuators
	now       time.Duration
}

func (c *Case) mermaid() string {
	d := diagram{point: &c.Scenario.Point, actuators: c.Start}
	d.WriteString("sequenceDiagram\n  participant EIL as Interlocking\n  participant P as Point\n")
	for i := range d.point.Machines {
		fmt.Fprintf(&d, "  participant M%d as Machine %[1]d\n", i+1)
	}
	d.add("Note over P", "given "+c.Scenario.Given.Text(d.point))
	for i := range c.Steps {
		d.step(&c.Steps[i])
	}
	if f := c.Failure; f != nil {
		if f.Cause != nil {
			d.add("Note over EIL,P", f.Cause.Error())
		}
		d.add("Note over EIL,P", strings.TrimSuffix("FAILED, wanted "+strings.Join(f.Wanted, " or "), ", wanted "))
	}
	return d.String()
}

var mermaidSyntax = regexp.MustCompile("[#;<>&%`\"$\\\\]")

func (d *diagram) add(head, text string) {
	text = mermaidSyntax.ReplaceAllStringFunc(cli.Text(text), func(s string) string { return fmt.Sprintf("#%d;", s[0]) })
	fmt.Fprintf(d, "  %s: %s\n", head, text)
}

func (d *diagram) step(record *harness.Record) {
	s := &record.Step.Stimulus
	end := d.now + s.Duration
	switch s.Kind {
	case scenario.Detect, scenario.Able:
		d.inputs(s)
	case scenario.Wait:
	default:
		if len(record.Events) == 0 || !record.Events[0].Telegram.Type.Command() {
			d.add("Note over P", s.Text(d.point))
		}
	}
	for i := range record.Events {
		d.event(&record.Events[i])
	}
	d.passTo(end)
}

func (d *diagram) inputs(s *scenario.Stimulus) {
	for i := range d.point.Machines {
		from := fmt.Sprintf("M%d->>P", i+1)
		switch detect, able := s.Detect[i], s.Able[i]; {
		case detect.Set:
			d.add(from, scenario.DetectionText(d.point)(detect.Value))
		case able.Set && able.Value:
			d.add(from, "able to move")
		case able.Set:
			d.add(from, "unable to move")
		}
	}
}

func (d *diagram) passTo(at time.Duration) {
	if at > d.now {
		d.add("Note over P", fmt.Sprintf("%v later", at-d.now))
		d.now = at
	}
}

func (d *diagram) event(e *harness.Event) {
	d.passTo(e.At)
	switch {
	case e.Telegram.Type == 0:
		d.switchTo(e.Actuators)
	case e.Telegram.Type.Command():
		d.add("EIL->>P", e.Telegram.String())
	default:
		d.add("P->>EIL", e.Telegram.String())
	}
}

// switchTo shows what goes off before what goes on, as the hardware switches.
func (d *diagram) switchTo(next abi.Actuators) {
	for i := range d.point.Machines {
		to, drive, voltage := fmt.Sprintf("P->>M%d", i+1), next.Drive[i], next.DetectionVoltage[i]
		if d.actuators.DetectionVoltage[i] && !voltage {
			d.add(to, "Detection_Voltage(off)")
		}
		switch drive {
		case d.actuators.Drive[i]:
		case abi.Stop:
			d.add(to, "Stop_Moving")
		default:
			d.add(to, fmt.Sprintf("Moving(%v)", drive))
		}
		if !d.actuators.DetectionVoltage[i] && voltage {
			d.add(to, "Detection_Voltage(on)")
		}
	}
	d.actuators = next
}
