package tester

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/harness/explore"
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
	// subject names the points for people.
	subject string
}

// Plan checks the scope and reads its file.
func (s Scope) Plan() (*Plan, error) {
	p := &Plan{options: explore.Options{Full: s.Full, MaxStates: s.MaxStates}}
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
		return p, nil
	}
	point, err := readPoint(s.Config)
	// One point takes seconds in full, unless it has more than 256 patterns.
	p.options.Full = s.Full || point.Interface == abi.Non4Wire || point.Machines <= 2
	p.points, p.subject = []abi.Config{point}, "the point of "+s.Config
	return p, err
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
	err = docs[0].Pairs(func(name string, key, value yamlfile.Node) error {
		if found = found || name == "point" || name == "steps"; name != "point" {
			return nil
		}
		if err := config.Point(&point)(value); err != nil || point.Machines <= explore.MaxMachines {
			return err
		}
		return key.Errorf("the point has %d machines, but at most %d can be explored", point.Machines, explore.MaxMachines)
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
}

type search struct {
	point abi.Config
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
	options := p.options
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
			s.search(contexts[i], i, modules, options)
			progress.searched()
			return nil
		})
	}
	_ = group.Wait() // Each search keeps its own error.
	return s, s.conclude()
}

func (p *Plan) survey(modules []*Module) *Survey {
	s, declared := &Survey{subject: p.subject}, abi.AllPackages
	for _, m := range modules {
		s.modules, declared = append(s.modules, m.Name), declared&m.Packages
	}
	for _, point := range p.points {
		if missing := point.Packages() &^ declared; missing != 0 {
			s.skipped, s.missing = s.skipped+1, s.missing|missing
		} else {
			s.searches = append(s.searches, search{point: point})
		}
	}
	return s
}

// search cancels only the searches after it, so that the result does not depend on which ends first.
func (s *Survey) search(ctx context.Context, i int, modules []*Module, options explore.Options) {
	this := &s.searches[i]
	defer this.cancel()
	if len(modules) == 1 {
		this.Result, this.err = explore.Check(ctx, modules[0].New, this.point, options)
	} else {
		this.Result, this.err = explore.Diff(ctx, modules[0].New, modules[1].New, this.point, options)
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
