// Package plan tells what a rollout would change on each point. It only reads from the points: each gives a
// snapshot and its active packages, and the point's own checks then run here.
package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/pointctl/internal/changes"
	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

// Verdict is what would become of a package, or of a point with all of its packages.
type Verdict string

// The verdicts.
const (
	Accepted   Verdict = "accepted"
	Current    Verdict = "current"    // the point runs it already
	Untargeted Verdict = "untargeted" // every package is for other points
	Refused    Verdict = "refused"
	Fallback   Verdict = "in fallback" // it would refuse nothing, but a rollout does not reset it
	Unknown    Verdict = "unknown"     // the point could not be read
)

// Plan is the whole answer.
type Plan struct {
	Format int `json:"format"`
	// OK says that every point was read, that none is in FALLBACK_MODE and that none would refuse a package.
	OK     bool    `json:"ok"`
	Points []Point `json:"points"`
	// Comparisons has an entry for each pair of modules and configuration, however many points share it.
	Comparisons []*Comparison `json:"comparisons"`
}

// MissesCanaries reports whether there are canaries, and every package is for other points.
func (plan *Plan) MissesCanaries() bool {
	return slices.ContainsFunc(plan.Points, func(p Point) bool { return p.Canary }) &&
		!slices.ContainsFunc(plan.Points, func(p Point) bool { return p.Canary && p.Verdict != Untargeted })
}

// Point is what would happen to one point.
type Point struct {
	inventory.Point
	Verdict  Verdict            `json:"verdict"`
	Error    string             `json:"error,omitempty"`
	Element  model.ElementState `json:"element_state,omitzero"`
	Packages []Step             `json:"packages"`
	*changes.List
	// Logic compares the active logic with the new one.
	Logic    *Comparison `json:"logic,omitempty"`
	Warnings []string    `json:"warnings,omitempty"`

	packages []mdm.Package
	snapshot *update.Snapshot
}

// Step is one package on one point. From is empty where point.yaml holds.
type Step struct {
	Item    signing.Item `json:"item"`
	From    string       `json:"from"`
	To      string       `json:"to"`
	Digest  string       `json:"digest"`
	Verdict Verdict      `json:"verdict"`
	Cause   string       `json:"cause,omitempty"`
}

// Options says what is planned.
type Options struct {
	Round    mdm.Round
	Packages []mdm.Package
	// Ledger and DespiteFailure are as in a rollout.
	Ledger         mdm.Ledger
	DespiteFailure bool
	Progress       *tester.Progress
}

type planner struct {
	Options
	files     mdm.Records
	rehearsal update.Rehearsal
	comparer  comparer
}

// Make reads the points. An error means that the packages do not fit the inventory.
func Make(ctx context.Context, o Options) (*Plan, error) {
	assigned, err := mdm.Assign(o.Round.Points, o.Packages)
	if err != nil {
		return nil, err
	}
	pl := &planner{Options: o, comparer: comparer{progress: o.Progress}}
	defer pl.rehearsal.Close()
	pl.files.Offer(o.Packages...)
	plan, round := &Plan{Format: 1, OK: true, Points: make([]Point, len(assigned))}, o.Round
	var asked []*Point
	round.Points = nil
	for i, entry := range o.Round.Points {
		p := &plan.Points[i]
		if *p = (Point{Point: entry, Verdict: Untargeted, Packages: []Step{}, packages: assigned[i]}); len(p.packages) > 0 {
			asked, round.Points = append(asked, p), append(round.Points, entry)
		}
	}
	for i, err := range round.Run(ctx, func(ctx context.Context, i int, from *mdm.Point) error { return pl.read(ctx, from, asked[i]) }) {
		p := asked[i]
		if err == nil {
			err = pl.rehearse(ctx, p)
		}
		if p.snapshot = nil; err != nil {
			p.Verdict, p.Error = Unknown, err.Error()
		}
		plan.OK = plan.OK && p.Verdict != Unknown && p.Verdict != Refused && p.Verdict != Fallback
	}
	plan.Comparisons = append([]*Comparison{}, pl.comparer.done...)
	return plan, nil
}

