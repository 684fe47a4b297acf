package scenario

import (
	"path/filepath"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/internal/pointsection"
)

// Parse reads the scenarios of one file. One with mirror: true is followed by its
// mirror image. An error is a [*yamlfile.Error].
func Parse(name string, data []byte) ([]*Scenario, error) {
	docs, err := yamlfile.ParseAll(name, data)
	if err != nil {
		return nil, err
	}
	var all []*Scenario
	for _, doc := range docs {
		s, mirror, err := parseDocument(doc)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
		if mirror {
			all = append(all, s.mirrored())
		}
	}
	return all, nil
}

func parseDocument(doc yamlfile.Node) (s *Scenario, mirror bool, err error) {
	s = &Scenario{File: doc.File(), Line: doc.Line(), Point: pointsection.Default()}
	p := parser{&s.Point, &s.Given}
	// A newer format is named as such before any of its new keys is refused, and
	// the point is known before the values for its machines, whatever the order of the keys.
	for _, first := range []yamlfile.Fields{{"format": yamlfile.Format(FormatVersion)}, {"point": pointsection.Decoder(&s.Point)}, {"given": p.given(&s.Given)}} {
		if err := decodeKnown(doc, first); err != nil {
			return nil, false, err
		}
	}
	err = doc.Decode(yamlfile.Fields{
		"format":      skip,
		"point":       skip,
		"name":        unlessEmpty(yamlfile.String(&s.Name)),
		"description": unlessEmpty(yamlfile.String(&s.Description)),
		"covers":      oneOrMore(&s.Covers, yamlfile.String),
		"mirror":      yamlfile.Bool(&mirror),
		"pure":        yamlfile.Bool(&s.Pure),
		"given":       skip,
		"steps":       p.steps(&s.Steps),
	}, "steps")
	if s.Name == "" {
		s.Name = strings.TrimSuffix(filepath.Base(s.File), filepath.Ext(s.File))
	}
	return s, mirror, err
}

// decodeKnown decodes the given keys of a mapping and passes over the others.
func decodeKnown(n yamlfile.Node, fields yamlfile.Fields) error {
	return n.Pairs(func(name string, _, value yamlfile.Node) error {
		if decode, known := fields[name]; known {
			return decode(value)
		}
		return nil
	})
}

// parser decodes the parts whose meaning depends on the point, or on how it starts.
type parser struct {
	point *abi.Config
	start *Given
}

func (p parser) given(g *Given) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		powered := true
		err := n.Decode(yamlfile.Fields{
			"detect":         perMachine(p, &g.Detect, p.detection),
			"able":           perMachine(p, &g.Able, yamlfile.Bool),
			"internal_able":  optional(&g.InternalAble, yamlfile.Bool),
			"last_commanded": unlessEmpty(sideOrNone(&g.LastCommanded)),
			"pdi":            choice(&g.PDIDown, word[bool]{"established", false}, word[bool]{"down", true}),
			"power":          yamlfile.Bool(&powered),
			"mdm":            yamlfile.Bool(&g.MDM),
		})
		g.PowerOff = !powered
		return err
	}
}

func (p parser) steps(dst *[]Step) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		if err := yamlfile.List(dst, p.step)(n); err != nil || len(*dst) > 0 {
			return err
		}
		return n.Errorf("there is no step")
	}
}

func (p parser) step(s *Step) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		s.Line = n.Line()
		var first string
		fields := p.stimuli(&s.Stimulus)
		for name, decode := range fields {
			fields[name] = func(value yamlfile.Node) error {
				if first != "" {
					return value.Errorf("a step has one stimulus, and this one has %q already", first)
				}
				first = name
				return decode(value)
			}
		}
		fields["expect"] = p.expect(s)
		if err := n.Decode(fields); err != nil || first != "" {
			return err
		}
		return n.Errorf("the step has no stimulus; to check without one, write wait: 0s")
	}
}

func (p parser) stimuli(s *Stimulus) yamlfile.Fields {
	as := func(kind Kind, decode yamlfile.Decoder) yamlfile.Decoder {
		return func(n yamlfile.Node) error {
			s.Kind = kind
			return decode(n)
		}
	}
	return yamlfile.Fields{
		"wait":            as(Wait, yamlfile.Duration(&s.Duration, yamlfile.Range{Max: MaxWait})),
		"command":         as(Command, yamlfile.Enum(&s.Side, abi.Left, abi.Right)),
		"detect":          as(Detect, perMachine(p, &s.Detect, p.detection)),
		"able":            as(Able, perMachine(p, &s.Able, yamlfile.Bool)),
		"internal_able":   as(InternalAble, yamlfile.Bool(&s.On)),
		"movement_failed": as(MovementFailed, onlyTrue),
		"reset":           as(Reset, onlyTrue),
		"fallback":        as(Fallback, onlyTrue),
		"power":           as(Power, yamlfile.Bool(&s.On)),
		"settled":         as(Settled, yamlfile.Bool(&s.On)),
		"settle":          as(Settle, p.settle(&s.Settle)),
		"activate":        as(Activate, p.activate),
		"pdi":             choice(&s.Kind, pdiWords...),
	}
}

func (p parser) settle(dst *[abi.MaxMachines]bool) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		if p.point.Interface != abi.FourWire {
			return n.Errorf("only a 4-wire machine settles")
		}
		var numbers []int
		err := oneOrMore(&numbers, func(number *int) yamlfile.Decoder { return yamlfile.Int(number, 1, int(p.point.Machines)) })(n)
		if err != nil {
			return err
		}
		if len(numbers) == 0 {
			return n.Errorf("name the machine that settles, such as 1 or [1, 2]")
		}
		for _, number := range numbers {
			dst[number-1] = true
		}
		return nil
	}
}

func (p parser) activate(n yamlfile.Node) error {
	if !p.start.MDM {
		return n.Errorf("only an MDM activates a logic; add mdm: true to given")
	}
	return onlyTrue(n)
}

var pdiWords = []word[Kind]{{"close", ClosePDI}, {"connect", ConnectPDI}, {"release", ReleasePDI}, {"lose", LosePDI}}
