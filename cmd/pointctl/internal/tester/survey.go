package tester

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/explore"
	"example.org/pointhost/host/sandbox/probe"
)

// Scope says which configurations explore or diff covers, and how deeply.
type Scope struct {
	// Config names a file with a point: section. Without one, Machines is the most that a point has.
	Config    string
	Machines  int
	Full      bool
	MaxStates int
}

// Plan is the searches of one command.
type Plan struct {
	points  []abi.Config
	options explore.Options
	// spreadFrom is the most machines among the points, if samples of the rest are to follow them, and otherwise 0.
	spreadFrom int
	// subject names the points for people.
	subject string
}

// Plan checks the scope and reads its file.
func (s Scope) Plan() (*Plan, error) {
	p := &Plan{options: explore.Options{Full: s.Full, MaxStates: s.MaxStates, Duties: true}}
	switch {
	case s.MaxStates < 1:
		return nil, errors.New("--max-states must be at least 1")
	case s.Machines < 1 || s.Machines > explore.MaxMachines:
		return nil, fmt.Errorf("--machines must be 1 to %d", explore.MaxMachines)
	case s.Config == "":
		for n := range s.Machines {
			p.points = append(p.points, explore.Configurations(n+1)...)
		}
		p.subject = "every valid configuration of up to " + count(s.Machines, "machine") + ", with max_operation_time 6s"
		if s.Machines > 1 {
			p.spreadFrom = s.Machines
		}
		return p, nil
	}
	point, err := readPoint(s.Config)
	// One point takes seconds in full, unless it has more than 256 patterns.
	p.options.Full = s.Full || point.Interface == abi.Non4Wire || point.Machines <= 2
	p.points, p.subject = []abi.Config{point}, fmt.Sprintf("the point of %s (%s)", s.Config, describePoint(&point))
	return p, err
}

// describePoint lets a filed verdict say what it holds for, whatever becomes of the file.
func describePoint(c *abi.Config) string {
	machines := make([]string, c.Machines)
	for i := range machines {
		machines[i] = fmt.Sprintf("{drive: %t, crucial: %t}", c.Driven[i], c.Crucial[i])
	}
	return fmt.Sprintf("interface: %v, max_operation_time: %v, redrive: %t, common_drive: %t, unintended_position: %t, ability_to_move: %t, machines: [%s]",
		c.Interface, time.Duration(c.MaxOperationMillis)*time.Millisecond, c.Redrive, c.CommonDrive, c.UnintendedPosition, c.AbilityToMove, strings.Join(machines, ", "))
}

// readPoint reads the point: section of a point.yaml, or of the first scenario in a file.
func readPoint(name string) (abi.Config, error) {
	point, found := config.DefaultPoint(), false
	data, err := yamlfile.Load(name, yamlfile.MaxSize)
	if err != nil {
		return point, err
	}
	docs, err := yamlfile.ParseAll(name, data)
	if err != nil {
		return point, err
	}
	err = docs[0].Pairs(func(name string, _, value yamlfile.Node) error {
		if found = found || name == "point" || name == "steps"; name != "point" {
			return nil
		}
		return config.Point(&point)(value)
	})
	if err == nil && !found {
		err = docs[0].Errorf("key %q is missing", "point")
	}
	return point, err
}

// Survey is the results of explore, on one module, or of diff, on two.
type Survey struct {
	modules []string
	subject string
	// searches ends with the first that has a finding.
	searches []search
	skipped  int
	missing  abi.Packages
	// steps is zero if all ran on the interpreter.
	steps stepCount
	// onePoint says that the user has named the point.
	onePoint bool
	full     bool
	// trace says where the finding's scenario traps, if it does.
	trace *probe.Trace
}

type search struct {
	explore.Trial
	explore.Result
	err    error
	cancel context.CancelFunc
}

// Run explores one module or compares two, on all processors.
func (p *Plan) Run(ctx context.Context, progress *Progress, modules ...*Module) (*Survey, error) {
	s := p.survey(modules)
	if len(s.searches) == 0 {
		return nil, fmt.Errorf("nothing to explore without these functional packages, which are not declared: %v", s.missing)
	}
	engines := make([]*engine, len(modules))
	for i, m := range modules {
		var err error
		if engines[i], err = fastest(ctx, m); err != nil {
			return nil, err
		}
		defer engines[i].close()
	}
	if err := s.run(ctx, progress, engines, p.options); err != nil {
		return nil, err
	}
	if f := s.finding(); f != nil && f.Scenario != nil {
		for _, m := range modules {
			s.trace = cmp.Or(s.trace, m.trace(ctx, lastCause(harness.Run(f.Scenario, m.New))))
		}
	}
	return s, nil
}

func lastCause(r harness.Result) error {
	if len(r.Steps) == 0 {
		return nil
	}
	return r.Steps[len(r.Steps)-1].Cause
}

func (s *Survey) run(ctx context.Context, progress *Progress, engines []*engine, options explore.Options) error {
	options.Progress = progress.begin(len(s.searches))
	defer progress.end()

	contexts := make([]context.Context, len(s.searches))
	for i := range s.searches {
		contexts[i], s.searches[i].cancel = context.WithCancel(ctx)
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range s.searches {
		group.Go(func() error {
			s.search(contexts[i], i, engines, options)
			progress.searched(s.searches[i].Incomplete)
			return nil
		})
	}
	_ = group.Wait() // Each search keeps its own error.
	for _, e := range engines {
		if e.disagreement != nil {
			return e.disagreement
		}
		s.steps.add(e.steps)
	}
	return s.conclude()
}

func (p *Plan) survey(modules []*Module) *Survey {
	s, declared := &Survey{subject: p.subject, onePoint: len(p.points) == 1, full: p.options.Full}, abi.AllPackages
	for _, m := range modules {
		s.modules, declared = append(s.modules, m.Name), declared&m.Packages
	}
	for _, point := range p.points {
		if missing := point.Packages() &^ declared; missing != 0 {
			s.skipped, s.missing = s.skipped+1, s.missing|missing
		} else {
			s.searches = append(s.searches, search{Trial: explore.Trial{Point: point}})
		}
	}
	if p.spreadFrom > 0 {
		for _, trial := range explore.Spread(p.spreadFrom, declared) {
			s.searches = append(s.searches, search{Trial: trial})
		}
	}
	return s
}

// search cancels only the searches after it, so that the result does not depend on which ends first.
func (s *Survey) search(ctx context.Context, i int, engines []*engine, options explore.Options) {
	this := &s.searches[i]
	defer this.cancel()
	if options.Sample = this.Sample; len(engines) == 1 {
		this.Result, this.err = explore.Check(ctx, engines[0].module, this.Point, options)
	} else {
		this.Result, this.err = explore.Diff(ctx, engines[0].module, engines[1].module, this.Point, options)
	}
	if this.Finding != nil || this.err != nil {
		for later := i + 1; later < len(s.searches); later++ {
			s.searches[later].cancel()
		}
	}
}

func (s *Survey) conclude() error {
	for i := range s.searches {
		if this := &s.searches[i]; this.err != nil || this.Finding != nil {
			s.searches = s.searches[:i+1]
			return this.err
		}
	}
	return nil
}
