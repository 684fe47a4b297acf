package scenario

import (
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
)

func (p parser) expect(s *Step) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		fields := p.outcome(&s.Expect)
		fields["one_of"] = skip
		if err := n.Decode(fields); err != nil {
			return err
		}
		return decodeKnown(n, yamlfile.Fields{"one_of": p.alternatives(s)})
	}
}

// alternatives starts each alternative from the keys that stand beside one_of.
func (p parser) alternatives(s *Step) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		err := yamlfile.List(&s.OneOf, func(a *Alternative) yamlfile.Decoder {
			a.Expect = s.Expect
			fields := p.outcome(&a.Expect)
			fields["then"], fields["end"] = p.steps(&a.Then), yamlfile.Bool(&a.End)
			return mapping(fields)
		})(n)
		s.Expect = Expect{}
		if err == nil && len(s.OneOf) == 0 {
			return n.Errorf("there is no alternative")
		}
		return err
	}
}

func (p parser) outcome(e *Expect) yamlfile.Fields {
	return yamlfile.Fields{
		"drive":             perMachineOrAny(p, &e.Drive, among(abi.DriveLeft, abi.DriveRight, abi.Stop)),
		"sent":              sent(e),
		"detection_voltage": perMachineOrAny(p, &e.DetectionVoltage, yamlfile.Bool),
		"state":             optional(&e.State, among(abi.NoOperatingVoltage, abi.Booting, abi.Initialising, abi.Operational, abi.FallbackMode)),
		"last_commanded":    optional(&e.LastCommanded, sideOrNone),
		"timer":             timer(e),
		"observed":          p.observed(&e.Observed),
		"fault":             yamlfile.Enum(&e.Fault, NoFault, Fatal, Veto, Trap),
	}
}

var (
	positions         = []abi.Position{abi.PositionLeft, abi.PositionRight, abi.NoEndPosition, abi.UnintendedPosition}
	degradedPositions = []abi.Degraded{abi.DegradedLeft, abi.DegradedRight, abi.NotDegraded, abi.DegradedNotApplicable}
)

func (p parser) observed(o *Observed) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		position := among(append([]abi.Position{abi.PositionUnknown}, positions...)...)
		return n.Decode(yamlfile.Fields{
			"position": optional(&o.Position, position),
			"degraded": optional(&o.Degraded, among(append([]abi.Degraded{abi.DegradedUnknown}, degradedPositions...)...)),
			"able":     optional(&o.Able, yamlfile.Bool),
			"required": optional(&o.Required, sideOrNone),
			"machines": perMachineOrAny(p, &o.Machines, position),
		})
	}
}

func sent(e *Expect) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		e.Sent, e.AnySent = nil, isWord(n, "any")
		if e.AnySent || isWord(n, "none") {
			return nil
		}
		return oneOrMore(&e.Sent, telegram)(n)
	}
}

// telegrams finds every SCI-P telegram of the point by its folded spelling.
var telegrams = func() map[string]abi.Report {
	all := []abi.Report{{Kind: abi.ReportMovementFailed}, {Kind: abi.ReportAbility}, {Kind: abi.ReportAbility, Able: true}}
	for _, position := range positions {
		for _, degraded := range degradedPositions {
			all = append(all, abi.Report{Kind: abi.ReportPosition, Position: position, Degraded: degraded})
		}
	}
	byName := make(map[string]abi.Report, len(all))
	for _, r := range all {
		byName[fold(r.String())] = r
	}
	return byName
}()

var separators = strings.NewReplacer("-", " ", "_", " ")

func fold(s string) string {
	return strings.Join(strings.Fields(separators.Replace(strings.ToLower(s))), " ")
}

func telegram(dst *abi.Report) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		text, err := n.Scalar()
		if err != nil {
			return err
		}
		var known bool
		if *dst, known = telegrams[fold(text)]; !known {
			return n.Errorf("%q is not a telegram; write position left|right|no-end|unintended "+
				"degraded-left|degraded-right|not-degraded|not-applicable, ability able|unable or movement-failed", text)
		}
		return nil
	}
}

func timer(e *Expect) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		stopped := isWord(n, "stopped")
		e.TimerRunning, e.TimerLeft = Some(!stopped), Optional[time.Duration]{}
		if stopped || isWord(n, "running") {
			return nil
		}
		e.TimerLeft.Set = true
		return yamlfile.Duration(&e.TimerLeft.Value, yamlfile.Range{Min: time.Nanosecond, Max: MaxWait})(n)
	}
}
