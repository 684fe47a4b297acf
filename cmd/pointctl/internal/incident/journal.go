// Package incident is the work of pointctl replay: reading a journal, choosing modules, and the reports.
package incident

import (
	"cmp"
	"context"
	"fmt"

	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/harness/replay"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// Journal is a journal, a stretch of its steps, and the modules to replay them on.
type Journal struct {
	entries []journal.Entry
	steps   []replay.Step
	// from and to are step numbers. from is 0 if none was asked for.
	from, to int
	// modules holds the built-in modules by their digests, or else the one that was asked for by the zero digest.
	modules map[signing.Digest]*tester.Module
}

// Load reads a journal. A bound of 0 is its start or its end.
func Load(path string, from, to int) (*Journal, error) {
	entries, err := journal.Load(path)
	if err != nil {
		return nil, err
	}
	j := &Journal{entries: entries, steps: replay.Steps(entries), from: from, modules: map[signing.Digest]*tester.Module{}}
	if j.to = cmp.Or(to, len(j.steps)); from < 0 || to < 0 || from > j.to || j.to > len(j.steps) {
		return nil, fmt.Errorf("%s has steps 1 to %d, so there is no stretch from %d to %d", path, len(j.steps), cmp.Or(from, 1), j.to)
	}
	return j, nil
}

func (j *Journal) stretch() []replay.Step { return j.steps[max(j.from-1, 0):j.to] }

// Use compiles the named module or, without a name, the built-in ones that made any of the steps.
func (j *Journal) Use(ctx context.Context, name string) error {
	names := map[signing.Digest]string{{}: name}
	if name == "" {
		builtIn := map[signing.Digest]string{signing.Sum(modules.Reference()): tester.Reference, signing.Sum(modules.C()): tester.C, signing.Sum(modules.Rust()): tester.Rust}
		clear(names)
		for _, step := range j.stretch() {
			if name, known := builtIn[step.Logic.Digest]; known {
				names[step.Logic.Digest] = name
			}
		}
	}
	for digest, name := range names {
		module, err := tester.Open(ctx, name, nil)
		if err != nil {
			return err
		}
		j.modules[digest] = module
	}
	return nil
}

func (j *Journal) choose(l *journal.Logic) replay.Choice {
	module := cmp.Or(j.modules[signing.Digest{}], j.modules[l.Digest])
	if module == nil {
		return replay.Choice{}
	}
	return replay.Choice{Module: module.New, Own: module.Digest == l.Digest}
}

// Close frees the modules.
func (j *Journal) Close() {
	for _, module := range j.modules {
		module.Close()
	}
}
