package mdm

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Step is a stage of an update.
type Step uint8

// The steps.
const (
	Sending Step = iota
	Verifying
	Preloaded
	Waiting // for the release; it concerns no item
	Activated
	Fetching // a journal or an audit log
	TooSlow  // the transfer goes on, but is unlikely to fit the point's timer
	Retrying // after a cut
)

// Progress says what an update is doing.
type Progress struct {
	Step        Step
	Item        signing.Item
	Sent, Total int64         // bytes, while Sending or Fetching
	Rate        float64       // bytes a second
	Left        time.Duration // of the transfer, or of the pause before Retrying
	Note        string        // why, for TooSlow and Retrying
	Version     string        // once Preloaded or Activated
}

func (p *Point) report(progress Progress) {
	if p.OnProgress != nil {
		p.OnProgress(progress)
	}
}

// Preload has the point verify and store packages, in service or not (SMI-XX IF SD 1.2.2, 1.3.1).
// A package that the point turns down is a [*RefusalError].
func (p *Point) Preload(ctx context.Context, packages ...Package) error {
	return p.finish(ctx, p.preload(ctx, packages))
}

// Discard has the point drop the item's preloaded version. In SMI that is a transfer which the MDM aborts.
func (p *Point) Discard(ctx context.Context, item signing.Item) error {
	err := p.beginPreload(ctx)
	if err == nil {
		const write = uint8(2)
		file := []model.Name{nameOf(item), model.PreloadFile}
		_, err = p.client.Call(ctx, node(file...), node(append(file, "Open")...), write)
		err = explain(err, file...)
	}
	if err == nil {
		err = p.call(ctx, model.UpdateProcessAborted)
	}
	return p.finish(ctx, err)
}

// beginPreload leads into DATA_UPDATE. The point ignores the call if it is there already.
func (p *Point) beginPreload(ctx context.Context) error {
	if err := p.register(ctx); err != nil {
		return err
	}
	return p.call(ctx, model.StartAsyncPreload)
}

func (p *Point) preload(ctx context.Context, packages []Package) error {
	if len(packages) == 0 {
		return p.beginPreload(ctx)
	}
	// Packing takes time, which must not run against the point's timers.
	encoded := make([][]byte, len(packages))
	for i, pkg := range packages {
		encoded[i] = p.encode(pkg)
	}
	for i, pkg := range packages {
		err := p.persist(ctx, func() error {
			if err := p.register(ctx); err != nil {
				return err
			}
			return p.unlessEnded(cargo{pkg.Item, pkg.Digest}, pkg.String(), func() error {
				if err := p.send(ctx, pkg.Item, encoded[i]); err != nil {
					return err
				}
				return p.awaitVerified(ctx, pkg.Item)
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Point) preloadPrevious(ctx context.Context, item signing.Item) error {
	if err := p.beginPreload(ctx); err != nil {
		return err
	}
	return p.unlessEnded(cargo{item: item}, "the previous "+item.String(), func() error {
		if err := p.call(ctx, nameOf(item), model.PreloadPrevious); err != nil {
			return err
		}
		return p.awaitVerified(ctx, item)
	})
}

func (p *Point) awaitVerified(ctx context.Context, item signing.Item) error {
	p.report(Progress{Step: Verifying, Item: item})
	status, err := p.await(ctx, func(s *Status) bool { return s.Items[item].Preload != model.Preloading }, item)
	if err != nil {
		return err
	}
	if i := status.Items[item]; i.AbortReason != "" || !i.Preloaded.Exists() {
		return &RefusalError{What: fmt.Sprint(item, " ", model.PreloadingAborted), Reason: withAdvice(i.AbortReason)}
	}
	p.report(Progress{Step: Preloaded, Item: item, Version: status.Items[item].Preloaded.Version})
	return nil
}

// finish ends the data update that this MDM has under way, so that the point need not wait for
// Con_tmax_Response_MDM. It returns the outcome that it is given, or else its own.
func (p *Point) finish(ctx context.Context, outcome error) error {
	defer p.current.Store(false) // the next operation starts from a reading of its own
	answers := outcome == nil || errors.As(outcome, new(*RefusalError)) || errors.Is(outcome, ErrEnded)
	if !p.registered || !answers {
		return outcome
	}
	status, err := p.await(ctx, (*Status).settled)
	if err == nil && status.Updating {
		err = p.call(ctx, model.MaintainingFinished)
	}
	if outcome != nil || errors.As(err, new(*RefusalError)) { // the point has just ended it itself
		return outcome
	}
	return err
}
