package maint

import (
	"context"

	"example.org/pointhost/signing"
)

// Before the first safety or config item, point.yaml held. An MDM returns to it as to any previous
// version, by PreloadPrevious and Activate. In between it is "preloaded" in memory only.

// preloadPrevious stages the previous package or, if there is none, the return to point.yaml.
func (s *side) preloadPrevious(ctx context.Context, item signing.Item) error {
	if !s.updates.IsFirst(item) {
		return s.updates.PreloadPrevious(ctx, item)
	}
	err := s.updates.CheckUndo(ctx, item)
	if err == nil {
		err = s.updates.Discard(item)
	}
	s.undoing[item].Store(err == nil)
	return err
}

// commit makes what is staged for an item the active one in the store.
func (s *side) commit(ctx context.Context, item signing.Item) (err error) {
	commit := func() error { return s.updates.Commit(item) }
	if s.undoing[item].Load() {
		commit = func() error { return s.updates.Undo(context.WithoutCancel(ctx), item) }
	}
	if item == signing.Config {
		err = s.commitConfig(ctx, commit)
	} else {
		err = commit()
	}
	if err == nil {
		s.undoing[item].Store(false)
	}
	return err
}
