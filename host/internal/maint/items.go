package maint

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

// items is the [smi.Items] of the point.
type items struct{ *side }

func (it items) Status(item signing.Item) model.Versions {
	s := it.updates.Status(item)
	if s.Preloaded.Fault != nil {
		s.Preloaded = update.Package{} // SMI would offer it for activation
	}
	versions := model.Versions{Current: describe(s.Active), Preloaded: describe(s.Preloaded), Previous: describe(s.Previous)}
	if it.undoing[item].Load() {
		versions.Preloaded = model.Package{Version: model.PointYAML}
	}
	return versions
}

func describe(p update.Package) model.Package {
	if p.Version == "" {
		return model.Package{}
	}
	described := model.Package{Version: string(p.Version), Digest: p.ID.String()}
	for _, signer := range p.Signers {
		described.Signers = append(described.Signers, signer.String())
	}
	return described
}

func (it items) Preload(ctx context.Context, item signing.Item, data []byte) error {
	return it.preload(item, func() error { return it.updates.Preload(ctx, item, data) })
}

func (it items) PreloadPrevious(ctx context.Context, item signing.Item) error {
	return it.preload(item, func() error { return it.preloadPrevious(ctx, item) })
}

func (it items) preload(item signing.Item, work func() error) error {
	defer it.warnIfSlow("preloading")()
	it.undoing[item].Store(false)
	err := work()
	it.noteUpdate(item, "preloaded", it.updates.Status(item).Preloaded, err)
	return err
}

func (it items) Discard(item signing.Item) error {
	it.undoing[item].Store(false)
	return it.updates.Discard(item)
}

func (it items) Activate(ctx context.Context, item signing.Item) (rebootRequired bool, err error) {
	defer it.warnIfSlow("activating")()
	rebootRequired, err = it.activate(ctx, item)
	it.post(func(time.Duration) { it.showAfresh(err == nil) })
	if it.mendDue.now(); err == nil && item == signing.Trust {
		it.applyTrust()
	}
	it.noteUpdate(item, "activated", it.updates.Status(item).Active, err)
	return rebootRequired, err
}

func (it items) noteUpdate(item signing.Item, done string, p update.Package, err error) {
	message := fmt.Sprintf("%v %v %s", item, cmp.Or(string(p.Version), "from "+model.PointYAML), done)
	if err != nil {
		message = fmt.Sprintf("%v not %s: %v", item, done, err)
	}
	it.journal.Note(journal.KindUpdate, message)
	it.sdi.Updated(message, err == nil)
}

// lifeCycle is the [smi.LifeCycle] of the point. What a request causes comes back as notes.
type lifeCycle struct{ *side }

// DataUpdateFinished and RebootRequired need no answer: if the core refuses, it has left the window already.
func (l lifeCycle) DataUpdateFinished() {
	_ = l.ask(core.Request{Kind: core.FinishUpdate, Number: l.state.Window})
}
func (l lifeCycle) RebootRequired() { _ = l.ask(core.Request{Kind: core.Reboot}) }
func (l lifeCycle) CommandMaintenance() bool {
	return l.ask(core.Request{Kind: core.EnterMaintenance}) == nil
}
func (l lifeCycle) TriggerReset() bool { return l.ask(core.Request{Kind: core.Reset}) == nil }