func (pl *planner) read(ctx context.Context, from *mdm.Point, p *Point) error {
	status, err := from.Status(ctx)
	if err != nil {
		return err
	}
	if p.Element = status.Element; status.Fault() != nil {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%v; a rollout would count it as failed", status.Fault()))
	}
	for _, pkg := range p.packages {
		has := status.Items[pkg.Item].Current
		step := Step{Item: pkg.Item, From: has.Version, To: pkg.Version, Digest: pkg.Digest, Verdict: Unknown}
		failure, failed := from.Failure(pkg.Digest)
		if !failed {
			failure, failed = pl.Ledger.Lookup(pkg.Digest)
		}
		switch {
		case failed && !pl.DespiteFailure:
			step.Verdict, step.Cause = Refused, (&mdm.FailedBeforeError{Item: pkg.Item, Version: pkg.Version, Failure: failure}).Error()
		case has.Digest == pkg.Digest:
			step.Verdict = Current
		case !status.MDMUsed:
			step.Verdict, step.Cause = Refused, "the point is configured without an MDM, so it activates nothing"
		}
		p.Packages = append(p.Packages, step)
	}
	if p.snapshot, err = from.Snapshot(ctx); err != nil {
		return err
	}
	for _, item := range signing.Items() {
		err := pl.files.Fetch(ctx, from, p.snapshot, item, model.CurrentFile)
		previous := p.snapshot.Items[item].Previous.ID.String()
		if err == nil && slices.ContainsFunc(p.packages, func(pkg mdm.Package) bool { return pkg.Digest == previous }) {
			err = pl.files.Fetch(ctx, from, p.snapshot, item, model.PreviousFile)
		}
		if errors.As(err, new(*mdm.RefusalError)) { // the file is damaged, and the rehearsal goes without it as the point would
			p.Warnings = append(p.Warnings, err.Error())
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (pl *planner) rehearse(ctx context.Context, p *Point) error {
	var due [][]byte
	var steps []*Step
	for i, pkg := range p.packages {
		if p.snapshot.Items[pkg.Item].Active.ID.String() != pkg.Digest {
			due, steps = append(due, pkg.Data), append(steps, &p.Packages[i])
		}
	}
	forecast, err := pl.rehearsal.Run(ctx, p.snapshot, pl.files.File, due...)
	if err != nil {
		return err
	}
	p.List = new(changes.Between(&forecast.Before, &forecast.After))
	for i, step := range steps {
		if refusal := forecast.Refusals[i]; refusal != nil {
			step.Verdict, step.Cause = Refused, refusal.Error()
		} else if step.Verdict != Refused {
			step.Verdict = Accepted
		}
		switch {
		case step.Item == signing.Logic:
			active, _ := pl.files.File(p.snapshot.Items[signing.Logic].Active.File) // without it the comparison says that it was not made
			p.Logic = pl.comparer.compare(ctx, active, due[i], forecast.After.Safety.Point)
		case step.Item == signing.Config && forecast.After.Other.Network.Protocol == transport.TLS:
			p.Warnings = append(p.Warnings, "the files that the config item names for TLS were not checked; the point does that at the preload")
		case step.Item == signing.Trust && forecast.After.Certificates != nil:
			p.Warnings = append(p.Warnings, "whether the trust item's certificates let an MDM in was not checked; the point does that at the preload")
		}
	}
	p.Verdict = Current
	for _, step := range p.Packages {
		if step.Verdict != Current && p.Verdict != Refused {
			p.Verdict = step.Verdict
		}
	}
	if p.Element == model.FallbackMode && p.Verdict != Refused {
		p.Verdict = Fallback
	}
	return nil
}
