package vital

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// This file is the whole of an activation. Each request to the core is answered before the next step begins.
//
//  1. The core agrees: the point is released and at rest.
//  2. Logic only: the core tries the new instance, and runs it if its first steps pass.
//  3. The store commits, in one atomic step. If that fails, the old instance goes back.
//  4. The core hears that the point runs with what the store holds.
//
// The swap comes before the commit, so that a power cut at any moment leaves a logic in the store that has run on this
// point. Whatever keeps step 4 from happening ends in a boot from the store. From step 2 on, the child has no say.

// activate makes the preloaded item the active one. After an error the old one still is.
func (p *Point) activate(ctx context.Context, item signing.Item, trial time.Duration) (rebootRequired bool, err error) {
	defer p.warnIfSlow("activating")()
	p.activating.Store(true)
	defer p.activating.Store(false)
	p.storeInUse.Lock()
	defer p.storeInUse.Unlock()
	if err := p.checkBar(item); err != nil {
		return false, err
	}
	begun, err := p.core.Call(ctx, core.Request{Kind: core.BeginActivation})
	if err != nil {
		return false, err
	}
	running := begun.State.Running
	inStep := true // the point runs with what the store holds
	if item == signing.Logic && running {
		inStep, err = p.swapAndCommit(ctx)
	} else if err = p.commit(item, trial); err == nil {
		// Trust takes effect at once. Only a boot can tell whether a point without logic has been mended.
		inStep = item == signing.Trust && running
	}
	if inStep {
		_ = p.ask(core.Request{Kind: core.EndActivation}) // fails only if the core has stopped
	}
	if err == nil {
		p.activated(item)
	}
	p.mendSoon()
	return err == nil && !inStep, err
}

func (p *Point) swapAndCommit(ctx context.Context) (inStep bool, err error) {
	next, err := p.items.Prepared(ctx)
	if err != nil {
		return true, err
	}
	swapped, err := p.core.Call(ctx, core.Request{Kind: core.Swap, Logic: handle(next, p.items.Status(signing.Logic).Preloaded)})
	if err != nil {
		p.Release(swapped.Released)
		return true, err
	}
	err = p.items.Commit(signing.Logic)
	if err == nil {
		p.Release(swapped.Released)
	} else if backErr := p.ask(core.Request{Kind: core.Swap, Logic: swapped.Released}); backErr != nil {
		return false, errors.Join(err, fmt.Errorf("the old logic returns with a boot: %w", backErr))
	}
	return true, err
}

func (p *Point) commit(item signing.Item, trial time.Duration) error {
	if item == signing.Config {
		return p.commitConfig(trial)
	}
	return p.items.Commit(item)
}

func (p *Point) activated(item signing.Item) {
	_ = p.ask(core.Request{Kind: core.CountAnew}) // fails only if the core has stopped
	if item == signing.Trust {
		p.applyTrust()
		p.review()
	}
	active := describe(p.items.Status(item).Active)
	p.log.Info("activated", "item", item, "version", active.Version, "digest", active.Digest)
	p.outbox.addRecord(audit.Entry{
		Outcome: audit.Done, Action: string(model.Activate), Item: item.String(), Version: active.Version, Digest: active.Digest,
		Reason: "the maintenance process ended before it had recorded who asked",
	}, true)
}
