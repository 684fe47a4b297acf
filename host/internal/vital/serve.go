package vital

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
)

// serve does what a child has asked for. The port has checked only the form of the request.
func (p *Point) serve(ctx context.Context, r *port.Request, reply *port.Reply) (err error) {
	if r.NoRoom != nil {
		return r.NoRoom
	}
	switch r.Verb {
	case port.Preload:
		defer p.warnIfSlow("preloading")()
		err = p.items.Preload(ctx, r.Item, r.Data)
	case port.PreloadPrevious:
		defer p.warnIfSlow("preloading")()
		err = p.items.PreloadPrevious(ctx, r.Item)
	case port.Discard:
		err = p.items.Discard(r.Item)
	case port.Successors:
		reply.Successors, err = p.successors()
	case port.Activate:
		seconds := min(r.Number, uint64(model.MaxTrial/time.Second))
		reply.RebootRequired, err = p.activate(ctx, r.Item, time.Duration(seconds)*time.Second)

	case port.FinishUpdate:
		err = p.ask(core.Request{Kind: core.FinishUpdate, Number: r.Number})
	case port.EnterMaintenance:
		err = p.ask(core.Request{Kind: core.EnterMaintenance})
	case port.Reset:
		err = p.ask(core.Request{Kind: core.Reset})

	case port.Snapshot:
		reply.Data, err = p.snapshot()
	case port.PackageSize:
		reply.Size = p.items.Store().Size(p.entry(r))
	case port.ReadPackage:
		reply.Data, err = p.readPackage(r)
	case port.Bar:
		err = p.bar(r.Digest, string(r.Data))
	case port.Pardon:
		err = p.pardon(r.Digest)
	case port.Confirm:
		err = p.confirm(r.Digest)

	case port.Look:
		if p.reloadIfChanged() {
			p.review()
		}
	case port.Admitted:
		err = p.keeper.Admitted(r.Data)
		p.review()
	case port.GetCertificate:
		reply.Data, err = p.keeper.Chain(purpose(r))
	case port.RequestCertificate:
		reply.Data, reply.Proof, err = p.keeper.Request(purpose(r))
	case port.InstallCertificate:
		err = p.keeper.Install(purpose(r), r.Data)
	case port.ConfirmCertificate:
		err = p.keeper.Confirm(r.Digest)
		p.review()
	case port.Alive, port.Recorded, port.Log, port.Cancel, port.NumVerbs: // the session's own
	}
	return err
}

func purpose(r *port.Request) model.Purpose {
	if r.RaSTA {
		return model.ForRaSTA
	}
	return model.ForOPCUA
}

func (p *Point) snapshot() ([]byte, error) {
	s, err := p.items.Snapshot()
	if err != nil {
		return nil, err
	}
	s.Failures = p.failures.List()
	return json.Marshal(s)
}

func (p *Point) entry(r *port.Request) store.Entry {
	slots := p.items.Store().Index().Items[r.Item]
	if r.Previous {
		return slots.Previous
	}
	return slots.Active
}

func (p *Point) readPackage(r *port.Request) ([]byte, error) {
	entry := p.entry(r)
	if entry.IsZero() {
		return nil, fmt.Errorf("the point has no such package of %v", r.Item)
	}
	if err := admitPackage(p.items.Store().Size(entry)); err != nil {
		return nil, err
	}
	return p.items.Store().Read(entry)
}
