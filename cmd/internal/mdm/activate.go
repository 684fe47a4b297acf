package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// maxActivation is a little more than the longest Con_tmax_DataInstallation.
const maxActivation = 330 * time.Second

// Change is an activation that was committed.
type Change struct {
	Item   signing.Item `json:"item"`
	From   string       `json:"from"`
	To     string       `json:"to"`
	Digest string       `json:"digest"`
	// Took runs from the request to the MDM's seeing it done.
	Took time.Duration `json:"took_ns"`
}

// Update preloads packages and activates them in that order (SMI-XX IF SD 1.2.1, or 1.3.1 and 1.2.3).
func (p *Point) Update(ctx context.Context, o Options, packages ...Package) ([]Change, error) {
	for _, pkg := range packages {
		if o.DespiteFailure {
			break // the failure is forgotten only when the activation is near
		}
		if err := p.checkBar(ctx, o, pkg.Item, model.Package{Version: pkg.Version, Digest: pkg.Digest}); err != nil {
			return nil, err
		}
	}
	if err := p.preload(ctx, packages); err != nil {
		return nil, p.finish(ctx, err)
	}
	return p.activateAlone(ctx, o, itemsOf(packages))
}

func itemsOf(packages []Package) (items []signing.Item) {
	for _, pkg := range packages {
		items = append(items, pkg.Item)
	}
	return items
}

// Rollback returns an item to its previous version, if the point's trust policy allows it.
func (p *Point) Rollback(ctx context.Context, o Options, item signing.Item) ([]Change, error) {
	previous, err := p.readPrevious(ctx, item)
	if err == nil {
		err = p.clearWayBack(ctx, o, item, previous)
	}
	if err == nil {
		err = p.preloadPrevious(ctx, item)
	}
	if err != nil {
		return nil, p.finish(ctx, err)
	}
	o.Trial = 0 // its end would bring back what is being taken back
	return p.activateAlone(ctx, o, []signing.Item{item})
}

// RollbackTo is Rollback if the previous version is the one that is named, and does nothing if that is the current one.
func (p *Point) RollbackTo(ctx context.Context, o Options, to Return) ([]Change, error) {
	status, err := p.Status(ctx)
	if err != nil {
		return nil, err
	}
	if due, err := status.Items[to.Item].mustReturn(to.Version); !due {
		return nil, cmp.Or(err, status.Fault())
	}
	return p.Rollback(ctx, o, to.Item)
}

// Reset boots a point that is in FALLBACK_MODE (SMI-XX IF SD 1.4.1), and fails if it falls back again.
func (p *Point) Reset(ctx context.Context) error {
	err := p.register(ctx)
	if err == nil {
		err = p.call(ctx, model.RequestReset)
	}
	return p.conclude(ctx, err)
}

// conclude is finish, after which the point must be fit for service.
func (p *Point) conclude(ctx context.Context, outcome error) error {
	if err := p.finish(ctx, outcome); err != nil {
		return err
	}
	defer p.current.Store(false)
	status, err := p.readBriefStatus(ctx)
	if err != nil {
		return err
	}
	p.concluded = time.Now()
	return status.Fault()
}

// Activate activates the given items, or else all that are preloaded, and hands the point back
// to the interlocking (SMI-XX IF SD 1.2.3). It returns what was committed even with an error.
func (p *Point) Activate(ctx context.Context, o Options, items ...signing.Item) ([]Change, error) {
	items, err := p.ready(ctx, items)
	if err != nil {
		return nil, p.finish(ctx, err)
	}
	return p.activateAlone(ctx, o, items)
}

