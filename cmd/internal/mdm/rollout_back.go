package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// This file takes a fleet back. A point returns only to the previous version in its own store, and only if its
// trust policy allows that, so no package is sent and no floor is lowered.

// goal is the return of one item: to a version, or away from the package with an ID.
type goal struct {
	Return
	awayFrom string
}

// previous returns the version that a rollback would bring, or "" if there is none.
func (i *ItemStatus) previous() string {
	if (i.Item == signing.Safety || i.Item == signing.Config) && i.Current.Exists() {
		return cmp.Or(i.Previous.Version, model.PointYAML)
	}
	return i.Previous.Version
}

// mustReturn reports whether a rollback is needed to have a version, and fails if one would not bring it.
func (i *ItemStatus) mustReturn(version string) (bool, error) {
	switch current := cmp.Or(i.Current.Version, model.PointYAML); version {
	case current:
		return false, nil
	case i.previous():
		return true, nil
	default:
		return false, fmt.Errorf("it runs %v %s and cannot return to %s, since %s", i.Item, current, version, i.wayTo(version))
	}
}

// wayTo says why a version is out of a rollback's reach, and what to do instead.
func (i *ItemStatus) wayTo(version string) string {
	why := "it has no previous version"
	if i.previous() != "" {
		why = "it keeps only its previous version, " + i.previous()
	}
	if to := signing.Version(version); to.Compare(signing.Version(i.Current.Version)) > 0 && to.Compare(signing.Version(i.Previous.Version)) > 0 {
		return fmt.Sprintf("%s; %s is newer, so roll out its package", why, version)
	}
	return fmt.Sprintf("%s; pack and sign the contents of %s under a version above all that the point has had, and roll that out", why, version)
}

func (j *job) stageReturns(p *Point) (due []signing.Item, err error) {
	status, err := p.Status(j.wait)
	if err != nil {
		return nil, err
	}
	for _, g := range j.returns {
		has := &status.Items[g.Item]
		wanted := has.Current.Digest == g.awayFrom
		if g.awayFrom == "" {
			if wanted, err = has.mustReturn(g.Version); err != nil {
				return nil, err
			}
		}
		if !wanted {
			// Where the package has failed it is barred, but a rollout that was only interrupted leaves it ready.
			if f, _ := p.Failure(has.Preloaded.Digest); has.Preloaded.Exists() && !f.Barred {
				j.note("%v %s is still preloaded; 'pointctl mdm discard' drops it", g.Item, has.Preloaded.Version)
			}
			continue
		}
		if err := p.clearWayBack(j.wait, j.Options, g.Item, has.Previous); err != nil {
			return nil, err
		}
		if err := p.preloadPrevious(j.wait, g.Item); err != nil {
			return nil, err
		}
		due = append(due, g.Item)
	}
	return due, nil
}

// runsBarred reports whether a rollout has seen what the point runs fail. A fallback is then the reason for going back.
func (j *job) runsBarred(p *Point) bool {
	return slices.ContainsFunc(j.returns, func(g goal) bool {
		digest := p.seen.Items[g.Item].Current.Digest
		f, _ := p.Failure(digest)
		_, listed := j.Ledger.Lookup(digest)
		return f.Barred || listed
	})
}

// undo returns the goals that take the job's packages back, the last first.
func (j *job) undo() (goals []goal) {
	misbehaved := errors.As(j.err, new(*MisconductError)) || errors.As(j.err, new(*FailedBeforeError))
	for _, pkg := range slices.Backward(j.packages) {
		switch got := slices.ContainsFunc(j.result.Activated, func(c Change) bool { return c.Item == pkg.Item && c.From != c.To }); {
		case got && pkg.Item == signing.Trust:
			j.note("trust %s stays, since trust never goes back", pkg.Version)
		case got, misbehaved && len(j.result.Activated) == 0 && pkg.Item != signing.Trust && j.result.Canary:
			goals = append(goals, goal{Return: Return{Item: pkg.Item}, awayFrom: pkg.Digest})
		}
	}
	return goals
}

// revert has a Timeout of its own, since a point that is in service must be released once more.
func (u *run) revert(ctx context.Context) {
	// That a point was out of reach says nothing against the packages.
	if !slices.ContainsFunc(u.jobs, func(j *job) bool { return j.result.Outcome == Failed && !errors.Is(j.err, errGivenUp) }) {
		return
	}
	r := *u.Rollout
	r.Packages, r.Waves, r.MaxFailures, r.DespiteFailure, r.OnResult = nil, nil, 0, false, nil
	back, firsts := r.newRun(), []*job{}
	for _, j := range u.jobs {
		if !u.stopped && j.result.Outcome != Failed {
			continue
		}
		if goals := j.undo(); len(goals) > 0 {
			second := back.newJob(j.result.Point)
			second.returns, second.served, firsts = goals, j.served, append(firsts, j)
		}
	}
	err := back.work(ctx)
	for i, j := range firsts {
		second := &back.jobs[i].result
		j.result.Reason = cmp.Or(j.result.Reason, "the rollout has failed on another point")
		j.result.Activated, j.result.Notes = append(j.result.Activated, second.Activated...), append(j.result.Notes, second.Notes...)
		if second.Versions != nil {
			versions := map[signing.Item]string{}
			maps.Copy(versions, j.result.Versions)
			maps.Copy(versions, second.Versions)
			j.result.Element, j.result.Versions = second.Element, versions
		}
		switch {
		case err != nil:
			j.note("not reverted: %v", err)
		case second.Reason != "":
			j.note("the revert is not complete: %s", second.Reason)
		case j.result.Outcome == Failed:
			j.note("reverted")
		default:
			j.result.Outcome = Reverted
		}
	}
}
