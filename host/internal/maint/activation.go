package maint

import (
	"context"
	"errors"
	"fmt"

	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/signing"
)

// This file is the whole of an activation. SMI calls it on its worker, in Maintenance, and keeps the
// PDI suspended until it returns. Each request to the core is answered before the next step begins.
//
//  1. The core agrees: the point is released and at rest.
//  2. Logic only: the core tries the new instance, and runs it if its first steps pass.
//  3. The store commits, in one atomic step. If that fails, the old instance goes back.
//  4. The core hears that the point runs with what the store holds.
//
// The swap comes before the commit, so that a power cut at any moment leaves a logic in the store that has run
// on this point. Whatever keeps step 4 from happening, a crash of this side too, ends in a boot from the store.

// activate makes the preloaded item the active one. After an error the old one still is.
func (s *side) activate(ctx context.Context, item signing.Item) (rebootRequired bool, err error) {
	s.storeInUse.Lock()
	defer s.storeInUse.Unlock()
	if err := s.checkBar(item); err != nil {
		return false, err
	}
	begun, err := s.port.Call(ctx, core.Request{Kind: core.BeginActivation})
	if err != nil {
		return false, err
	}
	running := begun.State.Running
	inStep := true // the point runs with what the store holds
	if item == signing.Logic && running {
		inStep, err = s.swapAndCommit(ctx)
	} else if err = s.commit(ctx, item); err == nil {
		// Trust takes effect at once. Only a boot can tell whether a point without logic has been mended.
		inStep = item == signing.Trust && running
	}
	if inStep {
		_ = s.ask(core.Request{Kind: core.EndActivation}) // fails only if the side or the core has ended
	}
	return err == nil && !inStep, err
}

func (s *side) swapAndCommit(ctx context.Context) (inStep bool, err error) {
	next, err := s.updates.Prepared(ctx)
	if err != nil {
		return true, err
	}
	swapped, err := s.port.Call(ctx, core.Request{Kind: core.Swap, Logic: handle(next, s.updates.Status(signing.Logic).Preloaded)})
	if err == nil {
		if err = s.updates.Commit(signing.Logic); err != nil {
			if backErr := s.ask(core.Request{Kind: core.Swap, Logic: swapped.Released}); backErr != nil {
				return false, errors.Join(err, fmt.Errorf("the old logic returns with a boot: %w", backErr))
			}
			return true, err
		}
	}
	s.Release(swapped.Released)
	return true, err
}
