package mdm

import (
	"context"
	"errors"
	"fmt"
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
	if err := p.preload(ctx, packages); err != nil {
		return nil, p.finish(ctx, err)
	}
	return p.Activate(ctx, o, itemsOf(packages)...)
}

func itemsOf(packages []Package) (items []signing.Item) {
	for _, pkg := range packages {
		items = append(items, pkg.Item)
	}
	return items
}

// Rollback returns an item to its previous version, if the point's trust policy allows it.
func (p *Point) Rollback(ctx context.Context, o Options, item signing.Item) ([]Change, error) {
	if err := p.preloadPrevious(ctx, item); err != nil {
		return nil, p.finish(ctx, err)
	}
	return p.Activate(ctx, o, item)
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
	status, err := p.Status(ctx)
	if err != nil {
		return err
	}
	return status.Fault()
}

// Activate activates the given items, or else all that are preloaded, and hands the point back
// to the interlocking (SMI-XX IF SD 1.2.3). It returns what was committed even with an error.
func (p *Point) Activate(ctx context.Context, o Options, items ...signing.Item) ([]Change, error) {
	wait, cancel := o.bound(ctx)
	defer cancel()
	return p.activateInTurn(ctx, wait, o, items, &turn{slots: make(chan struct{}, 1)})
}

// activateInTurn is Activate for one of many points. The end of wait does not disturb an activation that has begun.
func (p *Point) activateInTurn(ctx, wait context.Context, o Options, items []signing.Item, t *turn) ([]Change, error) {
	items, err := p.ready(ctx, items)
	if err == nil {
		err = p.enterMaintenance(wait, o, t)
	}
	var changes []Change
	for _, item := range items {
		var change Change
		if err == nil {
			change, err = p.activate(ctx, item)
		}
		if err == nil {
			changes = append(changes, change)
		}
	}
	return changes, p.conclude(ctx, err)
}

// ready checks the items before the point is taken out of service for them.
func (p *Point) ready(ctx context.Context, items []signing.Item) ([]signing.Item, error) {
	status, err := p.Status(ctx)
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

func (p *Point) activate(ctx context.Context, item signing.Item) (Change, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, maxActivation, fmt.Errorf("the point gave no result within %v", maxActivation))
	defer cancel()
	before, err := p.await(ctx, (*Status).settled) // the item before may have needed a reboot
	if err != nil {
		return Change{}, err
	}
	start := time.Now()
	if err := p.call(ctx, nameOf(item), model.Activate); err != nil {
		return Change{}, err
	}
	after, err := p.await(ctx, func(s *Status) bool { return s.Items[item].Activation != model.Activating })
	if err != nil {
		return Change{}, fmt.Errorf("only the point's status can tell whether %v was activated: %w", item, err)
	}
	was, is := before.Items[item], after.Items[item]
	if is.AbortReason != "" || is.Current.Digest != was.Preloaded.Digest {
		return Change{}, &RefusalError{fmt.Sprint(item, " ", model.ActivationAborted), is.AbortReason}
	}
	p.report(Progress{Step: Activated, Item: item, Version: is.Current.Version})
	return Change{Item: item, From: was.Current.Version, To: is.Current.Version, Digest: is.Current.Digest, Took: time.Since(start)}, nil
}
