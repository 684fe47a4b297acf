package maint

import (
	"context"
	"fmt"
	"time"

	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// items is the [smi.Items] of the point.
type items struct{ *process }

func (it items) Status(item signing.Item) model.Versions { return it.vital.view.Load().Items[item] }

func (it items) Preload(ctx context.Context, item signing.Item, data []byte) error {
	return it.preload(ctx, port.Header{Verb: port.Preload, Item: item}, data)
}

func (it items) PreloadPrevious(ctx context.Context, item signing.Item) error {
	return it.preload(ctx, port.Header{Verb: port.PreloadPrevious, Item: item}, nil)
}

// preload leaves it to SMI to discard what it refuses.
func (it items) preload(ctx context.Context, header port.Header, data []byte) error {
	_, err := it.vital.call(ctx, header, data)
	if err == nil {
		err = it.checkWayIn(header.Item)
	}
	it.noteUpdate(header.Item, "preloaded", it.Status(header.Item).Preloaded, err)
	return err
}

func (it items) Discard(item signing.Item) error {
	return it.vital.do(port.Header{Verb: port.Discard, Item: item})
}

func (it items) Activate(ctx context.Context, item signing.Item) (rebootRequired bool, err error) {
	var reply port.Reply
	if err = it.checkWayIn(item); err == nil {
		reply, err = it.vital.call(ctx, port.Header{Verb: port.Activate, Item: item, Number: uint64(smi.Trial(ctx) / time.Second)}, nil)
	}
	it.noteUpdate(item, "activated", it.Status(item).Current, err)
	return reply.RebootRequired, err
}

// checkWayIn makes the MDM prove that the way in stays open, as a trust item's signatures prove it for the keys.
func (it items) checkWayIn(item signing.Item) error {
	if item != signing.Trust {
		return nil
	}
	reply, err := it.vital.ask(port.Header{Verb: port.Successors}, nil)
	if err != nil {
		return signing.Lockout.Errorf("%w", err)
	}
	if next := reply.Successors; next != nil && !it.server.WouldKeepAMaintainer(opcua.Clients(next.Clients)) {
		return signing.Lockout.Errorf("its certificates would shut out the MDM that sends it; first add the new maintainer, and then let that one remove the old")
	}
	return nil
}

func (it items) noteUpdate(item signing.Item, done string, p model.Package, err error) {
	message := fmt.Sprintf("%v %v %s", item, p.Version, done)
	switch {
	case err != nil:
		message = fmt.Sprintf("%v not %s: %v", item, done, err)
	case p.Digest == "":
		message = fmt.Sprintf("%v from %s %s", item, model.PointYAML, done)
	}
	it.journal.Note(journal.KindUpdate, message)
	it.sdi.Updated(message, err == nil)
}

// lifeCycle is the [smi.LifeCycle] of the point. What a request causes comes back as notes.
type lifeCycle struct{ *process }

// DataUpdateFinished needs no answer: if the core refuses, it has left the window already.
func (l lifeCycle) DataUpdateFinished() {
	_ = l.vital.do(port.Header{Verb: port.FinishUpdate, Number: l.state.Window})
}

// RebootRequired ends the window too. The core knows by itself that it must boot.
func (l lifeCycle) RebootRequired() { l.DataUpdateFinished() }

func (l lifeCycle) CommandMaintenance() bool {
	return l.vital.do(port.Header{Verb: port.EnterMaintenance}) == nil
}

func (l lifeCycle) TriggerReset() bool { return l.vital.do(port.Header{Verb: port.Reset}) == nil }