// activateAlone activates preloaded items that have been read, on a point that is not part of a rollout.
func (p *Point) activateAlone(ctx context.Context, o Options, items []signing.Item) ([]Change, error) {
	wait, cancel := o.bound(ctx)
	defer cancel()
	t := &turn{slots: make(chan struct{}, 1)}
	first, meant := p.session, p.seen
	for _, item := range items {
		if err := p.checkBar(ctx, o, item, meant.Items[item].Preloaded); err != nil {
			return nil, cmp.Or(err, p.finish(ctx, nil))
		}
	}
	err := p.persist(wait, func() error {
		if p.session != first {
			if err := p.stillHolds(wait, &meant, items); err != nil {
				return err
			}
		}
		return p.enterMaintenance(wait, o, t)
	})
	if err != nil {
		return nil, p.finish(ctx, err)
	}
	changes, err := p.activateAll(ctx, o, items)
	if err == nil && p.seen.OnTrial && slices.Contains(items, signing.Config) {
		err = p.observe().settleTrial(ctx, o)
	}
	return changes, err
}

// stillHolds fails if another MDM has changed what is preloaded, which it can while the link is cut.
func (p *Point) stillHolds(ctx context.Context, meant *Status, items []signing.Item) error {
	status, err := p.readBriefStatus(ctx, items...)
	if err != nil {
		return err
	}
	for _, item := range items {
		if want := meant.Items[item].Preloaded; status.Items[item].Preloaded.Digest != want.Digest {
			return fmt.Errorf("after the cut, %v %s is no longer preloaded", item, want.Version)
		}
	}
	return nil
}

func (p *Point) activateAll(ctx context.Context, o Options, items []signing.Item) (_ []Change, err error) {
	var changes []Change
	for _, item := range items {
		var change Change
		if err == nil {
			change, err = p.activate(ctx, item, o.Trial)
		}
		if err == nil {
			changes = append(changes, change)
		}
	}
	return changes, p.conclude(ctx, err)
}

// ready checks the items before the point is taken out of service for them.
func (p *Point) ready(ctx context.Context, items []signing.Item) ([]signing.Item, error) {
	candidates := items
	if len(items) == 0 {
		candidates = signing.Items()
	}
	status, err := p.readBriefStatus(ctx, candidates...)
	if err != nil {
		return nil, err
	}
	for _, item := range items {
		if !status.Items[item].Preloaded.Exists() {
			return nil, fmt.Errorf("no version of %v is preloaded", item)
		}
	}
	if len(items) > 0 {
		return items, nil
	}
	for _, i := range status.Items {
		if i.Preloaded.Exists() {
			items = append(items, i.Item)
		}
	}
	if len(items) == 0 {
		return nil, errors.New("nothing is preloaded")
	}
	return items, nil
}

func (p *Point) activate(ctx context.Context, item signing.Item, trial time.Duration) (Change, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, maxActivation, fmt.Errorf("the point gave no result within %v", maxActivation))
	defer cancel()
	before, err := p.await(ctx, (*Status).settled) // the item before may have needed a reboot
	if err != nil {
		return Change{}, err
	}
	start := time.Now()
	if item == signing.Config && trial > 0 && p.overseen && before.Items[item].Preloaded.Version != model.PointYAML {
		p.current.Store(false)
		_, err = p.client.Call(ctx, node(nameOf(item)), node(nameOf(item), model.ActivateOnTrial), uint32(math.Ceil(trial.Seconds())))
		err = explain(err, nameOf(item), model.Activate)
	} else {
		err = p.call(ctx, nameOf(item), model.Activate)
	}
	if err != nil {
		return Change{}, err
	}
	after, err := p.await(ctx, func(s *Status) bool { return s.Items[item].Activation != model.Activating }, item)
	if err != nil {
		return Change{}, fmt.Errorf("only the point's status can tell whether %v was activated: %w", item, err)
	}
	was, is := before.Items[item], after.Items[item]
	if is.AbortReason != "" || is.Current.Digest != was.Preloaded.Digest {
		return Change{}, &RefusalError{What: fmt.Sprint(item, " ", model.ActivationAborted), Reason: is.AbortReason}
	}
	p.report(Progress{Step: Activated, Item: item, Version: cmp.Or(is.Current.Version, model.PointYAML)})
	return Change{Item: item, From: was.Current.Version, To: is.Current.Version, Digest: is.Current.Digest, Took: time.Since(start)}, nil
}
